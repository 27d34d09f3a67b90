namespace Sperl.Portfolio;

/// <summary>
/// The mean and variance, by regime, of what risky assets add to terminal wealth from some period on. It is exact for amounts
/// that do not depend on wealth.
/// </summary>
internal sealed class LaterGains(PortfolioProblem problem)
{
    private double[] means = new double[problem.Market.Laws.Length];
    private double[] variances = new double[problem.Market.Laws.Length];

    /// <summary>Once every period has been prepended.</summary>
    public TerminalWealth TerminalWealth =>
        TerminalWealth.Of(
            problem.RisklessWealth(0, problem.Investor.Wealth) + means[problem.Market.StartRegime],
            variances[problem.Market.StartRegime]
        );

    /// <summary>The covariance of each asset's return with the gains expected after it. It is zero without regimes.</summary>
    public double[] CovarianceWithReturns(MarketRegime regime)
    {
        double expected = regime.Expect(means);
        var covariance = new double[problem.AssetCount];
        foreach (var branch in regime.Branches)
            Spans.AddScaled(covariance, branch.Chance * (means[branch.Next] - expected), branch.Returns.Mean);
        return covariance;
    }

    /// <summary>Puts one more period in front, by the law of total variance.</summary>
    public void Prepend(int time, Func<int, double[]> amountsInRegime)
    {
        var earlierMeans = new double[means.Length];
        var earlierVariances = new double[means.Length];
        foreach (var (index, regime) in problem.Market.Laws.Index())
        {
            double[] compounded = Spans.Scaled(amountsInRegime(index), problem.Compounding(time));
            earlierMeans[index] = Spans.Dot(compounded, problem.Excess(regime.Mean)) + regime.Expect(means);
            foreach (var (chance, next, returns) in regime.Branches)
            {
                double surprise = Spans.Dot(compounded, problem.Excess(returns.Mean)) + means[next] - earlierMeans[index];
                double within = Matrices.Quadratic(returns.Covariance, compounded) + variances[next];
                earlierVariances[index] += chance * (within + surprise * surprise);
            }
        }
        means = earlierMeans;
        variances = earlierVariances;
    }
}
