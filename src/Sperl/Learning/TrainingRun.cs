namespace Sperl;

/// <summary>What is known of a learned policy.</summary>
internal sealed record Assessment(
    IReadOnlyList<string> Warnings,
    ValueEstimate? Value = null,
    long Steps = 0,
    double? Coverage = null
)
{
    // By judgement: a log that misses more than a tenth of the steps earns a warning.
    private const double EnoughCoverage = 0.9;

    public static Assessment OfLog(double coverage) =>
        new(coverage < EnoughCoverage ? [Messages.ThinLog(coverage)] : [], Coverage: coverage);
}

/// <summary>Gives any learner its budget, curve, progress, cancellation, checkpoints and final assessment.</summary>
internal sealed class TrainingRun<TPolicy>(ILearner<TPolicy> learner, LearningOptions options, TrainingTask<TPolicy> task)
{
    private const int CurvePoints = 100;

    // Few enough that a cancelled run returns at once.
    private const long StepsAfterCancelling = 20_000;

    // Of a budget of steps, this share is kept for the assessment.
    private const double Reserve = 0.05;

    // The assessment takes one step for this many steps of training.
    private const int StepsPerAssessmentStep = 20;

    // Keeps rounding from putting off a point of the curve by one batch.
    private const double Tolerance = 1e-9;

    private readonly List<LearningPoint> curve = [];
    private Checkpoint? checkpoint;

    public long Episodes => learner.Episodes;

    public long Steps => learner.Steps + task.StepsBefore;

    public LearningAlgorithm Algorithm => learner.Algorithm;

    public long ResumedFrom { get; private set; }

    public IReadOnlyList<LearningPoint> Curve => curve;

    public Training<TPolicy> Start(CancellationToken cancellation)
    {
        if (options.Checkpoint is { } path)
        {
            checkpoint = new(path, task.Identify(), Serialise);
            checkpoint.Open();
            ResumedFrom = learner.Episodes;
        }
        return Train(new(options.ChosenEpisodes, options.Steps), cancellation);
    }

    public Training<TPolicy> Continue(long episodes, CancellationToken cancellation)
    {
        try
        {
            return Train(new(episodes, Steps: null), cancellation);
        }
        catch
        {
            Release(isFinal: false);
            throw;
        }
    }

    /// <summary>Disposes the environments.</summary>
    public void Release(bool isFinal) => task.Release(isFinal);

    private Training<TPolicy> Train(Budget budget, CancellationToken cancellation)
    {
        long first = learner.Episodes;
        int points = (int)(CurvePoints * Done(budget, first));
        while (!IsFinished(budget) && !cancellation.IsCancellationRequested)
        {
            learner.Advance();
            int reached = (int)(CurvePoints * Done(budget, first) + Tolerance);
            if (reached > points)
                Record(learner.StartValue);
            points = reached;
            checkpoint?.SaveIfDue();
        }
        string[] unsaved = checkpoint?.Finish() is { } failure ? [failure] : [];

        bool wasCancelled = !IsFinished(budget);
        TPolicy policy = learner.Snapshot();
        Record(learner.StartValue);
        long mostSteps = budget.Steps - Steps ?? long.MaxValue;
        var assessment = task.Assess?.Invoke(
            policy,
            learner.Steps / StepsPerAssessmentStep,
            wasCancelled ? Math.Min(mostSteps, StepsAfterCancelling) : mostSteps
        )
            ?? new([]);
        string[] warnings =
        [
            .. learner.Warnings,
            .. assessment.Warnings,
            .. options.Unused(task.Data, learner.Algorithm),
            .. unsaved,
            .. task.Release(false),
        ];
        return new(this, policy, assessment with { Warnings = warnings }) { WasCancelled = wasCancelled };
    }

    private bool IsFinished(Budget budget) =>
        budget is (null, null)
            ? learner.HasSettled || learner.Spent >= 1
            : learner.Episodes >= budget.Episodes || Steps + learner.MostStepsInBatch > (1 - Reserve) * budget.Steps;

    private double Done(Budget budget, long first)
    {
        if (budget is (null, null))
            return learner.Spent;
        double byEpisodes = budget.Episodes > first ? (double)(learner.Episodes - first) / (budget.Episodes.Value - first) : 0;
        return Math.Max(byEpisodes, (double)learner.Steps / budget.Steps ?? 0);
    }

    private void Record(double value)
    {
        if (learner.Episodes == 0 || (double.IsNaN(value) && task.Assess is not null))
            return;
        if (!double.IsFinite(value))
            throw new DivergenceException($"After {learner.Episodes:N0} episodes, the first self's value is {value}.");
        var point = new LearningPoint(learner.Episodes, value);
        if (curve.Count > 0 && curve[^1].Episodes == point.Episodes)
        {
            curve[^1] = point;
            return;
        }
        curve.Add(point);
        options.Progress?.Report(point);
    }

    private void Serialise(Archive archive)
    {
        archive.List(curve, archive.Value);
        learner.Serialise(archive);
    }
}
