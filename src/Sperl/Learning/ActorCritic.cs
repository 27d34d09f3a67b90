namespace Sperl;

/// <summary>
/// The deterministic SPERL actor-critic (Lesmana and Pun, section 4.3), for continuous states and actions. Each iteration
/// explores around the policy, replays, and then goes backward in time, updating each period's critic and then its actor against
/// the future that has already been updated. It finds a local equilibrium, as far as its approximators can express one.
/// </summary>
public static class ActorCritic
{
    /// <summary>Learns the equilibrium of any criterion. Cancelling returns the policy so far.</summary>
    /// <remarks>An iteration costs one fit for each period or, with lambdas R and F, one for each pair of periods.</remarks>
    public static Training<ActorPolicy> Train(
        IContinuousSimulator simulator,
        Criterion criterion,
        ActorCriticOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(simulator);
        ArgumentNullException.ThrowIfNull(criterion);
        options ??= new();
        return Run(simulator, new GeneralAgent(simulator, criterion, options), options, cancellation);
    }

    /// <summary>Runs the same loop with your own critic and actor.</summary>
    public static Training<TPolicy> Run<TPolicy>(
        IContinuousSimulator simulator,
        IActorCriticAgent<TPolicy> agent,
        BatchOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(simulator);
        ArgumentNullException.ThrowIfNull(agent);
        options ??= new();
        return new(new TrainingLoop<TPolicy>(simulator, agent, options), options.Episodes, options.Progress, [], cancellation);
    }
}
