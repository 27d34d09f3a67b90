using System.Collections;

namespace Sperl;

/// <summary>A state or an end that the log or its borrowed outcomes reach at one time.</summary>
/// <param name="Target">As in <see cref="LogOutcomes{TState, TAction}"/>.</param>
/// <param name="Options">None at an end, or where the log shows no way on.</param>
internal readonly record struct LogNode(int Target, LoggedOption[] Options);

/// <summary>The finite model that a log describes: the nodes of each period, and the actions that it supports at each.</summary>
internal sealed class TableModel<TState, TAction> : ILogModel<TabularPolicy<TState, TAction>>
    where TState : notnull
    where TAction : notnull
{
    // A node with its options and its outlooks, roughly.
    private const double BytesPerNode = 200;

    private readonly TableSupport<TState, TAction> support;
    private readonly Dictionary<int, double?> payoffs = [];

    public TableModel(EpisodeLog<TState, TAction> log, Criterion criterion, LearningOptions options)
    {
        Preferences = criterion.Bind<TState, TAction>(log.Horizon);
        Patience = Math.Min(1, criterion.Geometric?.Delta ?? 1);
        Workers = new(options.MaxThreads)
        {
            UserThreads = options.UserThreads<TState, TAction>(isModelSafe: true, criterion, log.Horizon),
        };
        Steps = new(log, options.Seed);
        Outcomes = new(Steps, keepsRewards: !Preferences.IsDiscountedSum(), Workers);
        RequireValueEquality(Outcomes.States);
        support = new(Steps, Outcomes);
        for (int end = 0; end < Outcomes.Ends.Count; end++)
            payoffs[Outcomes.Ends[end].State] = Outcomes.Ends[end].Payoff;
        Nodes = Reach();
        foreach (
            var node in Nodes[Horizon].Where(node => node.Target < Outcomes.States.Count && !payoffs.ContainsKey(node.Target))
        )
        {
            payoffs[node.Target] = log.Terminal(Outcomes.States[node.Target]);
        }
        IsCautious = support.LoggerHasPreferences;
    }

    public Preferences<TState, TAction> Preferences { get; }

    /// <summary>How much of an error in the next self's value matters to this one, at most.</summary>
    public double Patience { get; }

    public WorkerPool Workers { get; }

    public LogSteps<TState, TAction> Steps { get; }

    public LogOutcomes<TState, TAction> Outcomes { get; }

    /// <summary>By time, up to and including the horizon.</summary>
    public LogNode[][] Nodes { get; }

    /// <summary>False for a log of random play, whose frequencies say nothing.</summary>
    public bool IsCautious { get; }

    public int Horizon => Steps.Horizon;

    public int TargetCount => Outcomes.States.Count + Outcomes.Ends.Count;

    public ILogSweep<TabularPolicy<TState, TAction>> Sweep(Fold fold) => new TableSweep<TState, TAction>(this, fold);

    public TabularPolicy<TState, TAction> Imitation() =>
        PolicyOf((time, node) => Nodes[time][node].Options is [_, ..] options ? Usual(options) : null);

    public GroupedEstimate? LoggerValue() => LoggerValuation.Of(Steps, Preferences);

    public Self<TState> SelfAt(int time, int node) => new(time, Outcomes.States[Nodes[time][node].Target]);

    /// <summary>The final state and its payoff, if the episode is over at this time and target and the payoff is known.</summary>
    public (TState State, double Payoff)? EndAt(int time, int target)
    {
        if (target >= Outcomes.States.Count)
        {
            var (state, seen) = Outcomes.Ends[target - Outcomes.States.Count];
            return (Outcomes.States[state], seen);
        }
        return time == Horizon && payoffs[target] is { } payoff ? (Outcomes.States[target], payoff) : null;
    }

    /// <summary>Where there is no choice, the policy does what the log did most often in that state.</summary>
    public TabularPolicy<TState, TAction> PolicyOf(Func<int, int, LoggedOption?> choice)
    {
        var menu = Steps.Log.Menu();
        var decisions = new Dictionary<TState, TAction>[Horizon];
        for (int time = 0; time < Horizon; time++)
        {
            decisions[time] = [];
            for (int node = 0; node < Nodes[time].Length; node++)
            {
                if (choice(time, node) is { } option)
                    decisions[time][SelfAt(time, node).State] = Steps.Actions[option.Action];
            }
        }

        // A state's commonest action may be closed in the last period, so the states that were not met then are listed too.
        int last = Horizon - 1;
        for (int state = 0; state < Outcomes.States.Count && Steps.Log.Actions is null; state++)
        {
            var commonest = Outcomes.Histories[state].MaxBy(history => history.Count);
            if (commonest is null || support.IsOpen(last, commonest.Action))
                continue;
            var open = Outcomes.Histories[state].Where(history => support.IsOpen(last, history.Action));
            if (open.MaxBy(history => history.Count) is { } instead)
                decisions[last].TryAdd(Outcomes.States[state], Steps.Actions[instead.Action]);
        }
        return new(decisions, menu);
    }

    /// <summary>Arrays and lists are compared by reference, so equal ones would never count as one state.</summary>
    private static void RequireValueEquality(Numbering<TState> states)
    {
        const int MostCompared = 1000;
        var contents = Enumerable.Range(0, Math.Min(states.Count, MostCompared)).Select(state => states[state]).OfType<IList>();
        if (contents.CountBy(StateContents.OfLists).FirstOrDefault(alike => alike.Value > 1).Key is { } repeated)
        {
            throw new ModelException(
                $"The log holds the state {repeated} as several objects that are not equal, so states would never recur. "
                    + "Use a tuple, a record, a string or a Vec."
            );
        }
    }

    private static LoggedOption Usual(LoggedOption[] options) => options.MaxBy(option => option.Frequency);

    private LogNode[][] Reach()
    {
        var nodes = new LogNode[Horizon + 1][];
        int[] reachedAt = [.. Enumerable.Repeat(-1, TargetCount)];
        var targets = new List<int>();
        void Add(int time, int target)
        {
            if (reachedAt[target] < time)
                targets.Add(target);
            reachedAt[target] = time;
        }

        for (int time = 0; time <= Horizon; time++)
        {
            bool acts = time < Horizon;
            for (int step = Steps.FirstAt(time); acts && step < Steps.FirstAt(time + 1); step++)
                Add(time, Outcomes.StateOf[step]);
            MemoryBudget.Reserve(BytesPerNode * targets.Count * 2, "Planning on the log", "Use fewer states or periods.");
            nodes[time] =
            [
                .. targets.Select(target => new LogNode(
                    target,
                    acts && target < Outcomes.States.Count ? support.Offer(time, target) : []
                )),
            ];

            targets.Clear();
            foreach (var option in nodes[time].SelectMany(node => node.Options))
            {
                for (int outcome = option.Pool.First; outcome < option.Pool.End; outcome++)
                    Add(time + 1, Outcomes.Targets[outcome]);
            }
        }
        return nodes;
    }
}
