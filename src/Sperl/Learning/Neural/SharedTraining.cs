namespace Sperl;

/// <summary>Puts a shared learner together for a simulator or an environment, and starts it.</summary>
/// <param name="source">Plays whole episodes.</param>
/// <param name="simulator">Null where episodes cannot be branched.</param>
/// <param name="notes">Warnings about the source.</param>
internal sealed class SharedTraining<TAction>(
    EpisodeSource<Vec, TAction> source,
    ISimulator<Vec, TAction>? simulator,
    IReadOnlyList<string> notes
)
{
    public EpisodeSource<Vec, TAction> Source => source;

    /// <summary>Whether trials are played out, and not only scored by a critic.</summary>
    public bool CanBranch => simulator is not null;

    /// <summary>The dimension of the first episode's start.</summary>
    public int StateSize => source.Players[0].Begin(seed: 0, episode: 0).State.Length;

    /// <summary>Steps that were spent on setting up, which count against the budget.</summary>
    public long StepsBefore { get; set; }

    /// <summary>A simulator that keeps state cannot be branched, and one with a shared buffer gets one thread.</summary>
    public static SharedTraining<TAction> On(ISimulator<Vec, TAction> simulator, Criterion criterion, LearningOptions options)
    {
        int threads = options.UserThreads<Vec, TAction>(simulator.IsThreadSafe, criterion, Require.Horizon(simulator.Horizon));
        var (source, notes) = CheckedSource.Of(simulator, threads);
        return new(source, notes.Count == 0 ? simulator : null, notes);
    }

    public Training<TPolicy> Run<TPolicy>(
        Actor<TAction> actor,
        IApproximator? ownCritic,
        Criterion criterion,
        BatchOptions options,
        Func<IBatchPolicy<TAction>, TPolicy> publish,
        string method,
        CancellationToken cancellation
    )
        where TPolicy : IPolicy<Vec, TAction>
    {
        var valuation = new Valuation<TAction>(criterion, source.Horizon);
        var workers = new WorkerPool(options.MaxThreads) { UserThreads = source.Players.Count };
        var critic = ownCritic ?? (simulator is null ? Approximator.Network(Tuning.Replay.CriticWidth) : Approximator.Network());
        Experience<TAction> experience = simulator is null
            ? new EnvironmentExperience<TAction>(source, actor, valuation, critic, options, workers)
            : new SimulatedExperience<TAction>(simulator, actor, valuation, critic, options, workers);
        experience.Steps = StepsBefore;

        var estimator = new ValueEstimator<Vec, TAction>(source, criterion.Bind<Vec, TAction>(source.Horizon));
        var monitor = new ConvergenceMonitor<TAction>(actor, experience, estimator, options.Seed);
        var learner = new SharedLearner<TAction, TPolicy>(actor, experience, options, workers, monitor, publish);

        string world = simulator is null ? "an environment" : "a simulator";
        string batches = options.ChosenBatchSize is { } size ? $"{size}" : "automatic";
        string description = $"{method} on {world}, critic {ownCritic.Describe()}, batches {batches}";
        return new Trainer<TPolicy>(learner, description, options)
        {
            PlaysFromStart = simulator is null,
            Earlier = () => monitor.Earlier,
        }.OnEpisodes(source, criterion, experience.ReliesOnCritic ? learner.ValueTo : null, () => notes, [], cancellation);
    }
}
