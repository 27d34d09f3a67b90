using MathNet.Numerics.LinearAlgebra;

namespace Sperl.Portfolio;

/// <summary>
/// Finds why a covariance has no inverse. Such a market seems to offer a sure profit, so no position is large enough.
/// </summary>
internal static class Singularity
{
    // Wide enough to catch a repeated column that was rescaled and rounded, and far below two funds on one index.
    private const double Unexplained = 1e-7;

    /// <summary>The cause and the remedy, or null for a sound covariance.</summary>
    public static string? Explain(Matrix<double> covariance, IReadOnlyList<string> assets)
    {
        if (!covariance.ForAll(double.IsFinite))
            return "the returns are too large to square. Check the prices for a misplaced decimal point";
        if (assets.Where((_, i) => covariance[i, i] < 1e-24).ToList() is { Count: > 0 } constant)
        {
            return $"the return of {string.Join(", ", constant)} never varies. "
                + "Leave it out: the riskless rate already stands for cash";
        }

        // Cholesky, one asset at a time, which shows the first that the earlier ones explain.
        var factor = CreateMatrix.Dense<double>(assets.Count, assets.Count);
        for (int i = 0; i < assets.Count; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double rest = covariance[i, j];
                for (int k = 0; k < j; k++)
                    rest -= factor[i, k] * factor[j, k];
                if (j == i && rest < Unexplained * covariance[i, i])
                {
                    return $"the return of {assets[i]} is a combination of {Partners(covariance, assets, i)}. "
                        + "Leave one out, or use shrinkage";
                }

                factor[i, j] = j == i ? Math.Sqrt(rest) : rest / factor[j, j];
            }
        }
        return null;
    }

    private static string Partners(Matrix<double> covariance, IReadOnlyList<string> assets, int asset)
    {
        var loadings = covariance.SubMatrix(0, asset, 0, asset).Solve(covariance.Column(asset, 0, asset));
        return string.Join(
            ", ",
            assets
                .Take(asset)
                .Where((_, i) => Math.Abs(loadings[i]) * Math.Sqrt(covariance[i, i] / covariance[asset, asset]) > 0.01)
        );
    }
}
