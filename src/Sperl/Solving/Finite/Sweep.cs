namespace Sperl;

/// <summary>Picks an action, by its place among the values, for the self at a time and position.</summary>
internal delegate int ImprovementRule(int time, int position, ActionValues values, int incumbent);

/// <summary>Picks one of a self's equally good choices, by its index. The first is the one that is usually taken.</summary>
internal delegate int TieRule(int time, int position, ReadOnlySpan<int> tied);

/// <summary>Is shown the values of all the actions of the self at a time and position.</summary>
internal delegate void Observer(int time, int position, ActionValues values);

/// <summary>What a sweep leaves behind, by time: what the selves do, and what that is worth to each as it sees it.</summary>
internal sealed record SweepResult(DecisionRule[] Rules, double[][] Values, Merging? Merging = null);

/// <summary>
/// The one backward sweep behind solving, evaluating and checking, for every kind of self. From the last period to the first,
/// each self scores its actions against the future that it expects, and chooses. By default it takes its best action, or its
/// logit chances under taste shocks, and that becomes part of the future of earlier selves.
/// </summary>
internal sealed record Sweep
{
    // A mixed rule holds an array for each self, and a ChoiceProbability for each action.
    private const double BytesPerMixingSelf = 32;
    private const double BytesPerChance = 24;

    /// <summary>What the selves play so far, or null for each state's first action.</summary>
    public DecisionRule[]? Incumbents { get; init; }

    /// <summary>Whether every incumbent is kept, which makes the sweep an evaluation.</summary>
    public bool OnlyEvaluates { get; init; }

    /// <summary>Replaces the choice of the best action.</summary>
    public ImprovementRule? Rule { get; init; }

    /// <summary>Replaces the usual way of breaking ties.</summary>
    public TieRule? Ties { get; init; }

    public Observer? Observer { get; init; }

    /// <summary>What earlier selves expect to be done, if that is not what is chosen.</summary>
    public DecisionRule[]? Expected { get; init; }

    /// <summary>The earliest time to choose for.</summary>
    public int Until { get; init; }

    public static ModelException Overflow<TState>(int time, TState state) =>
        new(
            $"At time {time}, a value of state '{state}' overflows. Measure the payoffs in a larger unit, "
                + "and forbid an action by a reward of −∞ rather than a huge penalty."
        );

    /// <param name="problem">The model, the taste shocks and the options.</param>
    /// <param name="continuation">Fresh, at the horizon. By default, that of the problem's criterion.</param>
    public SweepResult Run<TState, TAction>(Problem<TState, TAction> problem, Continuation<TState, TAction>? continuation = null)
        where TState : notnull
        where TAction : notnull
    {
        var model = problem.Model;
        continuation ??= problem.FromHorizon();
        var state = new SweepState<TState, TAction>(this, problem, continuation, Allocate(problem));
        for (int time = model.Horizon - 1; time >= Until; time--)
        {
            problem.Cancellation.ThrowIfCancellationRequested();
            continuation.StepBack(time);
            state.Decide(time);
            problem.Options.Progress?.Report((double)(model.Horizon - time) / (model.Horizon - Until));
        }
        return Until == 0 ? state.Result with { Merging = continuation.Merging(state.Followed[0]) } : state.Result;
    }

    // All periods are allocated first, because worker threads go to sleep during a pause between periods and are slow to wake.
    private SweepResult Allocate<TState, TAction>(Problem<TState, TAction> problem)
        where TState : notnull
        where TAction : notnull
    {
        var model = problem.Model;
        bool mixes = problem.TasteShocks > 0 && !OnlyEvaluates;
        double bytesPerSelf = sizeof(double) + (OnlyEvaluates ? 0 : sizeof(int));
        double bytes =
            bytesPerSelf * model.Selves + (mixes ? BytesPerMixingSelf * model.Selves + BytesPerChance * model.MoveCount : 0);
        MemoryBudget.Reserve(bytes, $"The policy and values of {model.Selves:N0} selves", "Use fewer states or periods.");
        var result = new SweepResult(OnlyEvaluates ? Incumbents! : new DecisionRule[model.Horizon], new double[model.Horizon][]);
        for (int time = Until; time < model.Horizon; time++)
        {
            int states = model.Periods[time].States.Length;
            result.Values[time] = GC.AllocateUninitializedArray<double>(states);
            if (!OnlyEvaluates)
            {
                result.Rules[time] = new(
                    GC.AllocateUninitializedArray<int>(states),
                    mixes ? new ChoiceProbability[states][] : null
                );
            }
        }
        return result;
    }
}
