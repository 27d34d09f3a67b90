namespace Sperl;

/// <summary>
/// Tells whether a policy is a subgame perfect equilibrium: whether any self gains by a different action, given that later
/// selves follow the policy. It evaluates the policy afresh, and trusts nothing of whatever made it.
/// </summary>
public static class Equilibrium
{
    /// <summary>The exact deviation gains on a finite model. It costs one sweep.</summary>
    public static EquilibriumCheck<TState, TAction> Check<TState, TAction>(
        FiniteMdp<TState, TAction> model,
        Criterion criterion,
        IPolicy<TState, TAction> policy,
        SolveOptions? options = null,
        CancellationToken cancellation = default
    )
        where TState : notnull
        where TAction : notnull => FiniteCheck.Run(new Problem<TState, TAction>(model, criterion, options, cancellation), policy);

    /// <summary>
    /// The deviation gains on a continuous model, at the grid's points and halfway between them. They are never exactly 0:
    /// compare them with the precision that you need. The expected gain is averaged over 4,000 paths with a fixed seed.
    /// </summary>
    public static EquilibriumCheck<Vec, Vec> Check(
        ContinuousModel model,
        Criterion criterion,
        IPolicy<Vec, Vec> policy,
        GridOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(policy);
        return GridMethods.Check(model, criterion, policy, options ?? new(), cancellation);
    }

    /// <summary>
    /// Estimates the expected deviation gain from a simulator alone. It counts only deviations that it can find, so in
    /// expectation it is a lower bound, which tightens with more rollouts.
    /// </summary>
    public static GainEstimate Estimate<TState, TAction>(
        ISimulator<TState, TAction> simulator,
        Criterion criterion,
        IPolicy<TState, TAction> policy,
        EstimateOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(simulator);
        ArgumentNullException.ThrowIfNull(criterion);
        return new GainEstimator<TState, TAction>(simulator, criterion, policy, options ?? new()).Run(cancellation);
    }
}
