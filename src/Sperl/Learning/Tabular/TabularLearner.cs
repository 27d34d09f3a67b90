namespace Sperl;

/// <summary>
/// Plays an episode, then updates its steps from the last to the first. An exploring episode follows the policy up to a random
/// time, takes one random action, and from there heads for what has been visited least. Random actions alone would hardly ever
/// string together a long way round.
/// </summary>
internal sealed class TabularLearner<TState, TAction>(
    IDiscreteSimulator<TState, TAction> simulator,
    Preferences<TState, TAction> preferences,
    QLearningOptions options
) : ILearner<TabularPolicy<TState, TAction>>
    where TState : notnull
    where TAction : notnull
{
    private const int LongestMemory = 10;

    private readonly int horizon = simulator.Horizon;
    private readonly SeededRandom random = new(options.Seed);
    private readonly Dictionary<TState, Node<TState, TAction>>[] nodes =
    [
        .. Enumerable.Range(0, simulator.Horizon + 1).Select(_ => new Dictionary<TState, Node<TState, TAction>>()),
    ];
    private readonly (Node<TState, TAction> Node, int Action, double Reward)[] path = new (Node<TState, TAction>, int, double)[
        simulator.Horizon
    ];
    private readonly double[] sample = new double[preferences.Width(simulator.Horizon)];
    private PersonalSums<TState, TAction>? personal;
    private long numbersHeld,
        nextMemoryCheck;

    public long Episodes { get; private set; }

    public double StartValue =>
        nodes[0]
            .Values.Sum(node =>
                node.Starts
                * (
                    node.Actions.Length == 0
                        ? preferences.ScoreOfWaiting(node.Self, horizon, node.Payoff)
                        : node.Edges[node.Greedy].Q
                )
            ) / Episodes;

    public IEnumerable<string> Warnings =>
        nodes.Sum(period => period.Values.Sum(node => node.Edges.LongCount(edge => edge.Visits == 0))) is > 0 and var untried
            ?
            [
                $"{untried:N0} actions of visited states were never tried. "
                    + "Train for longer or, if states rarely recur, use FittedQLearning.",
            ]
            : [];

    public void Advance()
    {
        double chance = options.Exploration is { } schedule
            ? Require.Between(schedule(Episodes), 0, 1, nameof(options.Exploration))
            : Math.Max(0.5, 1 - Episodes / 20_000.0);
        int strayFrom = random.NextDouble() < chance ? random.Next(horizon) : horizon,
            time = 0;

        var node = Visit(0, simulator.CheckedReset(random, Episodes));
        for (node.Starts++; node.Actions.Length > 0; time++)
        {
            int action =
                time < strayFrom ? node.Greedy
                : time == strayFrom ? random.Next(node.Actions.Length)
                : node.MostNovel;
            var (next, reward) = simulator.CheckedStep(time, node.Self.State, node.Actions[action], random, Episodes);
            path[time] = (node, action, reward);
            node = Visit(time + 1, next);
        }
        while (--time >= 0)
        {
            Update(path[time].Node, path[time].Action, path[time].Reward, node);
            node = path[time].Node;
        }
        Episodes++;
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
            simulator
        );

    private void Update(Node<TState, TAction> node, int action, double reward, Node<TState, TAction> next)
    {
        ref var edge = ref node.Edges[action];
        if (++edge.Visits == 1)
            (edge.SureNext, edge.SureReward) = (next, reward);
        else if (edge.SureNext != next || edge.SureReward != reward)
            edge.SureNext = null;
        int time = node.Self.Time;
        double step = edge.SureNext is null ? StepSize(time, edge.Visits) : 1;

        var outlook = node.Outlook(action);
        preferences.Prepend(time, reward, next.Outlook(next.Greedy), sample);
        preferences.Blend(outlook, sample, step);
        edge.Q =
            preferences.Score(node.Self, outlook) + (personal is null ? 0 : UpdatePersonal(personal, node, action, reward, next));
        if (!double.IsFinite(edge.Q))
            throw Overflow(node);

        edge.LaterNovelty += step * (Math.Min(next.Novelty, horizon) - edge.LaterNovelty);
        edge.Novelty = 1.0 / edge.Visits + edge.LaterNovelty;
        node.Choose();
    }

    private double UpdatePersonal(
        PersonalSums<TState, TAction> sums,
        Node<TState, TAction> node,
        int action,
        double reward,
        Node<TState, TAction> next
    )
    {
        bool sure = node.Edges[action].SureNext is not null;
        return sums.Update(node, action, reward, next, visits => sure ? 1 : StepSize(node.Self.Time, visits));
    }

    // Early targets rest on later selves that had not learned yet, so the longer the future, the faster they are forgotten.
    private double StepSize(int time, long visits)
    {
        if (options.StepSize is { } schedule && visits > 1)
            return Require.Between(schedule(visits), double.Epsilon, 1, nameof(options.StepSize));
        double later = Math.Min(horizon - 1 - time, LongestMemory);
        return (later + 1) / (later + visits);
    }

    private Node<TState, TAction> Visit(int time, TState state) =>
        nodes[time].TryGetValue(state, out var node) ? node : Discover(new(time, state));

    private Node<TState, TAction> Discover(Self<TState> self)
    {
        var actions = self.Time == horizon ? [] : simulator.Actions(self.Time, self.State);
        if (actions is null || actions.Any(action => action is null))
            throw SimulatorChecks.Fault(Episodes, self.Time, $"null for the actions of state {self.State}");
        Hold((actions.Count + 1L) * (preferences.Width(self.Time) + 10));
        if (actions.Count == 0)
        {
            double payoff = simulator.CheckedTerminal(self.State, Episodes);
            return nodes[self.Time][self.State] = new(self, payoff, preferences.OutlookOfWaiting(self, horizon, payoff));
        }
        var node = nodes[self.Time][self.State] = new(self, [.. actions], preferences.Width(self.Time));
        if (preferences.IsPersonal)
            (personal ??= new(preferences, Hold)).Add(node);
        return node;
    }

    private void Hold(long numbers)
    {
        if ((numbersHeld += numbers) < nextMemoryCheck)
            return;
        nextMemoryCheck = numbersHeld + (1 << 20);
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
}
