using MathNet.Numerics.LinearAlgebra;

namespace Sperl.Portfolio;

/// <summary>
/// The law of one period's returns on the risky assets. Periods are independent. Its covariance is never singular.
/// </summary>
public sealed class Market
{
    private const int MostAssets = 2000;

    private readonly double[] means,
        root;

    private Market(
        IReadOnlyList<string> assets,
        double periodsPerYear,
        Vector<double> mean,
        Matrix<double> covariance,
        double[][]? history,
        double shrinkage
    )
    {
        if (Singularity.Explain(covariance, assets) is { } cause)
            throw new ModelException($"The covariance of the returns is singular: {cause}.");
        (Assets, PeriodsPerYear, PeriodMean, PeriodCovariance, History, Shrinkage) = (
            [.. assets],
            periodsPerYear,
            mean,
            covariance,
            history,
            shrinkage
        );
        (means, root) = (mean.ToArray(), covariance.Cholesky().Factor.ToRowMajorArray());
    }

    /// <summary>The assets' names.</summary>
    public IReadOnlyList<string> Assets { get; }

    /// <summary>1 / Δt.</summary>
    public double PeriodsPerYear { get; }

    /// <summary>How many returns the market was estimated from; null for a normal market.</summary>
    public int? Observations => History?.Length;

    /// <summary>The share by which the history's correlations are moved toward 0.</summary>
    public double Shrinkage { get; }

    /// <summary>Each asset's annual mean return.</summary>
    public Vec Mean => Vec.Of((PeriodMean * PeriodsPerYear).ToArray());

    /// <summary>Each asset's annual volatility.</summary>
    public Vec Volatility => Vec.Of((PeriodCovariance.Diagonal() * PeriodsPerYear).PointwiseSqrt().ToArray());

    internal Vector<double> PeriodMean { get; }

    internal Matrix<double> PeriodCovariance { get; }

    internal double[][]? History { get; }

    /// <summary>One asset whose return is μΔt + σΔW, as in the paper.</summary>
    /// <param name="mean">μ, annual.</param>
    /// <param name="volatility">σ, annual.</param>
    /// <param name="periodsPerYear">1 / Δt.</param>
    public static Market Normal(double mean, double volatility, double periodsPerYear) =>
        Normal(
            ["risky"],
            mean,
            new[,]
            {
                { Math.Pow(Rule.Positive(volatility), 2) },
            },
            periodsPerYear
        );

    /// <summary>Several assets with jointly normal returns.</summary>
    /// <param name="assets">Their names.</param>
    /// <param name="mean">Annual, one for each asset.</param>
    /// <param name="covariance">Annual and symmetric.</param>
    /// <param name="periodsPerYear">1 / Δt.</param>
    public static Market Normal(IReadOnlyList<string> assets, Vec mean, double[,] covariance, double periodsPerYear)
    {
        ArgumentNullException.ThrowIfNull(assets);
        ArgumentNullException.ThrowIfNull(covariance);
        Rule.Positive(periodsPerYear);
        Rule.Holds(
            mean,
            mean.Length == assets.Count && mean.Length > 0 && mean.All(double.IsFinite),
            "be one finite number for each asset"
        );
        var matrix = CreateMatrix.DenseOfArray(covariance);
        if (
            matrix.RowCount != mean.Length
            || matrix.ColumnCount != mean.Length
            || !((matrix - matrix.Transpose()).L1Norm() <= 1e-12 * matrix.L1Norm())
        )
        {
            throw new ArgumentException(
                $"The covariance must be a finite, symmetric {mean.Length} × {mean.Length} matrix.",
                nameof(covariance)
            );
        }

        return new(
            assets,
            periodsPerYear,
            CreateVector.DenseOfEnumerable(mean) / periodsPerYear,
            matrix / periodsPerYear,
            null,
            0
        );
    }

    /// <summary>Draws each period's returns from the rows of a history. The covariance therefore divides by n.</summary>
    /// <param name="history">The prices.</param>
    /// <param name="periodsPerYear">How many rows make a year.</param>
    /// <param name="shrinkage">
    /// From 0 to 1: the chance that a period draws each asset from a different row, which scales every correlation by
    /// 1 − shrinkage and leaves means and volatilities alone. Null estimates the best value (Schäfer and Strimmer, 2005).
    /// </param>
    public static Market Resampled(PriceHistory history, double periodsPerYear, double? shrinkage = 0)
    {
        ArgumentNullException.ThrowIfNull(history);
        return Resampled(history.Assets, history.Returns, periodsPerYear, shrinkage);
    }

    internal static Market Resampled(IReadOnlyList<string> assets, double[][] returns, double periodsPerYear, double? shrinkage)
    {
        Rule.Positive(periodsPerYear);
        Rule.Holds(shrinkage, shrinkage is null or (>= 0 and <= 1), "be between 0 and 1");
        if (assets.Count > MostAssets)
        {
            throw new SperlException(
                $"A market of {assets.Count:N0} assets is beyond the limit of {MostAssets:N0}. Choose fewer."
            );
        }

        if (returns.Length <= assets.Count && shrinkage == 0)
        {
            throw new ModelException(
                $"The covariance of the returns is singular: {returns.Length} returns are too few for the "
                    + $"{assets.Count} assets {string.Join(", ", assets.Take(30))}. "
                    + "Choose fewer assets, give more rows, or use shrinkage."
            );
        }
        var moments = Moments.Of(returns, assets.Count);
        double share = shrinkage ?? EstimateShrinkage(returns, moments);
        return new(assets, periodsPerYear, moments.Mean, moments.Covariance(share), returns, share);
    }

    internal void Draw(Random random, Span<double> returns)
    {
        if (History is { } rows)
        {
            bool apart = Shrinkage > 0 && random.NextDouble() < Shrinkage;
            rows[random.Next(rows.Length)].CopyTo(returns);
            for (int i = 1; apart && i < returns.Length; i++)
                returns[i] = rows[random.Next(rows.Length)][i];
            return;
        }
        for (int i = 0; i < returns.Length; i++)
            returns[i] = MathNet.Numerics.Distributions.Normal.Sample(random, 0, 1);
        for (int i = returns.Length - 1; i >= 0; i--)
        {
            double sum = means[i];
            for (int j = 0; j <= i; j++)
                sum += root[i * returns.Length + j] * returns[j];
            returns[i] = sum;
        }
    }

    /// <summary>The sampling variance of the correlations, as a share of their squares.</summary>
    private static double EstimateShrinkage(double[][] returns, Moments moments)
    {
        var (mean, spread) = (moments.Mean, moments.Covariance().Diagonal().PointwiseSqrt());
        var scores = CreateMatrix.Dense(returns.Length, mean.Count, (row, i) =>
            spread[i] > 0 ? (returns[row][i] - mean[i]) / spread[i] : 0
        );
        var squares = scores.PointwisePower(2);
        double signal = (scores.TransposeThisAndMultiply(scores) / returns.Length)
            .StrictlyLowerTriangle()
            .PointwisePower(2)
            .Enumerate()
            .Sum();
        double fourth = (squares.TransposeThisAndMultiply(squares) / returns.Length).StrictlyLowerTriangle().Enumerate().Sum();
        return signal > 0 ? Math.Clamp((fourth - signal) / (returns.Length - 1) / signal, 0, 1) : 0;
    }
}
