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
    private const int EpisodesPerStart = 20;
    private const double Nudge = 1e-4;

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
            var chance = new SeededRandom(seed, ~(firstEpisode + index));
            return SampleOf(player.Play(seed, firstEpisode + index, (time, state) => policy.Draw(time, state, chance), startOf));
        });
        Steps += samples.Sum(sample => (long)sample.Steps);
        Starts = [.. samples.Where(sample => sample.Steps > 0).Select(sample => sample.Self)];

        int truncated = samples.Count(sample => sample.IsTruncated);
        string? caveat =
            truncated == 0
                ? null
                : $"{truncated:N0} of {episodes:N0} episodes were truncated, and count only as far as they went.";
        Values = preferences.IsNonlinear ? NonlinearValues(samples, ref caveat) : [.. samples.Select(sample => Score([sample]))];
        double error = Values.StandardDeviation() / Math.Sqrt(Values.Length);
        Spread = error * Math.Sqrt(episodes);
        return new(Values.Mean(), error, episodes) { Caveat = caveat };
    }

    /// <summary>Independent numbers whose mean is the value.</summary>
    private double[] NonlinearValues(Sample[] samples, ref string? caveat)
    {
        var groups = samples.GroupBy(sample => sample.Self).Select(group => group.ToArray()).ToList();
        var blocks = groups.SelectMany(group => group.Chunk(EpisodesPerStart)).Where(block => block.Length >= 4).ToList();
        if (groups.Count > 1 && blocks.Count > 1 && 2 * blocks.Sum(block => block.Length) >= samples.Length)
        {
            // The jackknife removes what G makes of a small block's noise.
            return
            [
                .. blocks.Select(block =>
                    2 * Score(block) - (Score(block.AsSpan(..(block.Length / 2))) + Score(block.AsSpan((block.Length / 2)..))) / 2
                ),
            ];
        }
        if (groups.Count > 1)
            caveat ??= "Episodes could not be repeated from one start, so the differences between starts count as risk.";

        // The delta method: each episode's influence on the score.
        double[] all = Blend(samples);
        var first = samples[0].Self;
        double score = preferences.Score(first, all);
        return Array.ConvertAll(samples, sample =>
        {
            double[] nudged = [.. all];
            preferences.Blend(nudged, sample.Outlook, Nudge);
            return score + (preferences.Score(first, nudged) - score) / Nudge + sample.Personal;
        });
    }

    private double Score(ReadOnlySpan<Sample> samples)
    {
        double personal = 0;
        foreach (var sample in samples)
            personal += sample.Personal / samples.Length;
        return preferences.Score(samples[0].Self, Blend(samples)) + personal;
    }

    private double[] Blend(ReadOnlySpan<Sample> samples)
    {
        double[] outlook = new double[preferences.Width(0)];
        for (int i = 0; i < samples.Length; i++)
            preferences.Blend(outlook, samples[i].Outlook, 1.0 / (i + 1));
        return outlook;
    }

    private Sample SampleOf(Episode<TState, TAction> episode)
    {
        var self = new Self<TState>(0, episode.Steps.Count > 0 ? episode.Steps[0].State : episode.FinalState);
        double[] outlook = new double[preferences.Width(source.Horizon)];
        double personal = preferences.Appraise(self, episode, source.Horizon, outlook);
        return new(self, outlook[..preferences.Width(0)], personal, episode.Steps.Count, episode.IsTruncated);
    }

    private sealed record Sample(Self<TState> Self, double[] Outlook, double Personal, int Steps, bool IsTruncated);
}

/// <summary>What a self makes of one episode.</summary>
internal static class Appraisal
{
    /// <summary>Fills in the outlook of an episode that begins with this self, and returns its personal sum.</summary>
    public static double Appraise<TState, TAction>(
        this Preferences<TState, TAction> preferences,
        Self<TState> self,
        Episode<TState, TAction> episode,
        int horizon,
        Span<double> outlook
    )
    {
        preferences.End(episode.FinalState, episode.TerminalPayoff, outlook);
        for (int time = horizon - 1; time >= self.Time; time--)
        {
            double reward = time - self.Time < episode.Steps.Count ? episode.Steps[time - self.Time].Reward : 0;
            preferences.Prepend(time, reward, outlook, outlook);
        }
        if (!preferences.IsPersonal)
            return 0;
        return episode.Steps.Sum(step => preferences.Reward(self, step))
            + preferences.Terminal(self, episode.FinalState, episode.TerminalPayoff);
    }
}
