namespace Sperl;

/// <summary>
/// SPERL Q-learning with function approximation (Lesmana and Pun, section 4.2), for continuous states and finite actions. It is
/// the loop of <see cref="ActorCritic"/> with an argmax for an actor, and is as accurate as its approximator allows.
/// </summary>
public static class FittedQLearning
{
    /// <summary>Learns the equilibrium of any criterion. Cancelling returns the policy so far.</summary>
    public static Training<GreedyPolicy<TAction>> Train<TAction>(
        IDiscreteSimulator<Vec, TAction> simulator,
        Criterion criterion,
        FittedQOptions? options = null,
        CancellationToken cancellation = default
    )
        where TAction : notnull
    {
        ArgumentNullException.ThrowIfNull(simulator);
        ArgumentNullException.ThrowIfNull(criterion);
        options ??= new();
        var agent = new GreedyAgent<TAction>(simulator, criterion, options);
        return ActorCritic.Run(agent, agent, options, cancellation);
    }
}
