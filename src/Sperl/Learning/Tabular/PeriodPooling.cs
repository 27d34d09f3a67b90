namespace Sperl;

/// <summary>
/// Decides which periods may share the outcomes of one action in one state. It is binary segmentation with a two-sample
/// test: periods are pooled until the data show that those before some time, or single ones, differ from the rest.
/// </summary>
internal sealed class PeriodPooling
{
    // An action counts as deterministic after this many repeats without two outcomes in one period. A fair coin would pass
    // once in 64 times.
    private const int RepeatsOfDeterministic = 6;

    // The variance within periods is estimated from at least this many repeats, and otherwise from all periods. By trial.
    private const int RepeatsForVariance = 3;

    // Keeps the variance within periods positive when rewards differ only between them.
    private const double VarianceFloor = 1e-12;

    // Added to each ratio of variances, so that a group of equal rewards does not have an infinite likelihood. By trial.
    private const double VarianceRatioOffset = 0.5;

    // One strong outlier makes the other periods look a little unusual too. Only those within this factor of its evidence are
    // set apart in one round. By trial.
    private const double OutlierEvidenceFactor = 4;

    private const double NormalKurtosis = 3;

    private readonly Tally[] own;
    private readonly bool keepsRewards;
    private readonly Dictionary<(int, bool), int> kinds = [];
    private readonly double noise;
    private readonly double varianceWeight;

    /// <param name="own">Each period's tally, in the order of time.</param>
    /// <param name="keepsRewards">As the tallies do.</param>
    /// <param name="deterministicRepeats">The repeats of all actions in the table, if each has always had one outcome.</param>
    public PeriodPooling(Tally[] own, bool keepsRewards, long deterministicRepeats)
    {
        this.own = own;
        this.keepsRewards = keepsRewards;
        Pooled = [.. own];
        if (own.Length < 2)
            return;

        foreach (var tally in own)
        {
            foreach (var seen in tally.Outcomes)
                kinds.TryAdd(seen.Kind, kinds.Count);
        }
        var all = Sum(Enumerable.Range(0, own.Length));
        bool varies = kinds.Count > 1 || all[0].Squares > 0;
        bool isDeterministic =
            deterministicRepeats >= Math.Min(RepeatsOfDeterministic, own.Length - 1)
            || (own.All(tally => tally.IsDeterministic) && own.Sum(tally => tally.Count - 1) >= RepeatsOfDeterministic);
        if (varies && isDeterministic)
            return;

        // Differences between periods are measured against the variance of the rewards within periods.
        var within = own.SelectMany(tally => Tally.Pool([tally], keepsRewards: false).Outcomes.ToArray()).ToList();
        long repeats = within.Sum(seen => seen.Count - 1);
        double total = all.Sum(seen => seen.Squares) / all.Sum(seen => seen.Count);
        noise = repeats >= RepeatsForVariance ? within.Sum(seen => seen.Squares) / repeats + VarianceFloor * total : total;

        // Box's correction: a sample variance is (kurtosis − 1) / 2 times as noisy as it would be for normal rewards.
        double kurtosis = within.Sum(seen => seen.Fourths) / within.Sum(seen => seen.Count) / (noise * noise);
        varianceWeight = kurtosis > NormalKurtosis ? (NormalKurtosis - 1) / (kurtosis - 1) : 1;
        Split([.. Enumerable.Range(0, own.Length)], test: varies);
    }

    /// <summary>For each period, the tally that it may use.</summary>
    public Tally[] Pooled { get; }

    private void Split(int[] periods, bool test)
    {
        var (cut, outliers) = test && periods.Length > 1 ? Differences(periods) : (0, []);
        if (cut > 0)
        {
            Split(periods[..cut], test);
            Split(periods[cut..], test);
        }
        else if (outliers.Count > 0)
        {
            Split([.. periods.Except(outliers)], test);
        }
        else
        {
            var pooled = Tally.Pool(periods.Select(period => own[period]), keepsRewards);
            Array.ForEach(periods, period => Pooled[period] = pooled);
        }
    }

