using MathNet.Numerics.Interpolation;

namespace Sperl;

/// <summary>
/// The delta method for a criterion of the whole lottery. A total's influence is Tukey's sensitivity curve: how much the score
/// would move if the sample held that total once more.
/// </summary>
internal static class LotteryInfluence
{
    // The curve is measured at no more than about twice this many totals, and is linear between them.
    private const int TotalsPerTail = 64;

    // The curve is measured on a lottery of at most this length, which bounds its cost for a large sample.
    private const int MostOutcomes = 4096;

    /// <summary>A number for each total. Their mean is the sample's score, and their spread gives its standard error.</summary>
    public static double[] Linearise(double[] totals, Func<Lottery, double> score)
    {
        Lottery sample = Compounding.OfWeights(Array.ConvertAll(totals, total => (total, 1.0)));
        double value = score(sample);
        if (sample.Count == 1)
            return Array.ConvertAll(totals, _ => value);

        Lottery shortened = Compounding.Shorten(sample, MostOutcomes);
        double before = score(shortened);
        double share = 1.0 / (totals.Length + 1);
        double Influence(double total) =>
            (score(Compounding.Of([new(1 - share, 0, shortened), new(share, 0, Lottery.Sure(total))])) - before) / share;

        double[] measured = [.. Ranks(sample.Count).Select(rank => sample.Outcomes[rank].Total)];
        var curve = LinearSpline.InterpolateSorted(measured, Array.ConvertAll(measured, Influence));
        double[] influences = Array.ConvertAll(totals, curve.Interpolate);
        double mean = influences.Average();
        return Array.ConvertAll(influences, influence => value + (influence - mean));
    }

    /// <summary>Every rank if there are few. Otherwise they crowd toward both ends, where criteria of risk bend most.</summary>
    private static IEnumerable<int> Ranks(int count) =>
        count <= 2 * TotalsPerTail
            ? Enumerable.Range(0, count)
            : Enumerable
                .Range(0, TotalsPerTail + 1)
                .Select(step => (int)Math.Pow(count / 2.0, (double)step / TotalsPerTail) - 1)
                .SelectMany(rank => new[] { rank, count - 1 - rank })
                .Distinct()
                .Order();
}
