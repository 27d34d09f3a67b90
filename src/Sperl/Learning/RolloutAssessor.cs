namespace Sperl;

/// <summary>
/// Plays fresh episodes with a learned policy. It holds the learner's own estimate against what they are worth, and lets their
/// selves try to do better.
/// </summary>
/// <param name="source">Where to play.</param>
/// <param name="criterion">How to score.</param>
/// <param name="options">Those of the training, whose own episodes are not used again.</param>
/// <param name="believed">The learner's estimate, averaged over these first selves. Null if no choice rests on it.</param>
/// <param name="notes">Warnings about the source. One that has any is played only from the start.</param>
internal sealed class RolloutAssessor<TState, TAction>(
    EpisodeSource<TState, TAction> source,
    Criterion criterion,
    LearningOptions options,
    Func<Self<TState>[], double>? believed,
    Func<IReadOnlyList<string>> notes
)
{
    // The value and the check of deviations each take one step for this many steps of training.
    private const int TrainingPerStep = 20;

    // And the check of continuous actions one for this many.
    private const int TrainingPerActionStep = 40;

    // By trial: fewer episodes give no usable standard error, and more are not worth their time.
    private const int FewestEpisodes = 100;
    private const int MostEpisodes = 50_000;

    // A check of fewer steps than these shows little, by trial. A user's simulator may be slow, though, so the check is held to
    // a multiple of the steps of training, and on an environment to half of them.
    private const long UsefulCheck = 100_000;
    private const double SimulatorMultiple = 5;
    private const double EnvironmentMultiple = 0.5;

    // On an environment, a gain that may be chance earns at most this many times the check's budget.
    private const int EnvironmentBudgets = 4;

    // The fewest selves may always take this many steps.
    private const long ShortestCheck = 30_000;

    // Chance alone exceeds four standard errors in fewer than one run in 10,000.
    private const double StandardErrors = 4;

    // The share of the learner's estimate that may be rounding error.
    private const double Tolerance = 1e-9;

    // The share of the value, or of an episode's spread, by which the estimate may be off beyond the sampling error.
    private const double Slack = 0.05;

    /// <summary>Whether the source is not known to be a simulator that can start from any state.</summary>
    public bool PlaysFromStart { get; init; }

    /// <summary>Whether steps cost next to nothing, as those of a finite model do.</summary>
    public bool IsFast { get; init; }

    /// <summary>Gives the policies to compare with, if the learner's doubt is that its actions keep changing a lot.</summary>
    public Func<EarlierPolicies?>? Earlier { get; init; }

    public Assessment Assess(IPolicy<TState, TAction> policy, Allowance allowance)
    {
        var warnings = notes();
        var preferences = criterion.Bind<TState, TAction>(source.Horizon);
        var search = new DeviationSearch<TState, TAction>(source, preferences, policy, options.Seed)
        {
            PlaysFromStart = PlaysFromStart || warnings.Count > 0,
        };
        long steps = allowance.TrainingSteps / TrainingPerStep;
        var check = new DeviationCheck<TState, TAction>(search, source.Horizon, preferences, options.Seed)
        {
            IsCheap = steps <= UsefulCheck && !search.PlaysFromStart,
        };
        bool checks =
            options.CheckDeviations
            && check.CanAfford(allowance.MostSteps / 2)
            && !allowance.Cancellation.IsCancellationRequested;

        bool compares = search.PlaysFromStart && EarlierPolicies.AreAffordable(allowance.MostSteps, source.Horizon);
        var earlier = compares ? Earlier?.Invoke() : null;
        long affordable = allowance.MostSteps / (1 + (checks ? 1 : 0) + (earlier is null ? 0 : 1)) / source.Horizon;
        int episodes = (int)Math.Min(Math.Clamp(steps / source.Horizon, FewestEpisodes, MostEpisodes), affordable);
        if (episodes < 2)
            return new([.. warnings, "No steps were left to try the policy on fresh episodes."]) { Verdict = Skipped };

        var estimator = new ValueEstimator<TState, TAction>(source, preferences);
        var value = estimator.Run(policy, episodes, options.Seed, Streams.FirstAssessmentEpisode, default);
        double size = Math.Max(Math.Abs(value.Value), estimator.Spread);
        var starts = value.Caveat is null && estimator.Starts.Length == episodes ? estimator.Starts : null;
        bool isSteady = earlier?.EarnAlike(estimator, options.Seed, size, allowance.MostSteps - estimator.Steps) == true;
        var left = allowance with { MostSteps = allowance.MostSteps - estimator.Steps };
        var verdict = checks ? Check(policy, check, search.PlaysFromStart, left, size) : Skipped;
        return new(warnings, value, estimator.Steps + verdict.Steps)
        {
            Verdict = verdict,
            Doubt = starts is null ? null : Contradiction(starts, value, Math.Max(size, verdict.Stake)),
            IsSteady = isSteady,
        };
    }

    private string? Contradiction(Self<TState>[] starts, ValueEstimate value, double size)
    {
        if (believed?.Invoke(starts) is not { } own)
            return null;
        double allowed = StandardErrors * value.StandardError + Slack * size + Tolerance * Math.Abs(own);
        return Math.Abs(own - value.Value) <= allowed ? null : Messages.Contradicted(own, value);
    }

    private Verdict Check(
        IPolicy<TState, TAction> policy,
        DeviationCheck<TState, TAction> check,
        bool playsFromStart,
        Allowance allowance,
        double size
    )
    {
        var (trainingSteps, mostSteps, cancellation) = allowance;
        double multiple = playsFromStart ? EnvironmentMultiple : SimulatorMultiple;
        long useful = IsFast ? UsefulCheck : (long)Math.Min(UsefulCheck, multiple * trainingSteps);
        long wanted = Math.Max(trainingSteps / TrainingPerStep, useful);
        long budgets = playsFromStart ? EnvironmentBudgets : DeviationCheck<TState, TAction>.MostBudgets;
        long most = Math.Min(mostSteps, Math.Max(ShortestCheck, Math.Max(trainingSteps, budgets * wanted)));
        var verdict = check.Run(Math.Min(wanted, most), most, size, cancellation);
        if (verdict.Gain is null || playsFromStart || ActionCheckOf(policy) is not { } actions)
            return verdict;

        long steps = Math.Max(trainingSteps / TrainingPerActionStep, useful);
        var error = actions.Run(Math.Min(steps, mostSteps - verdict.Steps), cancellation);
        return verdict with { Actions = error, Steps = verdict.Steps + actions.Steps };
    }

    private ActionCheck? ActionCheckOf(IPolicy<TState, TAction> policy) =>
        (source.Simulator, policy) is (IContinuousSimulator simulator, IPolicy<Vec, Vec> actor)
            ? new(simulator, criterion.Bind<Vec, Vec>(source.Horizon), actor, options.Seed)
            : null;

    private Verdict Skipped => new(Gain: null, options.CheckDeviations ? Messages.NoStepsToCheck : Messages.NotAsked, Steps: 0);
}
