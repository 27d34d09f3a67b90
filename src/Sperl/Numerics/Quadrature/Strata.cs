using MathNet.Numerics.Distributions;

namespace Sperl;

/// <summary>
/// Cuts a distribution into slices of fixed chances, at even steps of the normal score, so that the tails get thin slices. The
/// means of the slices then describe it. Unlike quantiles they keep its mean, and its CVaR at every cut.
/// </summary>
internal sealed class Strata
{
    /// <param name="step">The distance between cuts, in normal scores.</param>
    /// <param name="reach">The score beyond which there are no cuts.</param>
    /// <param name="anchor">A score at which there is a cut.</param>
    public Strata(double step, double reach, double anchor = 0)
    {
        int first = (int)Math.Ceiling((-reach - anchor) / step);
        int last = (int)Math.Floor((reach - anchor) / step);
        double[] cuts =
        [
            double.NegativeInfinity,
            .. Enumerable.Range(first, last - first + 1).Select(i => anchor + i * step),
            double.PositiveInfinity,
        ];
        var slices = cuts.Zip(cuts.Skip(1), NormalSlice).ToArray();
        Chances = Array.ConvertAll(slices, slice => slice.Chance);
        Scores = Array.ConvertAll(slices, slice => slice.Mean);
        Deviations = Array.ConvertAll(slices, slice => slice.Deviation);
        Tilts = [.. Scores.Select((score, i) => Tilt(cuts[i], cuts[i + 1], score))];
    }

    public int Count => Chances.Length;

    public double[] Chances { get; }

    /// <summary>The mean normal score of each slice.</summary>
    public double[] Scores { get; }

    /// <summary>The standard deviation of the normal score within each slice.</summary>
    public double[] Deviations { get; }

    /// <summary>The tilt of the <see cref="Trapezoid"/> that has each slice's ends and mean. A tail's is a triangle's.</summary>
    public double[] Tilts { get; }

    /// <summary>
    /// The standard deviation within a slice, from the means of its neighbours. Van Leer's limiter makes it 0 beside a flat
    /// stretch, so a total that has a chance of its own stays sharp.
    /// </summary>
    public double DeviationOf(ReadOnlySpan<double> means, int slice)
    {
        int middle = Math.Clamp(slice, 1, Count - 2);
        double below = (means[middle] - means[middle - 1]) / (Scores[middle] - Scores[middle - 1]);
        double above = (means[middle + 1] - means[middle]) / (Scores[middle + 1] - Scores[middle]);
        return below > 0 && above > 0 ? 2 * below * (above / (below + above)) * Deviations[slice] : 0;
    }

    private static double Tilt(double low, double high, double mean) =>
        double.IsFinite(high - low) ? Math.Clamp(3 * (2 * mean - low - high) / (high - low), -1, 1) : -Math.Sign(mean);

    private static (double Chance, double Mean, double Deviation) NormalSlice(double low, double high)
    {
        static double Density(double score) => double.IsFinite(score) ? Normal.PDF(0, 1, score) : 0;
        static double Moment(double score) => double.IsFinite(score) ? score * Density(score) : 0;

        // The upper tail is mirrored, since a difference of two chances near 1 has few digits.
        double chance =
            low >= 0 ? Normal.CDF(0, 1, -low) - Normal.CDF(0, 1, -high) : Normal.CDF(0, 1, high) - Normal.CDF(0, 1, low);
        double mean = (Density(low) - Density(high)) / chance;
        return (chance, mean, Math.Sqrt(Math.Max(0, 1 + (Moment(low) - Moment(high)) / chance - mean * mean)));
    }
}
