namespace Sperl;

public static partial class PolicyEvaluation
{
    /// <summary>
    /// What any policy is worth to the first self on a simulator, from this many episodes, with a standard error.
    /// </summary>
    public static ValueEstimate Estimate<TState, TAction>(
        ISimulator<TState, TAction> simulator,
        Criterion criterion,
        IPolicy<TState, TAction> policy,
        int episodes = 10_000,
        int seed = 1,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(simulator);
        return Estimate(
            new EpisodeSource<TState, TAction>(simulator, threads: 1),
            criterion,
            policy,
            episodes,
            seed,
            cancellation
        );
    }

    /// <summary>The same on an environment.</summary>
    public static ValueEstimate Estimate<TState, TAction>(
        IEnvironment<TState, TAction> environment,
        Criterion criterion,
        IPolicy<TState, TAction> policy,
        int episodes = 1000,
        int seed = 1,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(environment);
        return Estimate(new EpisodeSource<TState, TAction>(environment), criterion, policy, episodes, seed, cancellation);
    }

    private static ValueEstimate Estimate<TState, TAction>(
        EpisodeSource<TState, TAction> source,
        Criterion criterion,
        IPolicy<TState, TAction> policy,
        int episodes,
        int seed,
        CancellationToken cancellation
    )
    {
        ArgumentNullException.ThrowIfNull(criterion);
        ArgumentNullException.ThrowIfNull(policy);
        var estimator = new ValueEstimator<TState, TAction>(source, criterion.Bind<TState, TAction>(source.Horizon));
        return estimator.Run(policy, Require.AtLeast(episodes, 2), seed, firstEpisode: 0, cancellation);
    }
}
