using MathNet.Numerics.Distributions;
using static Sperl.Tuning.Quantiles;

namespace Sperl;

/// <summary>
/// A criterion of the whole lottery as a critic can learn it. The outlook is the total's mean and variance, and then its shape: how
/// far some quantiles lie from those of a normal total. Quantiles alone would lose a little variance with every step that they are
/// carried back.
/// </summary>
internal sealed class QuantileOutlooks<TAction>(Preferences<Vec, TAction> criterion) : Preferences<Vec, TAction>
{
    private const int Moments = 2;

    // Each quantile stands for a slice of the lottery. The slices are equally wide for a normal total, so thinner in the tails.
    private static readonly double[] Edges =
    [
        0,
        .. Enumerable.Range(1, Count - 1).Select(edge => Normal.CDF(0, 1, SliceWidth * (edge - Count / 2.0))),
        1,
    ];
    private static readonly double[] Chances = [.. Edges.Zip(Edges[1..], (low, high) => high - low)];
    private static readonly double[] Levels = [.. Edges.Zip(Edges[1..], (low, high) => (low + high) / 2)];
    private static readonly double[] NormalQuantiles = Array.ConvertAll(Levels, level => Normal.InvCDF(0, 1, level));

    public override bool IsNonlinear => true;

    public override bool IsSpread(int index) => index > 0;

    public override int Width(int time) => Moments + Count;

    /// <summary>How much an error in this number of the outlook counts when a critic is fitted.</summary>
    public static double Importance(int index) => index < Moments ? 1 : ShapeImportance;

    public override void End(Vec state, double payoff, Span<double> outlook)
    {
        outlook.Clear();
        outlook[0] = payoff;
    }

    public override void Prepend(int time, double reward, ReadOnlySpan<double> next, Span<double> outlook)
    {
        next.CopyTo(outlook);
        outlook[0] = Compounding.Add(reward, outlook[0]);
    }

    /// <summary>The variance follows the law of total variance, and each quantile takes a step of quantile regression.</summary>
    public override void Centre(Span<double> sample, ReadOnlySpan<double> average)
    {
        Span<double> totals = stackalloc double[Count];
        Totals(sample, totals);
        sample[1] += (sample[0] - average[0]) * (sample[0] - average[0]);

        double deviation = Math.Sqrt(Math.Max(average[1], 0));
        for (int k = 0; k < Count; k++)
        {
            double shape = Math.Clamp(average[Moments + k], -FarthestShape * deviation, FarthestShape * deviation);
            double quantile = average[0] + deviation * NormalQuantiles[k] + shape;
            int below = 0;
            while (below < Count && totals[below] < quantile)
                below++;

            // The step has the same noise at every level.
            double level = Levels[k];
            sample[Moments + k] = shape + deviation * (level - Edges[below]) / Math.Sqrt(level * (1 - level));
        }
    }

    /// <summary>What a self makes of one outlook, or of several with equal chances.</summary>
    public override double Score(Self<Vec> self, ReadOnlySpan<double> outlook)
    {
        int size = Moments + Count;
        var outcomes = new List<(double Total, double Chance)>(outlook.Length / size);
        Span<double> totals = stackalloc double[Count];
        for (int at = 0; at < outlook.Length; at += size)
        {
            if (outlook[at + 1] <= 0)
            {
                outcomes.Add((outlook[at], 1));
                continue;
            }
            Totals(outlook.Slice(at, size), totals);
            for (int k = 0; k < Count; k++)
                outcomes.Add((totals[k], Chances[k]));
        }
        return criterion.Score(self, Compounding.OfWeights([.. outcomes]));
    }

    public override double Reward(Self<Vec> self, Step<Vec, TAction> step) => step.Reward;

    public override double Terminal(Self<Vec> self, Vec state, double payoff) => payoff;

    /// <summary>The total of each slice, in rising order. Together they have exactly the outlook's mean and variance.</summary>
    private static void Totals(ReadOnlySpan<double> outlook, Span<double> totals)
    {
        double deviation = Math.Sqrt(Math.Max(outlook[1], 0));
        for (int k = 0; k < Count; k++)
            totals[k] = deviation * NormalQuantiles[k] + outlook[Moments + k];
        totals.Sort();

        double mean = 0;
        double variance = 0;
        for (int k = 0; k < Count; k++)
            mean += Chances[k] * totals[k];
        for (int k = 0; k < Count; k++)
            variance += Chances[k] * (totals[k] - mean) * (totals[k] - mean);
        double stretch = variance > 0 ? deviation / Math.Sqrt(variance) : 0;
        foreach (ref double total in totals)
            total = outlook[0] + stretch * (total - mean);
    }
}
