using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// Learns an equilibrium with continuous states and actions. A critic learns what follows a state under the policy, and the
/// actor takes Newton steps toward each self's best response. It finds a local equilibrium, as far as its approximators can
/// express one. By default all periods share their networks. <see cref="LearningAlgorithm.Paper"/> selects another algorithm,
/// which is based on section 4.3 of Lesmana and Pun.
/// </summary>
public static class ActorCritic
{
    // The search for the size of an unbounded action may take a tenth of a budget of steps.
    private const int StepsPerSearchStep = 10;

    /// <summary>Learns the equilibrium of any criterion from a simulator. Cancelling returns the policy so far.</summary>
    /// <remarks>Without a budget it stops when the policy has settled, and at the latest after about 30 million steps.</remarks>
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
        if (!options.ChoosesPaper())
            return Train(SharedTraining<Vec>.On(simulator, criterion, options), criterion, options, cancellation);

        var agent = new ActorCriticAgent(simulator, criterion, options);
        string functions = $"critic {options.Critic.Describe()}, actor {options.Actor.Describe()}";
        string method = FormattableString.Invariant($"the paper's actor-critic, {functions}, radius {options.Radius}");
        return PaperTraining.Run(
            simulator,
            criterion,
            new TrainingLoop<ActorPolicy>(simulator, agent, options),
            agent.ValueTo,
            options,
            method,
            cancellation
        );
    }

    /// <summary>The same from an environment, which is disposed when training stops. The factory makes one for each thread.</summary>
    [OverloadResolutionPriority(-1)]
    public static Training<ActorPolicy> Train(
        Func<IContinuousEnvironment> environment,
        Criterion criterion,
        ActorCriticOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(environment);
        ArgumentNullException.ThrowIfNull(criterion);
        options ??= new();
        options.RequireShared("an environment");
        return EpisodeSource<Vec, Vec>.With(environment, options.ChosenThreads ?? 1, source =>
            Train(new SharedTraining<Vec>(source, simulator: null, []), criterion, options, cancellation)
        );
    }

    /// <summary>Runs the paper's loop with your own critic and actor, on one thread.</summary>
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
        if (options.InitialPolicy is not null)
            throw new ArgumentException("Your own agent takes no InitialPolicy: give it to the agent.", nameof(options));
        var loop = new TrainingLoop<TPolicy>(simulator, agent, options);
        var trainer = new Trainer<TPolicy>(loop, $"{agent.GetType().Name}, {loop.Settings}", options);
        return trainer.WithoutCriterion(simulator, cancellation);
    }

    private static Training<ActorPolicy> Train(
        SharedTraining<Vec> training,
        Criterion criterion,
        ActorCriticOptions options,
        CancellationToken cancellation
    )
    {
        var source = training.Source;
        var search = new ActionUnits(
            source,
            criterion.Bind<Vec, Vec>(source.Horizon),
            options.Seed,
            options.Steps / StepsPerSearchStep
        );
        var (units, unitsOfFormat2) = search.Find();
        var prototype = options.ChosenActor ?? Approximator.Network();
        var actor = new ContinuousActor(source.Bounds!, units, source.Horizon, prototype, triesFar: training.CanBranch)
        {
            UnitsOfFormat2 = unitsOfFormat2,
        };
        training.StepsBefore = search.Steps;
        string method = $"the actor-critic, actor {options.ChosenActor.Describe()},";
        return training.Run(
            actor,
            options.ChosenCritic,
            criterion,
            options,
            rule => new ActorPolicy(rule, source.Horizon),
            method,
            cancellation
        );
    }
}
