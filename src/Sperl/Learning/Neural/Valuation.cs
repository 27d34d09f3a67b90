namespace Sperl;

/// <summary>
/// A criterion as a critic holds it: a short outlook and, last, one sum that is personal to a self. Discounting that is not
/// geometric counts as personal, so that a critic takes the delay as an input and needs no output for each earlier time.
/// </summary>
internal sealed class Valuation<TAction>
{
    private readonly Preferences<Vec, TAction> preferences;
    private readonly int width;
    private readonly bool isByDelay;

    public Valuation(Criterion criterion, int horizon)
    {
        var bound = criterion.Bind<Vec, TAction>(horizon);
        preferences = bound.NeedsLottery ? new QuantileOutlooks<TAction>(bound) : bound;
        NeedsLargeSamples = bound.NeedsLargeSamples;
        Statistics = bound.HasStatistics ? new() : null;
        Horizon = horizon;
        isByDelay = preferences is { DiscountWeights: not null, Geometric: null };
        width = isByDelay ? 0 : preferences.Width(horizon);
        IsPersonal = isByDelay || preferences.IsPersonal;
        Size = width + (IsPersonal ? 1 : 0);
    }

    public int Horizon { get; }

    public int Size { get; }

    public bool IsPersonal { get; }

    public bool IsNonlinear => preferences.IsNonlinear;

    public bool HasQuantiles => preferences is QuantileOutlooks<TAction>;

    /// <summary>Whether a sample's score is biased even after the jackknife, which is exact only for a variance.</summary>
    public bool NeedsLargeSamples { get; }

    /// <summary>For a user's own G, what its statistics have been.</summary>
    public SeenStatistics? Statistics { get; }

    /// <summary>Whether the critic takes the form that suits an environment, where a long episode often ends in one prize.</summary>
    public bool IsForEnvironment { get; set; }

    private double? JoinedBeta => IsForEnvironment ? preferences.Geometric?.Beta : null;

    public Valuation<TAction> ForEnvironment()
    {
        IsForEnvironment = true;
        return this;
    }

    public bool IsSpread(int index) => preferences.IsSpread(index);

    /// <summary>How many of a critic's inputs identify the self whose personal sum is wanted.</summary>
    public int SelfWidth(int stateSize) =>
        !IsPersonal ? 0
        : isByDelay ? 2
        : 2 + stateSize;

    public void Describe(Self<Vec> self, int time, Span<double> inputs)
    {
        if (!IsPersonal)
            return;
        double delay = time - self.Time;
        inputs[0] = 1 / (1 + delay * delay);
        inputs[1] = Math.Log(1 + delay);
        if (!isByDelay)
            self.State.CopyTo(inputs[2..]);
    }

    /// <summary>The outlook from a state in which nothing more happens until its payoff comes at the horizon.</summary>
    public void End(Self<Vec> self, Self<Vec> end, double payoff, Span<double> outlook)
    {
        if (IsPersonal)
            outlook[width] = preferences.Terminal(self, end.State, payoff);
        if (width == 0)
            return;
        var shared = outlook[..width];
        preferences.End(end.State, payoff, shared);
        JoinRewards(shared);
        if (shared.ContainsAnyExcept(0.0))
        {
            for (int time = Horizon - 1; time >= end.Time; time--)
                Prepend(time, reward: 0, shared);
        }
    }

    public double[] StatisticsOf(Vec final, double payoff) => preferences.Statistics(final, payoff);

    public void Prepend(Self<Vec> self, in Step<Vec, TAction> step, Span<double> outlook)
    {
        Prepend(step.Time, step.Reward, outlook);
        if (IsPersonal)
            outlook[width] += Personal(self, step);
    }

    /// <summary>
    /// The part that all selves share. With the reward 0 it carries an error in the next outlook back one step.
    /// </summary>
    public void Prepend(int time, double reward, Span<double> outlook)
    {
        if (width == 0)
            return;

        // The joined sum already holds the next step's reward.
        if (JoinedBeta is not null)
            outlook[0] = 0;
        preferences.Prepend(time, reward, outlook[..width], outlook[..width]);
        JoinRewards(outlook);
    }

    public double Personal(Self<Vec> self, in Step<Vec, TAction> step) => preferences.Reward(self, step);

    public void Centre(Span<double> sample, ReadOnlySpan<double> average) => preferences.Centre(sample, average);

    /// <summary>The units in which a critic's errors are counted, given the spread of its targets.</summary>
    public Scaling Weighted(Scaling spread) =>
        preferences is QuantileOutlooks<TAction>
            ? spread with
            {
                Unit = [.. spread.Unit.Select((unit, k) => unit / QuantileOutlooks<TAction>.Importance(k))],
            }
            : spread;

    /// <summary>What a self makes of a critic's estimate.</summary>
    public double Score(Self<Vec> self, ReadOnlySpan<double> outlook) => Score(self, outlook, isEstimated: true);

    /// <summary>What a self makes of the lottery that these outlooks are drawn from, less the bias of a small sample.</summary>
    /// <param name="self">Who judges.</param>
    /// <param name="sample">One outlook, or two independent halves.</param>
    /// <param name="isEstimated">Whether a critic had a part in them.</param>
    public double ScoreSample(Self<Vec> self, ReadOnlySpan<double> sample, bool isEstimated)
    {
        double whole = ScoreMixture(self, sample, isEstimated);
        if (sample.Length == Size)
            return whole;
        int half = sample.Length / 2;
        return Jackknife.OfHalves(
            whole,
            ScoreMixture(self, sample[..half], isEstimated),
            ScoreMixture(self, sample[half..], isEstimated)
        );
    }

    /// <summary>
    /// Under β-δ the outlook is the reward now and the sum of the later ones. Where a prize ends the episode both jump, though their
    /// sum is smooth. So the outlook becomes (1 − β) times the reward, and the whole sum, which gives the same score.
    /// </summary>
    private void JoinRewards(Span<double> outlook)
    {
        if (JoinedBeta is { } beta)
            (outlook[0], outlook[1]) = ((1 - beta) * outlook[0], outlook[0] + outlook[1]);
    }

    private double ScoreMixture(Self<Vec> self, ReadOnlySpan<double> outlooks, bool isEstimated)
    {
        if (preferences is QuantileOutlooks<TAction> quantiles)
            return quantiles.Score(self, outlooks);
        Span<double> mixed = stackalloc double[Size];
        for (int i = 0; i < outlooks.Length / Size; i++)
            preferences.Blend(mixed, outlooks.Slice(i * Size, Size), 1.0 / (i + 1));
        return Score(self, mixed, isEstimated);
    }

    private double Score(Self<Vec> self, ReadOnlySpan<double> outlook, bool isEstimated)
    {
        double personal = IsPersonal ? outlook[width] : 0;
        if (isEstimated && Statistics is not null)
            return personal + (Statistics.Basis is null ? 0 : preferences.Score(self, Statistics.Attainable(outlook[..width])));
        return personal + (width > 0 ? preferences.Score(self, outlook[..width]) : 0);
    }
}
