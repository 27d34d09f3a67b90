namespace Sperl;

/// <summary>
/// A visited time and state (t, x), with its row of Algorithm 4's tables: Q and g for each action, and the policy. One without
/// actions is an end: the horizon, or an absorbing state.
/// </summary>
internal sealed class Node<TState, TAction>
{
    private readonly int width;
    private readonly double[] outlooks;

    public Node(Self<TState> self, TAction[] actions, int width)
    {
        Self = self;
        Actions = actions;
        Edges = new Edge[actions.Length];
        this.width = width;
        outlooks = new double[actions.Length * width];
        Edges.AsSpan().Fill(new Edge { Q = double.NegativeInfinity, Novelty = Untried });
    }

    public Node(Self<TState> self, double payoff, double[] outlook)
    {
        Self = self;
        Actions = [];
        Edges = [];
        Payoff = payoff;
        width = outlook.Length;
        outlooks = outlook;
    }

    /// <summary>The novelty of an action that was never played: above any path's sum of 1 / visits.</summary>
    public static double Untried => Require.LongestHorizon + 1;

    public Self<TState> Self { get; }

    public TAction[] Actions { get; }

    public Edge[] Edges { get; }

    public double Payoff { get; }

    /// <summary>How many episodes began here.</summary>
    public long Starts { get; set; }

    /// <summary>The policy's action π(x), by its place in <see cref="Actions"/>.</summary>
    public int Greedy { get; private set; }

    public int MostNovel { get; private set; }

    /// <summary>The best novelty on offer here; none at an end.</summary>
    public double Novelty { get; private set; }

    /// <summary>g(x, u) for lambdas; for a built-in criterion, all that Q depends on.</summary>
    public Span<double> Outlook(int action) => outlooks.AsSpan(action * width, width);

    /// <summary>
    /// The greedy improvement. Of actions whose estimates agree to rounding it takes the first, where the paper keeps the
    /// incumbent, so that a tie does not depend on the order in which the estimates came about.
    /// </summary>
    public void Choose()
    {
        var edges = Edges;
        int greedy = 0;
        int novel = 0;
        for (int action = 1; action < edges.Length; action++)
        {
            if (edges[action].Q - Rounding.Relative * Math.Abs(edges[action].Q) > edges[greedy].Q)
                greedy = action;
            if (edges[action].Novelty > edges[novel].Novelty)
                novel = action;
        }
        Greedy = greedy;
        MostNovel = novel;
        Novelty = edges[novel].Novelty;
    }

    public void Serialise(Archive archive, Dictionary<Node<TState, TAction>, int> ids, List<Node<TState, TAction>> nodes)
    {
        Starts = archive.Value(Starts);
        archive.Serialise(outlooks.AsSpan());
        foreach (ref var edge in Edges.AsSpan())
        {
            archive.Serialise(ref edge.Visits);
            archive.Serialise(ref edge.Q);
            archive.Serialise(ref edge.Novelty);
            archive.Serialise(ref edge.LaterNovelty);
            archive.Serialise(ref edge.SureReward);
            int next = archive.Value(edge.SureNext is null ? -1 : ids[edge.SureNext]);
            edge.SureNext = next < 0 ? null : nodes[next];
        }
        if (Edges.Length > 0)
            Choose();
    }

    /// <summary>What is known of one action.</summary>
    internal struct Edge
    {
        public long Visits;
        public double Q;

        /// <summary>The expected sum of 1 / visits over this action and the most novel path after it.</summary>
        public double Novelty;
        public double LaterNovelty;

        /// <summary>The one outcome seen so far, or null once there has been another.</summary>
        public Node<TState, TAction>? SureNext;
        public double SureReward;

        public readonly bool IsSure => SureNext is not null;

        public void RecordVisit(double reward, Node<TState, TAction> next)
        {
            Visits++;
            bool isOnlyOutcome = Visits == 1 || (SureNext == next && SureReward == reward);
            SureNext = isOnlyOutcome ? next : null;
            SureReward = reward;
        }
    }
}
