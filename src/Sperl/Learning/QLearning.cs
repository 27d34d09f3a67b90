namespace Sperl;

/// <summary>
/// Tabular SPERL Q-learning (Lesmana and Pun, section 4.1), for a simulator whose states recur. Each episode is learned from
/// backward, so that a self is updated against later selves that already have been. It converges when every action keeps being
/// tried and no two are tied in expectation under random outcomes.
/// </summary>
/// <remarks>
/// Memory grows with the visited actions, times what the criterion carries: two numbers for β-δ and mean-variance, one for each
/// earlier time for other discounting, and one for each earlier self for lambdas R and F.
/// </remarks>
public static class QLearning
{
    /// <summary>Learns the equilibrium. Cancelling returns the policy so far.</summary>
    public static Training<TabularPolicy<TState, TAction>> Train<TState, TAction>(
        IDiscreteSimulator<TState, TAction> simulator,
        Criterion criterion,
        QLearningOptions? options = null,
        CancellationToken cancellation = default
    )
        where TState : notnull
        where TAction : notnull
    {
        ArgumentNullException.ThrowIfNull(simulator);
        ArgumentNullException.ThrowIfNull(criterion);
        options ??= new();
        var learner = new TabularLearner<TState, TAction>(
            simulator,
            criterion.Bind<TState, TAction>(Require.Horizon(simulator.Horizon)),
            options
        );
        return new(learner, options.Episodes, options.Progress, [], cancellation);
    }
}
