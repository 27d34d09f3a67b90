using MathNet.Numerics.Statistics;

namespace Sperl;

/// <summary>What a policy is worth to the first self, by its own criterion, from episodes that were played with it.</summary>
/// <param name="Value">The estimate. With a random start, it is the average over the first selves.</param>
/// <param name="StandardError">Its standard error.</param>
/// <param name="Episodes">How many were played.</param>
public sealed record ValueEstimate(double Value, double StandardError, int Episodes)
{
    private const double NormalQuantile = 1.959963984540054;

    /// <summary>Why the estimate is of something other than the first self's value, or null.</summary>
    public string? Caveat { get; init; }

    /// <summary>The 95 % confidence interval: 1.96 standard errors each way.</summary>
    public (double Low, double High) Interval => (Value - NormalQuantile * StandardError, Value + NormalQuantile * StandardError);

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
    // Where there are enough episodes, at least this many starts are drawn. Fewer give a standard error that is itself noisy.
    private const int WantedStarts = 30;

    // The jackknife is exact for a variance, so more episodes from one start would only leave fewer starts. By trial.
    private const int MostEpisodesPerVariance = 20;

    // A caveat is due when more than this share of the episodes have a start that too few others share. By judgement.
    private const double MostAlone = 0.1;

    // Beyond this many episodes from one start, the jackknife adds more noise to a tail than it removes bias. By judgement.
    private const int MostDebiasedTotals = 1000;

    private readonly RolloutScorer<TState, TAction> scorer = new(preferences, source.Horizon);

    // A variance needs two episodes. Other criteria may be undefined without a spread, so each half of a block gets two.
    private int SmallestBlock => preferences.HasSpread ? 2 : 4;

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
        int perStart = EpisodesPerStart(episodes);
        var samples = source.Play(episodes, (player, index) =>
        {
            cancellation.ThrowIfCancellationRequested();
            long startOf = firstEpisode + BlockOf(index, perStart, episodes) * perStart;
            var chance = new SeededRandom(seed, Streams.ChoicesIn(firstEpisode + index));
            return Play(player, (time, state) => policy.Draw(time, state, chance), seed, firstEpisode + index, startOf);
        });
        Steps += samples.Sum(sample => (long)sample.Steps);
        Starts = [.. samples.Where(sample => sample.Steps > 0).Select(sample => sample.Rollout.Self)];

        int truncated = samples.Count(sample => sample.IsTruncated);
        string? caveat =
            truncated == 0
                ? null
                : $"{truncated:N0} of {episodes:N0} episodes were truncated, and count only as far as they went.";
        if (samples.Any(sample => sample.HasChanged))
            caveat ??= "A state changed after it was seen, so the criterion saw wrong ones. Return a new state from each step.";

        Values = ValuesOf(samples, perStart, ref caveat);
        double error = Values.StandardDeviation() / Math.Sqrt(Values.Length);
        Spread = error * Math.Sqrt(episodes);
        return new(Values.Mean(), error, episodes) { Caveat = caveat };
    }

    // The last block takes the episodes that are left over.
    private static int BlockOf(int index, int perStart, int episodes) => Math.Min(index / perStart, episodes / perStart - 1);

    private double[] ValuesOf(Sample[] samples, int perStart, ref string? caveat)
    {
        var rollouts = Array.ConvertAll(samples, sample => sample.Rollout);
        if (!preferences.IsNonlinear)
            return [.. rollouts.Select(one => scorer.Score(one))];
        if (samples.All(sample => sample.Start.Equals(samples[0].Start)))
            return scorer.Linearise(rollouts);
        if (perStart == 1)
            return ValuesByStart(samples, ref caveat);
        if (preferences.NeedsLottery)
        {
            // A block is too small to show a tail, so all episodes from one start are scored together.
            var pooled = ValuesByStart(samples, ref caveat).Index();
            return
            [
                .. pooled
                    .GroupBy(one => BlockOf(one.Index, perStart, rollouts.Length), one => one.Item)
                    .Select(Enumerable.Average),
            ];
        }
        var blocks = rollouts.Index().GroupBy(one => BlockOf(one.Index, perStart, rollouts.Length), one => one.Item);
        return [.. blocks.Select(block => scorer.DebiasedScore([.. block]))];
    }

    /// <summary>
    /// A simulator's episodes share their start in blocks. Larger blocks lower the bias of a non-linear criterion, and more of
    /// them the error from the starts, so both grow with the episodes.
    /// </summary>
    private int EpisodesPerStart(int episodes)
    {
        if (!preferences.IsNonlinear || source.Simulator is null || episodes < 2 * SmallestBlock)
            return 1;
        int most = preferences.HasSpread ? MostEpisodesPerVariance : (int)Math.Sqrt(episodes);
        return Math.Max(SmallestBlock, Math.Min(episodes / WantedStarts, most) / 2 * 2);
    }

    private Sample Play(Player<TState, TAction> player, Func<int, TState, TAction> act, int seed, long number, long startOf)
    {
        // Lists are compared by what they hold, and at once, as the next step may overwrite them.
        bool watchesLists = !StateContents.AreValues<TState>() && (preferences.IsNonlinear || preferences.IsPersonal);
        string lists = "";
        TAction Act(int time, TState state)
        {
            if (time == 0 && watchesLists)
                lists = StateContents.OfLists(state);
            return act(time, state);
        }

        var episode = player.Play(seed, number, Act, startOf);
        var rollout = scorer.Appraise(episode);
        TState start = rollout.Self.State;
        bool readsStates = preferences.IsPersonal || preferences.RiskAversion is { Constant: null };
        bool hasChanged = readsStates && lists.Length > 0 && lists != StateContents.OfLists(start);
        object key = lists.Length > 0 ? (lists, start!.ToString()) : start!;
        return new(rollout, key, episode.Steps.Count, episode.IsTruncated, hasChanged);
    }

    /// <summary>Where starts cannot be repeated at will, those episodes are scored together whose starts happen to agree.</summary>
    private double[] ValuesByStart(Sample[] samples, ref string? caveat)
    {
        var starts = Enumerable.Range(0, samples.Length).GroupBy(index => samples[index].Start).ToList();
        int alone = starts.Select(start => start.Count()).Where(count => count < SmallestBlock).Sum();
        if (2 * alone > samples.Length)
        {
            caveat ??= "Episodes could not be repeated from one start, so the differences between starts count as risk.";
            return scorer.Linearise([.. samples.Select(sample => sample.Rollout)]);
        }
        if (alone > MostAlone * samples.Length)
            caveat ??= $"{alone:N0} of {samples.Length:N0} episodes had a start too rare to show its risk.";

        double[] values = new double[samples.Length];
        foreach (var start in starts)
        {
            Rollout<TState>[] own = [.. start.Select(index => samples[index].Rollout)];
            bool isLarge = preferences.NeedsLottery && own.Length > MostDebiasedTotals;
            double bias = own.Length < SmallestBlock || isLarge ? 0 : scorer.Score(own) - scorer.DebiasedScore(own);
            foreach (var (index, value) in start.Zip(scorer.Linearise(own)))
                values[index] = value - bias;
        }
        return values;
    }

    /// <summary>One episode. Those with an equal start key began in the same state.</summary>
    private sealed record Sample(Rollout<TState> Rollout, object Start, int Steps, bool IsTruncated, bool HasChanged);
}
