using MathNet.Numerics.LinearAlgebra;

namespace Sperl.Portfolio;

/// <summary>
/// How much the positions would change with another history of the same length. It usually dwarfs any learning error.
/// </summary>
public static class EstimationRisk
{
    private const int Resamples = 300;

    /// <summary>
    /// The standard error of each asset's position in the last period, at the initial wealth. It is the delta method's, without
    /// assuming normal returns; under constraints or shrinkage it is a bootstrap's, itself good to about 4 %.
    /// </summary>
    /// <param name="problem">One in a resampled market.</param>
    /// <param name="seed">For the bootstrap.</param>
    public static Vec StandardErrors(PortfolioProblem problem, int seed = 1)
    {
        ArgumentNullException.ThrowIfNull(problem);
        var rows = problem.Market.History
            ?? throw new SperlException("A normal market is given, not estimated, so it has no standard errors.");
        bool smooth = problem.Investor is { LongOnly: false, MaxLeverage: null } && problem.Market.Shrinkage == 0;
        var positions = Moments.Of(
            smooth ? Influences(problem, rows) : Bootstrap(problem, rows, new Random(seed)),
            problem.AssetCount
        );
        if (positions.Count < 2)
            throw new SperlException("The history is too short to put a standard error on the positions.");
        return Vec.Of(
            (positions.Covariance().Diagonal() / (smooth ? rows.Length : 1)).PointwiseMaximum(0).PointwiseSqrt().ToArray()
        );
    }

    /// <summary>How each observation pulls on u = Σ⁻¹m / γ, through both the mean and the covariance.</summary>
    private static IEnumerable<double[]> Influences(PortfolioProblem problem, double[][] rows)
    {
        var (market, gamma) = (problem.Market, problem.Investor.InitialGamma);
        var inverse = market.PeriodCovariance.Inverse();
        var position = inverse * problem.ExcessMean / gamma;
        return rows.Select(row => CreateVector.DenseOfArray(row) - market.PeriodMean)
            .Select(gap => (inverse * gap * (1 / gamma - gap * position)).ToArray());
    }

    private static IEnumerable<double[]> Bootstrap(PortfolioProblem problem, double[][] rows, Random random)
    {
        var (low, high) = problem.Limits(problem.Investor.Wealth);
        for (int resample = 0; resample < Resamples; resample++)
        {
            var moments = Moments.Of(random.GetItems(rows, rows.Length), problem.AssetCount);
            var covariance = moments.Covariance(problem.Market.Shrinkage);
            if (Singularity.Explain(covariance, problem.Market.Assets) is null)
            {
                yield return
                [
                    .. OnePeriod
                        .Optimum(
                            moments.Mean - (problem.Growth - 1),
                            covariance,
                            problem.Investor.InitialGamma,
                            longOnly: low == 0
                        )
                        .Select(amount => Math.Min(amount, high)),
                ];
            }
        }
    }
}
