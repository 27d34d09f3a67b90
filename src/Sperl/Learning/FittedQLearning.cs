using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// Learns an equilibrium with continuous states and finite actions, as accurately as its approximators allow. By default all
/// periods share a critic and a network for each action's advantage, and a log is fitted by regression trees.
/// <see cref="LearningAlgorithm.Paper"/> selects another algorithm, which is based on section 4.2 of Lesmana and Pun.
/// </summary>
public static class FittedQLearning
{
    /// <summary>Learns the equilibrium of any criterion from a simulator. Cancelling returns the policy so far.</summary>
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
        if (!options.ChoosesPaper())
            return Train(SharedTraining<TAction>.On(simulator, criterion, options), criterion, options, cancellation);

        var agent = new FittedQAgent<TAction>(simulator, criterion, options);
        var loop = new TrainingLoop<GreedyPolicy<TAction>>(agent, agent, options);
        return PaperTraining.Run(
            simulator,
            criterion,
            loop,
            agent.ValueTo,
            options,
            $"the paper's fitted Q, critic {options.Critic.Describe()}",
            cancellation
        );
    }

    /// <summary>The same from an environment, which is disposed when training stops. The factory makes one for each thread.</summary>
    [OverloadResolutionPriority(-1)]
    public static Training<GreedyPolicy<TAction>> Train<TAction>(
        Func<IDiscreteEnvironment<Vec, TAction>> environment,
        Criterion criterion,
        FittedQOptions? options = null,
        CancellationToken cancellation = default
    )
        where TAction : notnull
    {
        ArgumentNullException.ThrowIfNull(environment);
        ArgumentNullException.ThrowIfNull(criterion);
        options ??= new();
        options.RequireShared("an environment");
        return EpisodeSource<Vec, TAction>.With(environment, options.ChosenThreads ?? 1, source =>
            Train(new SharedTraining<TAction>(source, simulator: null, []), criterion, options, cancellation)
        );
    }

    /// <summary>
    /// The equilibrium among the actions that a log supports near each state, by regression trees. It keeps the logger's usual
    /// action unless the evidence against it is strong, and values the policy on episodes that did not choose it.
    /// </summary>
    [OverloadResolutionPriority(-1)]
    public static Training<GreedyPolicy<TAction>> Train<TAction>(
        EpisodeLog<Vec, TAction> log,
        Criterion criterion,
        FittedQOptions? options = null,
        CancellationToken cancellation = default
    )
        where TAction : notnull
    {
        ArgumentNullException.ThrowIfNull(log);
        ArgumentNullException.ThrowIfNull(criterion);
        options ??= new();
        options.RequireShared("a log");
        if (options.Steps is not null)
            throw new ArgumentException("No steps are taken on a log, so it takes no budget of Steps.", nameof(options));
        return LogTraining.OfVectors(log, criterion, options, cancellation);
    }

    private static Training<GreedyPolicy<TAction>> Train<TAction>(
        SharedTraining<TAction> training,
        Criterion criterion,
        FittedQOptions options,
        CancellationToken cancellation
    )
        where TAction : notnull
    {
        int horizon = training.Source.Horizon;
        var prototype = options.ChosenCritic ?? Approximator.Network();
        var actor = new FiniteActor<TAction>(training.Source.Actions!, horizon, prototype)
        {
            // A user's own approximator keeps the inputs that it was written for.
            SeesExtremes =
                prototype is Network && training.CanBranch && training.StateSize >= Tuning.FiniteActions.FewestForExtremes,
        };
        return training.Run(
            actor,
            options.ChosenCritic,
            criterion,
            options,
            rule => new GreedyPolicy<TAction>(rule, horizon),
            "fitted Q",
            cancellation
        );
    }
}
