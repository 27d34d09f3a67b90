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

    /// <summary>Null where no episodes can be played.</summary>
    public Verdict? Verdict { get; init; }

    /// <summary>A sign of error, which is a warning unless the verdict vouches for the policy.</summary>
    public string? Doubt { get; init; }

    /// <summary>Whether the policy earns what an earlier one did, although their actions differ a lot.</summary>
    public bool IsSteady { get; init; }

    public ValueEstimate? LoggerValue { get; init; }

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

    // After a verdict against a settled policy, the steps grow by this factor before the next. By judgement.
    private const double RetrialGrowth = 1.5;

    // Keeps rounding from putting off a point of the curve by one batch.
    private const double Tolerance = 1e-9;

    private readonly List<LearningPoint> curve = [];
    private Checkpoint? checkpoint;

    // The steps of assessments after which training went on, and the learner's steps at which the next may be made.
    private long assessedSteps;
    private long nextTrial;

    public long Episodes => learner.Episodes;

    public long Steps => learner.Steps + task.StepsBefore + assessedSteps;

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
        Assessment? passed = null;
        while (!IsSpent(budget) && !cancellation.IsCancellationRequested)
        {
            if (budget is (null, null) && (passed = AssessIfSettled(cancellation)) is not null)
                break;
            learner.Advance();
            int reached = (int)(CurvePoints * Done(budget, first) + Tolerance);
            if (reached > points)
                Record(learner.StartValue);
            points = reached;
            checkpoint?.SaveIfDue();
        }
        string[] unsaved = checkpoint?.Finish() is { } failure ? [failure] : [];

        bool wasCancelled = passed is null && !IsSpent(budget);
        TPolicy policy = learner.Snapshot();
        Record(learner.StartValue);
        long mostSteps = budget.Steps - Steps ?? long.MaxValue;
        if (wasCancelled)
            mostSteps = Math.Min(mostSteps, StepsAfterCancelling);
        var assessment = passed ?? task.Assess?.Invoke(policy, new(learner.Steps, mostSteps, cancellation)) ?? new([]);
        string[] warnings =
        [
            .. Judged(assessment, isCutShort: wasCancelled || budget is not (null, null)),
            .. assessment.Warnings,
            .. options.Unused(task.Data, learner.Algorithm),
            .. unsaved,
            .. task.Release(false),
        ];
        return new(this, policy, assessment with { Warnings = warnings }) { WasCancelled = wasCancelled };
    }

    /// <summary>The assessment of a policy that has settled, unless its selves clearly gain by deviating.</summary>
    private Assessment? AssessIfSettled(CancellationToken cancellation)
    {
        if (!learner.HasSettled || learner.Steps < nextTrial)
            return null;
        var assessment = task.Assess?.Invoke(learner.Snapshot(), new(learner.Steps, long.MaxValue, cancellation)) ?? new([]);
        if (assessment.Verdict is not { IsClear: true })
            return assessment;
        assessedSteps += assessment.Steps;
        nextTrial = (long)(RetrialGrowth * learner.Steps);
        return null;
    }

    /// <summary>
    /// The learner's own warnings. If anything speaks against the policy, the first also says how far off it is. Doubts count
    /// only where the verdict does not vouch for the policy.
    /// </summary>
    private string[] Judged(Assessment assessment, bool isCutShort)
    {
        var verdict = assessment.Verdict;
        string?[] doubts = verdict?.Vouches == true ? [] : [assessment.IsSteady ? null : learner.Doubt, assessment.Doubt];
        string[] own = [.. learner.Warnings];
        if (own.Length == 0 && Array.TrueForAll(doubts, doubt => doubt is null) && verdict?.IsAdverse != true)
            return [];

        // A warning of the learner's own names its cause.
        string?[] parts = own is [var first, ..]
            ? [first, .. doubts, verdict?.Sentence, verdict?.IsClear == true ? learner.SeenCause(verdict) : null]
            : [.. doubts, verdict?.Sentence, Cause(verdict, isCutShort)];
        return [string.Join(' ', parts.OfType<string>()), .. own.Skip(1)];
    }

    private string Cause(Verdict? verdict, bool isCutShort) =>
        isCutShort && learner.Spent < 1 && !learner.HasSettled ? Messages.BudgetTooSmall
        : verdict?.IsAdverse == true ? learner.SeenCause(verdict) ?? learner.UsualCause
        : Messages.Noisy;

    private bool IsSpent(Budget budget) =>
        budget is (null, null)
            ? learner.Spent >= 1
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
        if (archive.Format == 2)
            return;
        archive.Serialise(ref assessedSteps);
        archive.Serialise(ref nextTrial);
    }
}