    /// <summary>Where to cut in two or, if that explains less, which single periods stand out.</summary>
    private (int Cut, List<int> Outliers) Differences(int[] periods)
    {
        var after = new Observed[periods.Length + 1][];
        after[^1] = new Observed[kinds.Count];
        for (int i = periods.Length - 1; i >= 0; i--)
            after[i] = Join(after[i + 1], Sum([periods[i]]));

        // Each next state has a probability, and a mean and a variance if its rewards vary. The probabilities sum to one.
        int freedom =
            after[0]
                .Sum(seen =>
                    seen.Count == 0 ? 0
                    : seen.Squares > 0 ? 3
                    : 1
                ) - 1;
        double critical = ChiSquare.CriticalValue(freedom, tests: periods.Length);

        (int At, double Evidence) cut = (0, critical);
        var outliers = new List<(int Period, double Evidence)>();
        var before = after[^1];
        for (int i = 0; i < periods.Length; i++)
        {
            var single = Sum([periods[i]]);
            double apart = Evidence(before, after[i]);
            double alone = Evidence(single, Join(before, after[i + 1]));
            if (apart > cut.Evidence)
                cut = (i, apart);
            if (alone > critical)
                outliers.Add((periods[i], alone));
            before = Join(before, single);
        }

        double strongest = outliers.Select(period => period.Evidence).DefaultIfEmpty().Max();
        return cut.At > 0 && cut.Evidence >= strongest
            ? (cut.At, [])
            : (
                0,
                [.. outliers.Where(period => period.Evidence > strongest / OutlierEvidenceFactor).Select(period => period.Period)]
            );
    }

    /// <summary>Minus twice the log-likelihood of multinomial next states.</summary>
    private static double Deviance(Observed[] outcomes)
    {
        long count = 0;
        double sum = 0;
        foreach (var seen in outcomes)
        {
            count += seen.Count;
            sum -= seen.Count == 0 ? 0 : 2 * seen.Count * Math.Log(seen.Count);
        }
        return count == 0 ? 0 : sum + 2 * count * Math.Log(count);
    }

    /// <summary>That two groups of periods differ, in their next states or their rewards. It is χ² if they do not.</summary>
    private double Evidence(Observed[] first, Observed[] second)
    {
        double evidence = Deviance(Join(first, second)) - Deviance(first) - Deviance(second);
        for (int kind = 0; kind < first.Length && noise > 0; kind++)
        {
            if (first[kind].Count > 0 && second[kind].Count > 0)
                evidence += RewardEvidence(first[kind], second[kind]);
        }
        return evidence;
    }

    /// <summary>
    /// Welch's test of the means, plus a likelihood ratio of the variances. Neither takes a rare large reward for a difference: a
    /// group that has seen none still counts as having the common variance, and heavy tails discount the second test.
    /// </summary>
    private double RewardEvidence(Observed first, Observed second)
    {
        double Error(Observed seen) => Math.Max(noise, seen.Squares / seen.Count) / seen.Count;
        double Spread(double squares, long count) => count * Math.Log(squares / count / noise + VarianceRatioOffset);
        double gap = first.Mean - second.Mean;
        double variances =
            Spread(first.Squares + second.Squares, first.Count + second.Count)
            - Spread(first.Squares, first.Count)
            - Spread(second.Squares, second.Count);
        return gap * gap / (Error(first) + Error(second)) + varianceWeight * variances;
    }

    private Observed[] Sum(IEnumerable<int> periods)
    {
        var sum = new Observed[kinds.Count];
        foreach (int period in periods)
        {
            foreach (var seen in own[period].Outcomes)
                sum[kinds[seen.Kind]] = sum[kinds[seen.Kind]].With(seen);
        }
        return sum;
    }

    private static Observed[] Join(Observed[] first, Observed[] second)
    {
        var joined = new Observed[first.Length];
        for (int i = 0; i < joined.Length; i++)
            joined[i] = first[i].With(second[i]);
        return joined;
    }
}
