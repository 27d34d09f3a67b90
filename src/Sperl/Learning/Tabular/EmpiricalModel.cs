namespace Sperl;

/// <summary>A time and state of an <see cref="EmpiricalModel{TState, TAction}"/>, and what a plan makes of it.</summary>
internal sealed class PlanNode(int state, (int Action, Tally Outcomes)[] options)
{
    public int State => state;

    /// <summary>The actions whose outcomes are known.</summary>
    public (int Action, Tally Outcomes)[] Options => options;

    /// <summary>Its number among all nodes, in the order of time.</summary>
    public int Index { get; init; }

    /// <summary>For each option; −∞ if nothing is known of what follows it.</summary>
    public double[] Q { get; } = new double[options.Length];

    /// <summary>The index of the best option, or −1 at a dead end.</summary>
    public int Chosen { get; set; } = -1;
}

/// <summary>
/// The model that the pooled outcomes describe. It also has the times and states that were never visited, if outcomes from other
/// periods lead there.
/// </summary>
internal sealed class EmpiricalModel<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    private readonly Dictionary<int, double?> payoffs = [];
    private readonly Func<TState, double?> terminal;

    /// <param name="table">What was seen.</param>
    /// <param name="offer">The ids of the actions that may be chosen at a time in a state, given what is known of each.</param>
    /// <param name="terminal">The payoff of a state in which no episode has ended, if it can be known.</param>
    public EmpiricalModel(
        OutcomeTable<TState, TAction> table,
        Func<int, int, IReadOnlyDictionary<(int State, int Action), History>, IEnumerable<int>> offer,
        Func<TState, double?> terminal
    )
    {
        Table = table;
        this.terminal = terminal;
        Histories = table.Pool();
        Nodes = new Dictionary<int, PlanNode>[table.Horizon];
        var reached = new HashSet<int>();
        int count = 0;
        for (int time = 0; time < table.Horizon; time++)
        {
            MemoryBudget.Reserve(200.0 * reached.Count, "Planning on what was learned", "Use fewer states or periods.");
            Nodes[time] = [];
            foreach (int state in table.Visits[time].Keys.Union(reached))
            {
                var options = new List<(int, Tally)>();
                foreach (int action in offer(time, state, Histories))
                {
                    if (Histories.GetValueOrDefault((state, action))?.At(time) is { } outcomes)
                        options.Add((action, outcomes));
                }
                Nodes[time][state] = new(state, [.. options]) { Index = count++ };
            }

            reached = [];
            foreach (var (_, outcomes) in Nodes[time].Values.SelectMany(node => node.Options))
            {
                foreach (var seen in outcomes.Outcomes)
                {
                    if (!seen.IsOver)
                        reached.Add(seen.Next);
                }
            }
        }
    }

    public OutcomeTable<TState, TAction> Table { get; }

    public Dictionary<(int State, int Action), History> Histories { get; }

    /// <summary>By time and state id.</summary>
    public Dictionary<int, PlanNode>[] Nodes { get; }

    public bool Ends(int time, Observed seen) => seen.IsOver || time + 1 == Table.Horizon;

    public double? Payoff(int state)
    {
        if (Table.Payoffs.TryGetValue(state, out double seen))
            return seen;
        return payoffs.TryGetValue(state, out double? asked) ? asked : payoffs[state] = terminal(Table.States[state]);
    }

    /// <summary>Whether anything is known of what follows an outcome. The plan of the next period must have been made.</summary>
    public bool IsKnown(int time, Observed seen) =>
        Ends(time, seen) ? Payoff(seen.Next) is not null : Nodes[time + 1][seen.Next].Chosen >= 0;

    /// <summary>The nodes on the plan's paths from the start, each with its chance.</summary>
    /// <param name="kept">The share of the chance at a node that goes on from it.</param>
    public IEnumerable<(int Time, PlanNode Node, double Chance)> Paths(Func<Tally, double>? kept = null)
    {
        double episodes = Table.Starts.Values.Sum();
        var chances = Table
            .Starts.Where(start => !start.Key.IsOver)
            .ToDictionary(start => start.Key.State, start => start.Value / episodes);
        for (int time = 0; time < Table.Horizon; time++)
        {
            var next = new Dictionary<int, double>();
            foreach (var (state, chance) in chances)
            {
                var node = Nodes[time][state];
                yield return (time, node, chance);
                if (node.Chosen < 0)
                    continue;
                var tally = node.Options[node.Chosen].Outcomes;
                double share = chance * (kept?.Invoke(tally) ?? 1) / tally.Count;
                foreach (var seen in tally.Outcomes.ToArray().Where(seen => !Ends(time, seen)))
                    next[seen.Next] = next.GetValueOrDefault(seen.Next) + share * seen.Count;
            }
            chances = next;
        }
    }
}
