using MathNet.Numerics.Statistics;

namespace Sperl;

/// <summary>What a policy is worth to the first self, by its own criterion, from episodes that were played with it.</summary>
/// <param name="Value">The estimate. With a random start, it is the average over the first selves.</param>
/// <param name="StandardError">Its standard error.</param>
/// <param name="Episodes">How many were played.</param>
public sealed record ValueEstimate(double Value, double StandardError, int Episodes)
{
    /// <summary>Why the estimate is of something other than the first self's value, or null.</summary>
    public string? Caveat { get; init; }

    /// <summary>The value and its standard error.</summary>
    public override string ToString() =>
        FormattableString.Invariant($"{Value:G6} ± {StandardError:G2}") + (Caveat is null ? "" : $". {Caveat}");
}

/// <summary>
/// Plays fresh episodes and scores them. Under a criterion with a G, only episodes from one start are scored together.
/// </summary>
internal sealed class ValueEstimator<TState, TAction>(
    EpisodeSource<TState, TAction> source,
    Preferences<TState, TAction> preferences
)
{
    // By trial: enough for the jackknife to remove a block's bias, and few enough to leave many starts.
    private const int EpisodesPerStart = 20;

    // Each half of a block needs two episodes to show a spread.
    private const int SmallestBlock = 4;

    private readonly RolloutScorer<TState, TAction> scorer = new(preferences, source.Horizon);

    public int Horizon => source.Horizon;

    /// <summary>The steps that it has played.</summary>
    public long Steps { get; private set; }

    /// <summary>The first selves of the latest estimate, of those who act.</summary>
    public Self<TState>[] Starts { get; private set; } = [];

    /// <summary>The standard deviation of what one episode adds to the latest estimate.</summary>
    public double Spread { get; private set; }

    /// <summary>
    /// Independent numbers whose mean is the latest estimate. Those of two policies on the same episodes pair up.
    /// </summary>
    public double[] Values { get; private set; } = [];

    public ValueEstimate Run(
        IPolicy<TState, TAction> policy,
        int episodes,
        int seed,
        long firstEpisode,
        CancellationToken cancellation
    )
    {
        var samples = source.Play(episodes, (player, index) =>
        {
            cancellation.ThrowIfCancellationRequested();
            long? startOf = preferences.IsNonlinear ? firstEpisode + index - index % EpisodesPerStart : null;
            var chance = new SeededRandom(seed, Streams.ChoicesIn(firstEpisode + index));
            var episode = player.Play(seed, firstEpisode + index, (time, state) => policy.Draw(time, state, chance), startOf);
            return (Rollout: scorer.Appraise(episode), Steps: episode.Steps.Count, episode.IsTruncated);
        });
        Steps += samples.Sum(sample => (long)sample.Steps);
        Starts = [.. samples.Where(sample => sample.Steps > 0).Select(sample => sample.Rollout.Self)];

        int truncated = samples.Count(sample => sample.IsTruncated);
        string? caveat =
            truncated == 0
                ? null
                : $"{truncated:N0} of {episodes:N0} episodes were truncated, and count only as far as they went.";
        var rollouts = Array.ConvertAll(samples, sample => sample.Rollout);
        Values = preferences.IsNonlinear ? NonlinearValues(rollouts, ref caveat) : [.. rollouts.Select(one => scorer.Score(one))];
        double error = Values.StandardDeviation() / Math.Sqrt(Values.Length);
        Spread = error * Math.Sqrt(episodes);
        return new(Values.Mean(), error, episodes) { Caveat = caveat };
    }

    /// <summary>Independent numbers whose mean is the value.</summary>
    private double[] NonlinearValues(Rollout<TState>[] rollouts, ref string? caveat)
    {
        var starts = rollouts.GroupBy(rollout => rollout.Self).ToList();
        var blocks = starts
            .SelectMany(start => start.Chunk(EpisodesPerStart))
            .Where(block => block.Length >= SmallestBlock)
            .ToList();
        bool mostAreInBlocks = 2 * blocks.Sum(block => block.Length) >= rollouts.Length;
        if (starts.Count > 1 && blocks.Count > 1 && mostAreInBlocks)
            return [.. blocks.Select(block => scorer.DebiasedScore(block))];
        if (starts.Count > 1)
            caveat ??= "Episodes could not be repeated from one start, so the differences between starts count as risk.";
        return scorer.Linearise(rollouts);
    }
}
