using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;

namespace Sperl;

/// <summary>
/// A distribution as a function of a standard normal score: the quantile of the score's chance. Even steps of the score reach
/// far into the tails, and cope with a density that has a pole.
/// </summary>
internal sealed class QuantileTable
{
    /// <summary>The largest score. The tails beyond it have a chance of 1e-12.</summary>
    public const double Reach = 7;

    private const int PointsPerScore = 16;
    private const int Centre = (int)Reach * PointsPerScore;

    // Tails are too heavy if the last unit of score would hold more than this share of the variance.
    private const double LargestTailShare = 0.01;

    // How far, as a share, the density may miss the chance of a cell, and the total of 1. By trial on Math.NET's distributions.
    private const double CellTolerance = 1e-3;
    private const double TotalTolerance = 1e-5;

    // By Cantelli's inequality, a chance of at most 1e-12 lies more than this many standard deviations from the mean.
    private const double FarthestDeviations = 1e6;

    private static readonly Axis ScoreAxis = new([
        .. Enumerable.Range(-Centre, 2 * Centre + 1).Select(i => (double)i / PointsPerScore),
    ]);

    private readonly Spline spline;

    private QuantileTable(double[] quantiles)
    {
        Quantiles = quantiles;
        spline = new Spline(ScoreAxis, quantiles, Interpolation.Cubic);
    }

    public static double[] Scores => ScoreAxis.Points;

    /// <summary>The weight of each of <see cref="Quantiles"/> in an expectation.</summary>
    public static double[] Weights { get; } =
        Array.ConvertAll(ScoreAxis.Points, score => Normal.PDF(0, 1, score) / PointsPerScore);

    public double[] Quantiles { get; }

    /// <summary>Whether the distribution has a least value, and whether it has a greatest.</summary>
    public (bool Below, bool Above) IsBounded { get; private init; }

    /// <summary>Tabulates a distribution, and refuses one whose table would be wrong.</summary>
    public static QuantileTable Of(IContinuousDistribution distribution)
    {
        double variance = OrNaN(() => distribution.Variance);
        if (!double.IsFinite(variance) || variance < 0)
        {
            throw new ModelException(
                $"Math.NET gives no finite variance for {distribution}. Use Shock.Finite or Shock.FromSample."
            );
        }
        double mean = OrNaN(() => distribution.Mean);
        if (variance == 0 && double.IsFinite(mean))
            return new([.. Weights.Select(_ => mean)]);

        // Math.NET's distribution function is missing or NaN for some distributions, so the density is the second source.
        double spread = Math.Sqrt(variance);
        double[]? quantiles = Invert(distribution, mean, spread, distribution.CumulativeDistribution);
        if (quantiles is null || !AgreesWithDensity(distribution, quantiles))
            quantiles = FromDensity(distribution, mean, spread);
        if (quantiles is null)
        {
            throw new ModelException(
                $"Math.NET gives no usable distribution function or density for {distribution}. "
                    + "Use Shock.FromSample on draws from it."
            );
        }

        double tabulatedMean = quantiles.Zip(Weights, (value, weight) => value * weight).Sum();
        double[] squares = [.. quantiles.Zip(Weights, (value, weight) => weight * Math.Pow(value - tabulatedMean, 2))];
        if ((squares[0] + squares[^1]) * PointsPerScore > LargestTailShare * squares.Sum())
        {
            throw new ModelException(
                $"The tails of {distribution} are too heavy to integrate: much of its variance comes from events rarer than "
                    + "one in 10^12. Truncate it, and use Shock.FromSample."
            );
        }
        return new(quantiles) { IsBounded = (double.IsFinite(distribution.Minimum), double.IsFinite(distribution.Maximum)) };
    }

    public double At(double score) => spline.At(Math.Clamp(score, -Reach, Reach));

    /// <summary>The normal score of a value, or the end of the table that it lies beyond.</summary>
    public double ScoreOf(double value) =>
        value <= Quantiles[0] ? -Reach
        : value >= Quantiles[^1] ? Reach
        : MathNet.Numerics.RootFinding.Bisection.FindRoot(
            score => (At(score) - value) / (Quantiles[^1] - Quantiles[0]),
            -Reach,
            Reach,
            1e-10
        );

