namespace Sperl.Portfolio;

/// <summary>
/// Finds why a covariance has no inverse. Such a market seems to offer a sure profit, so no position is large enough.
/// </summary>
internal static class Singularity
{
    /// <summary>Returns that vary by less than 1e-12 differ only by the rounding of their prices.</summary>
    public const double ZeroVariance = 1e-24;

    // The least share of an asset's variance that the others must leave unexplained.
    // Wide enough to catch a repeated column that was rescaled and rounded, and far below two funds on one index.
    private const double Unexplained = 1e-7;

    // Only for the message: the least standardised loading that is named, and an R² too far above 1 to be rounding.
    private const double LeastLoading = 0.01;
    private const double ImpossibleFit = 1.001;

    /// <summary>The cause and the remedy, or null for a sound covariance.</summary>
    public static string? Explain(double[][] covariance, IReadOnlyList<string> assets, CancellationToken cancellation = default)
    {
        if (covariance.Any(row => !double.IsFinite(Spans.SumOfMagnitudes(row))))
            return "the returns are too large to square. Check the prices for a misplaced decimal point";
        if (assets.Where((_, i) => covariance[i][i] < -ZeroVariance).FirstOrDefault() is { } negative)
            return $"the variance of {negative} is negative";
        string[] constant = [.. assets.Where((_, i) => covariance[i][i] < ZeroVariance)];
        if (constant.Length > 0)
        {
            return $"the return of {string.Join(", ", constant)} never varies. "
                + "Leave it out: the riskless rate already stands for cash";
        }

        // The factor stops at the first asset that the earlier ones explain.
        var factor = Cholesky.Of(covariance, Unexplained, cancellation);
        int asset = factor.Size;
        if (asset == assets.Count)
            return null;
        double[] loadings = covariance[asset][..asset];
        factor.Solve(loadings);
        var partners = assets
            .Take(asset)
            .Where((_, i) => Math.Abs(loadings[i]) * Math.Sqrt(covariance[i][i] / covariance[asset][asset]) > LeastLoading);
        if (Spans.Dot(loadings, covariance[asset]) > ImpossibleFit * covariance[asset][asset])
            return $"no returns can have these correlations between {assets[asset]} and {string.Join(", ", partners)}";
        return $"the return of {assets[asset]} is a combination of {string.Join(", ", partners)}. "
            + "Leave one out, or use shrinkage";
    }
}
