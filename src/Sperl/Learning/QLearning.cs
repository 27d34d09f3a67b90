using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// Learns an equilibrium in a table, for states that recur. By default it is model-based: it counts what each action leads to,
/// pools the periods that the data cannot tell apart, and sweeps backward over the counts. It converges when every action keeps
/// being tried and no two are tied in expectation under random outcomes. <see cref="LearningAlgorithm.Paper"/> selects
/// temporal-difference updates instead, which are based on section 4.1 of Lesmana and Pun.
/// </summary>
/// <remarks>Memory grows with the outcomes that were seen in each period.</remarks>
public static class QLearning
{
    // The check of the states may take a twentieth of a budget of steps.
    private const int StepsPerProbeStep = 20;

    /// <summary>Learns the equilibrium from a simulator. Cancelling returns the policy so far.</summary>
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
        var source = new EpisodeSource<TState, TAction>(simulator, threads: 1);

        // The table plays episodes only from their start, so a simulator that keeps state only earns a warning.
        IReadOnlyList<string> Notes() => CheckedSource.Of(simulator, threads: 1).Notes;
        return Train(source, criterion, options ?? new(), Notes, Details(simulator as FiniteMdp<TState, TAction>), cancellation);
    }

    /// <summary>The same from an environment, which is disposed when training stops. One thread fills the table.</summary>
    [OverloadResolutionPriority(-1)]
    public static Training<TabularPolicy<TState, TAction>> Train<TState, TAction>(
        Func<IDiscreteEnvironment<TState, TAction>> environment,
        Criterion criterion,
        QLearningOptions? options = null,
        CancellationToken cancellation = default
    )
        where TState : notnull
        where TAction : notnull
    {
        ArgumentNullException.ThrowIfNull(environment);
        options ??= new();
        options.RequireShared("an environment");
        return EpisodeSource<TState, TAction>.With(environment, threads: 1, source =>
            Train(source, criterion, options, () => [], [], cancellation)
        );
    }

    /// <summary>
    /// The equilibrium among the actions that a log supports. It keeps the logger's usual action unless the evidence against it
    /// is strong, and values the policy on episodes that did not choose it.
    /// </summary>
    [OverloadResolutionPriority(-1)]
    public static Training<TabularPolicy<TState, TAction>> Train<TState, TAction>(
        EpisodeLog<TState, TAction> log,
        Criterion criterion,
        CancellationToken cancellation = default
    )
        where TState : notnull
        where TAction : notnull
    {
        ArgumentNullException.ThrowIfNull(log);
        ArgumentNullException.ThrowIfNull(criterion);
        return LogTraining.OfTable(log, criterion, cancellation);
    }

    private static Training<TabularPolicy<TState, TAction>> Train<TState, TAction>(
        EpisodeSource<TState, TAction> source,
        Criterion criterion,
        QLearningOptions options,
        Func<IReadOnlyList<string>> notes,
        IEnumerable<string> details,
        CancellationToken cancellation
    )
        where TState : notnull
        where TAction : notnull
    {
        ArgumentNullException.ThrowIfNull(criterion);
        var preferences = criterion.Bind<TState, TAction>(source.Horizon);
        bool isPaper = options.ChoosesPaper();
        bool isFinite = source.Simulator is FiniteMdp<TState, TAction>;
        var probe = new StateProbe<TState, TAction>(source);
        var doubts = isFinite ? [] : probe.Run(options.Steps / StepsPerProbeStep ?? long.MaxValue);

        // Checking the simulator takes steps, which would exceed a budget of steps. Unchecked, it is played only from the start.
        bool playsFromStart = options.Steps is not null && !isFinite;
        var complaints = new Lazy<IReadOnlyList<string>>(() => options.Steps is null ? notes() : []);
        bool CanStartAnywhere() => source.Simulator is not null && !playsFromStart && complaints.Value.Count == 0;

        ITabularLearner<TState, TAction> learner = isPaper
            ? new TabularLearner<TState, TAction>(source, preferences.RequireCritic("The paper's Q-learning"), options)
            : new PooledLearner<TState, TAction>(
                source,
                preferences,
                options,
                preferences.NeedsLargeSamples && CanStartAnywhere()
            );
        string method = isPaper ? "the paper's tabular Q-learning" : "tabular Q-learning";
        var trainer = new Trainer<TabularPolicy<TState, TAction>>(learner, method, options)
        {
            StepsBefore = probe.Steps,
            PlaysFromStart = playsFromStart,
            IsFast = source.Simulator is FiniteMdp<TState, TAction> { Split: null },
        };
        return trainer.OnEpisodes(
            source,
            criterion,
            learner.ValueTo,
            () => [.. doubts, .. complaints.Value],
            details,
            cancellation
        );
    }

    /// <summary>A table's own numbers, so that a checkpoint notices a change that random episodes would not meet.</summary>
    private static IEnumerable<string> Details<TState, TAction>(FiniteMdp<TState, TAction>? model)
        where TState : notnull
        where TAction : notnull
    {
        const int MostLines = 500_000;
        if (model is null)
            return [];
        var outcomes =
            from time in Enumerable.Range(0, model.Horizon)
            from state in model.States(time)
            from action in model.Actions(time, state)
            from outcome in model.Outcomes(time, state, action)
            select FormattableString.Invariant($"{outcome.Next} {outcome.Probability:G12} {outcome.Reward:G12}");
        var payoffs = Enumerable
            .Repeat(model.Horizon, 1)
            .SelectMany(model.States)
            .Select(state => FormattableString.Invariant($"{model.Terminal(state):G12}"));
        return payoffs.Concat(outcomes.Take(MostLines));
    }
}
