namespace Sperl;

/// <summary>
/// Algorithm 4's tables r and f as one sum, h = Σₘ r + f: for each visited action, what the acting self and every earlier one
/// expect of R and F from there on.
/// R and F are known functions, so one transition updates every known self, and not only those met in its episode.
/// </summary>
/// <param name="preferences">R and F.</param>
/// <param name="hold">Told how many more numbers are about to be kept.</param>
internal sealed class AdjustmentSums<TState, TAction>(Preferences<TState, TAction> preferences, Action<long> hold)
{
    private readonly List<Self<TState>> selves = [];
    private readonly Dictionary<Node<TState, TAction>, Table> tables = [];

    public void Add(Node<TState, TAction> node)
    {
        tables[node] = new(selves.Count, [.. node.Actions.Select(_ => Array.Empty<Entry>())]);
        selves.Add(node.Self);
    }

    /// <summary>Learns from one transition, and returns the sum of the self that made it.</summary>
    public double Update(
        Node<TState, TAction> node,
        int action,
        double reward,
        Node<TState, TAction> next,
        Func<long, double> stepSize
    )
    {
        var table = tables[node];
        var later = tables.GetValueOrDefault(next);
        int missing = selves.Count - table.Entries[action].Length;
        if (missing > 0)
        {
            hold(2L * missing);
            Array.Resize(ref table.Entries[action], selves.Count);
        }

        var step = new Step<TState, TAction>(node.Self.Time, node.Self.State, node.Actions[action], reward);
        table.Latest = action;
        Entry[] entries = table.Entries[action];

        // A self found since the next state's greedy action was last played has no entry there. It borrows, this once, from the
        // action just played.
        Entry[] greedy = later?.Entries[next.Greedy] ?? [];
        for (int self = 0; self < entries.Length; self++)
        {
            bool isEarlierOrActing = selves[self].Time < step.Time || self == table.Self;
            if (!isEarlierOrActing)
                continue;

            // The targets ξ of r and f, summed: this step's R, and then the next state's h or, at an end, F.
            double future;
            if (later is null)
                future = preferences.Terminal(selves[self], next.Self.State, next.Payoff);
            else if (self < greedy.Length)
                future = greedy[self].Sum;
            else
                future = later.Entries[later.Latest][self].Sum;
            double target = preferences.Reward(selves[self], step) + future;

            ref var entry = ref entries[self];
            entry.Visits++;
            entry.Sum += stepSize(entry.Visits) * (target - entry.Sum);
        }
        return entries[table.Self].Sum;
    }

    public void Serialise(Archive archive, Node<TState, TAction> node)
    {
        var table = tables[node];
        table.Latest = archive.Value(table.Latest);
        for (int action = 0; action < table.Entries.Length; action++)
            table.Entries[action] = archive.Array(table.Entries[action]);
    }

    private record struct Entry(double Sum, long Visits);

    /// <summary>One node's number among the selves, its entries by action and self, and the action that it played last.</summary>
    private sealed record Table(int Self, Entry[][] Entries)
    {
        public int Latest { get; set; }
    }
}