    private static double OrNaN(Func<double> value)
    {
        try
        {
            return value();
        }
        catch (Exception failure)
            when (failure is NotSupportedException or NotImplementedException or ArgumentException or ArithmeticException)
        {
            // This is how Math.NET says that it has no such value.
            return double.NaN;
        }
    }

    /// <summary>Bisects for each quantile, between the one before it and the bound from Cantelli's inequality.</summary>
    private static double[]? Invert(IContinuousDistribution distribution, double mean, double spread, Func<double, double> cdf)
    {
        double[] quantiles = new double[Weights.Length];
        double low = Math.Max(OrNaN(() => distribution.Minimum), mean - 10 * FarthestDeviations * spread);
        double top = OrNaN(() => distribution.Maximum);
        for (int i = 0; i < quantiles.Length; i++)
        {
            double chance = Normal.CDF(0, 1, ScoreAxis.Points[i]);
            double high = Math.Min(top, mean + 2 * spread / Math.Sqrt(1 - chance));
            for (int step = 0; step < 200 && high - low > 1e-13 * Math.Abs(high) && high - low > 1e-40 * spread; step++)
            {
                double middle = (low + high) / 2;
                double below = OrNaN(() => cdf(middle));
                if (double.IsNaN(below))
                    return null;
                if (below < chance)
                    low = middle;
                else
                    high = middle;
            }
            quantiles[i] = (low + high) / 2;
        }
        return quantiles.All(double.IsFinite) ? quantiles : null;
    }

    /// <summary>Whether the density, where there is one, puts the right chance between quantiles near the middle.</summary>
    private static bool AgreesWithDensity(IContinuousDistribution distribution, double[] quantiles)
    {
        int misses = 0;
        for (int i = Centre - 2 * PointsPerScore; i < Centre + 2 * PointsPerScore; i++)
        {
            int cell = i;
            double mass = OrNaN(() => Mass(distribution, quantiles[cell], quantiles[cell + 1]));
            double expected = Normal.CDF(0, 1, ScoreAxis.Points[i + 1]) - Normal.CDF(0, 1, ScoreAxis.Points[i]);
            if (double.IsFinite(mass) && Math.Abs(mass / expected - 1) > CellTolerance)
                misses++;
        }

        // Next to a pole of the density the integral itself is inexact, so a quarter of the cells agreeing is enough.
        return misses < 3 * PointsPerScore;
    }

    /// <summary>
    /// Integrates the density over cells that widen away from the mean and from a finite end, and inverts the sums.
    /// </summary>
    private static double[]? FromDensity(IContinuousDistribution distribution, double mean, double spread)
    {
        double bottom = Math.Max(OrNaN(() => distribution.Minimum), mean - FarthestDeviations * spread);
        double top = Math.Min(OrNaN(() => distribution.Maximum), mean + FarthestDeviations * spread);
        if (!(bottom < top))
            return null;

        // From e^−30 to e^14 standard deviations, each 5 % beyond the one before.
        double[] distances = [.. Enumerable.Range(-600, 881).Select(step => spread * Math.Exp(step / 20.0))];
        var edges = new Axis([
            .. distances
                .SelectMany(distance => new[] { mean - distance, mean + distance, bottom + distance, top - distance })
                .Where(edge => edge > bottom && edge < top)
                .Union([bottom, top])
                .Order(),
        ]);
        double[] below = new double[edges.Points.Length];
        for (int i = 1; i < below.Length; i++)
        {
            int cell = i;
            below[i] = below[i - 1] + OrNaN(() => Mass(distribution, edges.Points[cell - 1], edges.Points[cell]));
        }
        if (!(Math.Abs(below[^1] - 1) < TotalTolerance))
            return null;
        return Invert(distribution, mean, spread, x =>
        {
            int cell = edges.Cell(x);
            return (below[cell] + Mass(distribution, edges.Points[cell], x)) / below[^1];
        });
    }

    private static double Mass(IContinuousDistribution distribution, double from, double to) =>
        to > from ? GaussLegendreRule.Integrate(distribution.Density, from, to, 4) : 0;
}
