namespace Sperl;

public static partial class Equilibrium
{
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
