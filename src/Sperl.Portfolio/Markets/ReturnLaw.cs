using System.Runtime.CompilerServices;
using MathNet.Numerics.Distributions;

namespace Sperl.Portfolio;

/// <summary>The distribution of one period's returns.</summary>
internal abstract class ReturnLaw(double[] mean, double[][] covariance)
{
    public double[] Mean { get; } = mean;

    public double[][] Covariance { get; } = covariance;

    /// <summary>How many different returns there can be.</summary>
    public abstract double OutcomeCount { get; }

    public abstract void Draw(Random random, Span<double> returns);

    /// <summary>
    /// Draws amounts · returns from one uniform number. Nearby numbers give similar results, so that they can be stratified.
    /// </summary>
    public abstract double Earn(ReadOnlySpan<double> amounts, double uniform, Random random);

    /// <summary>The chance that weights · returns is at most this level.</summary>
    public abstract double ChanceBelow(double[] weights, double level);
}

/// <summary>Jointly normal returns. With a covariance of zero they are certain.</summary>
internal sealed class NormalReturns(double[] mean, double[][] covariance) : ReturnLaw(mean, covariance)
{
    private Cholesky? factor;

    public bool IsCertain { get; } = covariance.All(row => Spans.SumOfMagnitudes(row) == 0);

    public override double OutcomeCount => IsCertain ? 1 : double.PositiveInfinity;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double Earn(ReadOnlySpan<double> amounts, double uniform, Random random)
    {
        double deviation = Math.Sqrt(Math.Max(0, Matrices.Quadratic(Covariance, amounts)));
        return Spans.Dot(amounts, Mean) + deviation * NormalQuantile.Of(uniform);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Draw(Random random, Span<double> returns)
    {
        if (IsCertain)
        {
            Mean.CopyTo(returns);
            return;
        }
        for (int i = 0; i < returns.Length; i++)
            returns[i] = StandardNormal(random);
        factor ??= Cholesky.Of(Covariance);
        for (int i = returns.Length - 1; i >= 0; i--)
            returns[i] = Mean[i] + Spans.Dot(factor.Row(i), returns);
    }

    public override double ChanceBelow(double[] weights, double level)
    {
        double expected = Spans.Dot(weights, Mean);
        double deviation = Math.Sqrt(Matrices.Quadratic(Covariance, weights));
        if (deviation > 0)
            return Normal.CDF(expected, deviation, level);
        return expected <= level ? 1 : 0;
    }

    /// <summary>
    /// Marsaglia's polar method. Math.NET's gives the same numbers, but runs unoptimised for most of a short run.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double StandardNormal(Random random)
    {
        while (true)
        {
            double x = 2 * random.NextDouble() - 1;
            double y = 2 * random.NextDouble() - 1;
            double square = x * x + y * y;
            if (square is > 0 and < 1)
                return x * Math.Sqrt(-2 * Math.Log(square) / square);
        }
    }
}

/// <summary>One of some equally likely rows or, with the chance of the shrinkage, each asset from a row of its own.</summary>
internal sealed class SampledReturns(double[][] rows, Moments moments, double shrinkage)
    : ReturnLaw(moments.Mean(), moments.Covariance(shrinkage))
{
    private readonly double largest = rows.Max(row => Spans.LargestMagnitude(row));

    public double[][] Rows => rows;

    /// <summary>The rows in rising order of their sum, so that neighbours give most portfolios similar returns.</summary>
    public double[][] OrderedRows => field ??= [.. rows.OrderBy(row => row.Sum())];

    public double Shrinkage => shrinkage;

    public override double OutcomeCount => rows.Length;

    /// <summary>
    /// The sampling variance of the correlations, as a share of their squares (Schäfer and Strimmer, 2005, target D).
    /// </summary>
    public static double EstimateShrinkage(double[][] rows, Moments moments)
    {
        double[] mean = moments.Mean();
        double[][] covariance = moments.Covariance();
        double[] precision = [.. covariance.Select((row, i) => row[i] > 0 ? 1 / row[i] : 0)];
        double signal = 0;
        for (int i = 0; i < mean.Length; i++)
        {
            for (int j = 0; j < i; j++)
                signal += covariance[i][j] * covariance[i][j] * precision[i] * precision[j];
        }

        // The sum over pairs of squared scores needs only a running sum, so a row costs n and not n².
        double fourthMoments = 0;
        foreach (double[] row in rows)
        {
            double earlier = 0;
            for (int i = 0; i < mean.Length; i++)
            {
                double square = (row[i] - mean[i]) * (row[i] - mean[i]) * precision[i];
                fourthMoments += square * earlier / rows.Length;
                earlier += square;
            }
        }
        return signal > 0 ? Math.Clamp((fourthMoments - signal) / (rows.Length - 1) / signal, 0, 1) : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Draw(Random random, Span<double> returns)
    {
        bool independent = shrinkage > 0 && random.NextDouble() < shrinkage;
        rows[random.Next(rows.Length)].CopyTo(returns);
        for (int i = 1; independent && i < returns.Length; i++)
            returns[i] = rows[random.Next(rows.Length)][i];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double Earn(ReadOnlySpan<double> amounts, double uniform, Random random)
    {
        if (uniform >= shrinkage)
        {
            int row = (int)((uniform - shrinkage) / (1 - shrinkage) * rows.Length);
            return Spans.Dot(amounts, OrderedRows[Math.Min(row, rows.Length - 1)]);
        }
        double earned = 0;
        for (int asset = 0; asset < amounts.Length; asset++)
        {
            if (amounts[asset] != 0)
                earned += amounts[asset] * rows[random.Next(rows.Length)][asset];
        }
        return earned;
    }

    /// <summary>Counts whole rows only.</summary>
    public override double ChanceBelow(double[] weights, double level) =>
        -largest * Spans.SumOfMagnitudes(weights) > level
            ? 0
            : (double)rows.Count(row => Spans.Dot(weights, row) <= level) / rows.Length;
}
