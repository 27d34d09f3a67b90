namespace Sperl;

/// <summary>
/// Plays fresh episodes with a learned policy, and holds the learner's own estimate against what they are worth.
/// </summary>
/// <param name="source">Where to play.</param>
/// <param name="criterion">How to score.</param>
/// <param name="seed">The seed of the training, whose own episodes are not used again.</param>
/// <param name="believed">The learner's estimate, averaged over these first selves.</param>
/// <param name="notes">Warnings that hold whatever the episodes show.</param>
internal sealed class RolloutAssessor<TState, TAction>(
    EpisodeSource<TState, TAction> source,
    Criterion criterion,
    int seed,
    Func<Self<TState>[], double> believed,
    Func<IReadOnlyList<string>> notes
)
{
    // By trial: fewer episodes give no usable standard error, and more are not worth their time.
    private const int FewestEpisodes = 100;
    private const int MostEpisodes = 50_000;

    // Chance alone exceeds four standard errors in fewer than one run in 10,000.
    private const double StandardErrors = 4;

    // The share of the learner's estimate that may be rounding error.
    private const double Tolerance = 1e-9;

    // The share of the value, or of an episode's spread, by which the estimate may be off beyond the sampling error.
    private const double Slack = 0.05;

    public Assessment Assess(IPolicy<TState, TAction> policy, long steps, long mostSteps)
    {
        List<string> warnings = [.. notes()];
        int episodes = (int)
            Math.Min(Math.Clamp(steps / source.Horizon, FewestEpisodes, MostEpisodes), mostSteps / source.Horizon);
        if (episodes < 2)
            return new([.. warnings, "No steps were left to try the policy on fresh episodes."]);

        var estimator = new ValueEstimator<TState, TAction>(source, criterion.Bind<TState, TAction>(source.Horizon));
        var value = estimator.Run(policy, episodes, seed, Streams.FirstAssessmentEpisode, default);
        if (value.Caveat is null && estimator.Starts.Length == episodes)
        {
            double own = believed(estimator.Starts);
            double allowed = StandardErrors * value.StandardError + Slack * Math.Max(Math.Abs(value.Value), estimator.Spread);
            if (!(Math.Abs(own - value.Value) <= allowed + Tolerance * Math.Abs(own)))
                warnings.Add(Messages.Contradicted(own, value));
        }
        return new(warnings, value, estimator.Steps);
    }
}
