namespace Sperl;

/// <summary>
/// Policy iteration as <see cref="SolveOptions{TState, TAction}"/> sets it up: where sweeps start, how a self improves, and when
/// they stop. With the default options it is a single sweep.
/// </summary>
internal sealed record Iteration<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    private readonly FiniteMdp<TState, TAction> model;
    private readonly SolveOptions<TState, TAction> settings;

    public Iteration(FiniteMdp<TState, TAction> model, Criterion criterion, SolveOptions? options, CancellationToken cancellation)
    {
        this.model = model;
        settings = options as SolveOptions<TState, TAction> ?? new();
        if (!Enum.IsDefined(settings.Improvement))
            throw new ArgumentOutOfRangeException(nameof(options), $"{settings.Improvement} is not an improvement rule.");
        if (IsLocal && (model.IsInfinite || criterion.TasteShocks > 0))
            throw new SperlException("A neighbourhood and Improvement.FirstBetter need a finite horizon and no taste shocks.");
        if (settings.InitialPolicy is { } initial)
            Initial = new PolicyReader<TState, TAction>(model, initial, cancellation).Rules();
    }

    /// <summary>The first incumbents, or null for each state's first action.</summary>
    public DecisionRule[]? Initial { get; }

    /// <summary>Replaces the usual way of breaking ties.</summary>
    public TieRule? Ties { get; init; }

    /// <summary>Whether a self may stop short of its best action, so that sweeps must be repeated.</summary>
    public bool IsLocal => settings is not { Improvement: Improvement.Best, Neighbourhood: null };

    /// <summary>The results of a sweep that is repeated until the policy is stable.</summary>
    /// <param name="sweep">The sweep, without incumbents.</param>
    /// <param name="problem">The problem.</param>
    /// <param name="continuation">Makes each sweep's continuation. By default, that of the problem's criterion.</param>
    public IEnumerable<SweepResult> Sweeps(
        Sweep sweep,
        Problem<TState, TAction> problem,
        Func<Continuation<TState, TAction>>? continuation = null
    )
    {
        sweep = sweep with { Incumbents = Initial, Ties = Ties, Rule = IsLocal ? Improve : null };
        while (true)
        {
            SweepResult result = sweep.Run(problem, continuation?.Invoke());
            yield return result;

            // After a sweep over all actions, every self already plays its best against the final future.
            if (!IsLocal || IsStable(sweep, result.Rules))
                yield break;
            sweep = sweep with { Incumbents = result.Rules };
        }
    }

    /// <summary>Passes a solution to the user's <see cref="SolveOptions{TState, TAction}.OnSweep"/>.</summary>
    public Solution<TState, TAction> Show(Solution<TState, TAction> solution)
    {
        settings.OnSweep?.Invoke(solution);
        return solution;
    }

    /// <summary>The paper's stopping test, π′ = π.</summary>
    private static bool IsStable(Sweep sweep, DecisionRule[] after) =>
        sweep.Incumbents is { } before
        && before.Zip(after).Skip(sweep.Until).All(pair => pair.First.Choices.SequenceEqual(pair.Second.Choices));

    private int Improve(int time, int position, ActionValues values, int incumbent)
    {
        bool[] allowed = new bool[values.Count];
        for (int action = 0; action < allowed.Length; action++)
            allowed[action] = action == incumbent || IsNear(values.ChoiceAt(incumbent), values.ChoiceAt(action));
        return settings.Improvement == Improvement.Best
            ? values.Best(incumbent, allowed)
            : values.FirstBetter(incumbent, allowed);
    }

    private bool IsNear(int incumbent, int candidate) =>
        settings.Neighbourhood?.Invoke(model.ActionOf(incumbent), model.ActionOf(candidate)) != false;
}
