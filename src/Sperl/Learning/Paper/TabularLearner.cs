namespace Sperl;

/// <summary>
/// The paper's Algorithm 4, tabular Q-learning. It plays an episode, then updates its steps from the last to the first. The
/// tables g and Q are in <see cref="Node{TState, TAction}"/>, and r and f in <see cref="AdjustmentSums{TState, TAction}"/>.
/// </summary>
internal sealed class TabularLearner<TState, TAction>(
    EpisodeSource<TState, TAction> source,
    Preferences<TState, TAction> preferences,
    QLearningOptions options
) : ITabularLearner<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    // By trial: the most later periods that the default step size (h + 1) / (h + n) counts in h.
    private const int MostLaterPeriods = 10;

    // An edge's other fields take about as much memory as this many numbers.
    private const int NumbersPerEdge = 10;
    private const int NumbersPerMemoryCheck = 1 << 20;

    private readonly int horizon = source.Horizon;
    private readonly SeededRandom random = new(options.Seed, Streams.Choices);
    private readonly Dictionary<TState, Node<TState, TAction>>[] nodes =
    [
        .. Enumerable.Range(0, source.Horizon + 1).Select(_ => new Dictionary<TState, Node<TState, TAction>>()),
    ];
    private readonly List<Transition> trajectory = [];
    private readonly double[] outlookTarget = new double[preferences.Width(source.Horizon)];
    private readonly List<Node<TState, TAction>> found = [];
    private AdjustmentSums<TState, TAction>? personal;
    private long numbersHeld;
    private long nextMemoryCheck;

    public LearningAlgorithm Algorithm => LearningAlgorithm.Paper;

    public long Episodes { get; private set; }

    public long Steps { get; private set; }

    public long MostStepsInBatch => horizon;

    public double Spent => (double)Episodes / options.Episodes;

    public double StartValue => nodes[0].Values.Sum(node => node.Starts * ValueOf(node)) / Episodes;

    public IEnumerable<string> Warnings
    {
        get
        {
            long untried = nodes.Sum(period => period.Values.Sum(node => node.Edges.LongCount(edge => edge.Visits == 0)));
            if (untried > 0)
                yield return Messages.Untried(untried);
        }
    }

    public double ValueTo(Self<TState>[] starts) =>
        starts.Average(self => nodes[0].TryGetValue(self.State, out var node) ? ValueOf(node) : (double?)null) ?? double.NaN;

    /// <summary>One pass of the paper's while loop.</summary>
    public void Advance()
    {
        GenerateTrajectory();
        Steps += trajectory.Count;
        for (int time = trajectory.Count - 1; time >= 0; time--)
            Update(trajectory[time]);
        Episodes++;
    }

    public void Serialise(Archive archive)
    {
        Episodes = archive.Value(Episodes);
        Steps = archive.Value(Steps);
        random.Serialise(archive);

        // Nodes are restored in the order of their discovery, because that order numbers the selves.
        archive.List([.. found], (Node<TState, TAction>? node) =>
            Visit(archive.Value(node?.Self.Time ?? 0), archive.Item(node is null ? default : node.Self.State))
        );
        var ids = found.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        foreach (var node in found)
        {
            node.Serialise(archive, ids, found);
            if (node.Actions.Length > 0)
                personal?.Serialise(archive, node);
        }
    }

    public TabularPolicy<TState, TAction> Snapshot() =>
        new(
            [
                .. nodes[..horizon]
                    .Select(period =>
                        period
                            .Values.Where(node => node.Actions.Length > 0)
                            .ToDictionary(node => node.Self.State, node => node.Actions[node.Greedy])
                    ),
            ],
            new ActionMenu<TState, TAction>(horizon, source.Actions!)
        );

    private double ValueOf(Node<TState, TAction> node) =>
        node.Actions.Length == 0 ? preferences.ScoreOfWaiting(node.Self, horizon, node.Payoff) : node.Edges[node.Greedy].Q;

    /// <summary>
    /// In place of ε-greedy, an exploring episode is greedy up to a random time, takes one random action, and from there heads
    /// for what has been visited least.
    /// </summary>
    private void GenerateTrajectory()
    {
        bool explores = random.NextDouble() < options.ExplorationAfter(Episodes);
        int exploreFrom = explores ? random.Next(horizon) : horizon;
        var player = source.Players[0];
        var node = Visit(0, player.Begin(options.Seed, Episodes).State);
        node.Starts++;
        trajectory.Clear();
        for (int time = 0; node.Actions.Length > 0; time++)
        {
            int action =
                time < exploreFrom ? node.Greedy
                : time == exploreFrom ? random.Next(node.Actions.Length)
                : node.MostNovel;
            var (nextState, reward, _) = player.Step(time, node.Self.State, node.Actions[action]);
            var next = Visit(time + 1, nextState);
            trajectory.Add(new(node, action, reward, next));
            node = next;
        }
    }

    /// <summary>The body of the backward loop over t.</summary>
    private void Update(Transition transition)
    {
        var (node, action, reward, next) = transition;
        int time = node.Self.Time;
        ref var edge = ref node.Edges[action];

        // The step size α. An action that has always had one outcome has no noise to average.
        edge.RecordVisit(reward, next);
        double stepSize = edge.IsSure ? 1 : StepSize(time, edge.Visits);

        // The tables r and f, as one sum.
        double sum = personal is null ? 0 : UpdateSums(personal, transition);

        // g moves toward its target ξ, which follows the next state's improved action.
        var outlook = node.Outlook(action);
        preferences.Prepend(time, reward, next.Outlook(next.Greedy), outlookTarget);
        preferences.Blend(outlook, outlookTarget, stepSize);

        // The target of Q telescopes to G(g) + h, so Q takes no step of its own.
        edge.Q = preferences.Score(node.Self, outlook) + sum;
        if (!double.IsFinite(edge.Q))
            throw Overflow(node);

        // Novelty only steers exploration.
        edge.LaterNovelty += stepSize * (Math.Min(next.Novelty, horizon) - edge.LaterNovelty);
        edge.Novelty = 1.0 / edge.Visits + edge.LaterNovelty;

        // The improved policy π′.
        node.Choose();
    }

    // A method of its own, so that the closure is allocated only for criteria with personal sums.
    private double UpdateSums(AdjustmentSums<TState, TAction> sums, Transition transition)
    {
        var (node, action, reward, next) = transition;
        bool isSure = node.Edges[action].IsSure;
        return sums.Update(node, action, reward, next, visits => isSure ? 1 : StepSize(node.Self.Time, visits));
    }

    // Early targets rest on later selves that had not learned yet, so the longer the future, the faster they are forgotten.
    private double StepSize(int time, long visits)
    {
        if (options.StepSize is { } schedule && visits > 1)
            return Require.Between(schedule(visits), double.Epsilon, 1, nameof(options.StepSize));
        double later = Math.Min(horizon - 1 - time, MostLaterPeriods);
        return (later + 1) / (later + visits);
    }

    private Node<TState, TAction> Visit(int time, TState state) =>
        nodes[time].TryGetValue(state, out var node) ? node : Discover(new(time, state));

    private Node<TState, TAction> Discover(Self<TState> self)
    {
        var actions = self.Time == horizon ? [] : source.Offer(self.Time, self.State, Episodes);
        Hold((actions.Count + 1L) * (preferences.Width(self.Time) + NumbersPerEdge));
        double payoff = actions.Count == 0 ? source.Players[0].Payoff(self.State) : 0;
        Node<TState, TAction> node =
            actions.Count == 0
                ? new(self, payoff, preferences.OutlookOfWaiting(self, horizon, payoff))
                : new(self, [.. actions], preferences.Width(self.Time));
        nodes[self.Time][self.State] = node;
        found.Add(node);
        if (preferences.IsPersonal && actions.Count > 0)
            (personal ??= new(preferences, Hold)).Add(node);
        return node;
    }

    private void Hold(long numbers)
    {
        numbersHeld += numbers;
        if (numbersHeld < nextMemoryCheck)
            return;
        nextMemoryCheck = numbersHeld + NumbersPerMemoryCheck;
        MemoryBudget.ReserveGrowth(
            $"Growing the table beyond {nodes.Sum(period => (long)period.Count):N0} states",
            "If states rarely recur, round them or use FittedQLearning."
        );
    }

    private DivergenceException Overflow(Node<TState, TAction> node) =>
        new(
            $"In episode {Episodes + 1}, period {node.Self.Time}, "
                + $"a value of state '{node.Self.State}' overflows. Measure the payoffs in a larger unit."
        );

    private readonly record struct Transition(Node<TState, TAction> Node, int Action, double Reward, Node<TState, TAction> Next);
}
