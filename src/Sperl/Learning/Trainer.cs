namespace Sperl;

/// <summary>Starts a <see cref="TrainingRun{TPolicy}"/>, with the fingerprint and the assessment that its data allow.</summary>
/// <param name="learner">What learns.</param>
/// <param name="method">Describes the algorithm and its settings. A checkpoint of any other is refused.</param>
/// <param name="options">The budget, the seed and the checkpoint.</param>
internal sealed class Trainer<TPolicy>(ILearner<TPolicy> learner, string method, LearningOptions options)
{
    /// <summary>Steps that were taken to check the problem, which count against the budget.</summary>
    public long StepsBefore { get; init; }

    /// <summary>Whether a simulator is to be played as an environment is, because it may keep state.</summary>
    public bool PlaysFromStart { get; init; }

    /// <summary>Whether steps cost next to nothing, so that the policy can be checked closely however short training was.</summary>
    public bool IsFast { get; init; }

    /// <inheritdoc cref="RolloutAssessor{TState, TAction}.Earlier"/>
    public Func<EarlierPolicies?>? Earlier { get; init; }

    /// <summary>Where fresh episodes can be played.</summary>
    /// <param name="source">Plays them.</param>
    /// <param name="criterion">Scores them.</param>
    /// <param name="believed">The learner's own estimate of the policy's value, averaged over these first selves. Null if no choice rests on it.</param>
    /// <param name="notes">Gives the warnings about the source, when the policy is assessed.</param>
    /// <param name="details">More that a checkpoint must have in common with the model.</param>
    /// <param name="cancellation">Ends training early.</param>
    public Training<TPolicy> OnEpisodes<TState, TAction>(
        EpisodeSource<TState, TAction> source,
        Criterion criterion,
        Func<Self<TState>[], double>? believed,
        Func<IReadOnlyList<string>> notes,
        IEnumerable<string> details,
        CancellationToken cancellation
    )
    {
        bool playsFromStart = PlaysFromStart || source.Simulator is null;
        var assessor = new RolloutAssessor<TState, TAction>(source, criterion, options, believed, notes)
        {
            PlaysFromStart = playsFromStart,
            IsFast = IsFast,
            Earlier = Earlier,
        };
        var task = new TrainingTask<TPolicy>(
            playsFromStart ? LearningData.Environment : LearningData.Simulator,
            () => Fingerprint.Of(method, options.Seed, source.Horizon, Fingerprint.Probe(source), criterion, details),
            (policy, allowance) => assessor.Assess((IPolicy<TState, TAction>)policy!, allowance)
        )
        {
            StepsBefore = StepsBefore,
            Release = source.Release,
        };
        return Start(task, cancellation);
    }

    /// <summary>On a log, where the learner has its own way to assess a policy.</summary>
    public Training<TPolicy> OnLog<TState, TAction>(
        EpisodeLog<TState, TAction> log,
        Criterion criterion,
        Func<TPolicy, Assessment> assess,
        CancellationToken cancellation
    )
        where TState : notnull
        where TAction : notnull =>
        Start(
            new(
                LearningData.Log,
                () => Fingerprint.Of(method, options.Seed, log.Horizon, log.Episodes, criterion),
                (policy, _) => assess(policy)
            ),
            cancellation
        );

    /// <summary>For a user's own agent, whose criterion is unknown, so that its policy cannot be assessed.</summary>
    public Training<TPolicy> WithoutCriterion(IContinuousSimulator simulator, CancellationToken cancellation)
    {
        Fingerprint Identify()
        {
            var episodes = Fingerprint.Probe(new EpisodeSource<Vec, Vec>(simulator, threads: 1));
            return Fingerprint.Of(method, options.Seed, simulator.Horizon, episodes, criterion: null);
        }
        return Start(new(LearningData.OwnAgent, Identify, Assess: null), cancellation);
    }

    private Training<TPolicy> Start(TrainingTask<TPolicy> task, CancellationToken cancellation) =>
        new TrainingRun<TPolicy>(learner, options, task).Start(cancellation);
}
