namespace Sperl.Portfolio;

public sealed partial class Market
{
    // With fewer outcomes in a period than this, a fine grid of wealth resolves them one by one. Found by trial.
    private const int FewOutcomes = 100;

    /// <summary>How many different returns a period can have, in the regime with the fewest.</summary>
    internal double OutcomeCount => Laws.Min(regime => regime.Branches.Sum(branch => branch.Returns.OutcomeCount));

    internal bool HasFewOutcomes => OutcomeCount < FewOutcomes;

    /// <summary>
    /// The mean and covariance of the sum of this many periods' returns, each divided by their number. With regimes, the
    /// covariance includes that between periods.
    /// </summary>
    internal (double[] Mean, double[][] Covariance) MomentsOver(int periods, CancellationToken cancellation)
    {
        if (!Switches)
            return (First.Mean, First.Covariance);

        // By regime, of the periods from here on, by the law of total covariance.
        double[][] means = Matrices.Zeros(Laws.Length, Assets.Count);
        double[][][] covariances = Array.ConvertAll(Laws, _ => Matrices.Zeros(Assets.Count, Assets.Count));
        (double[] Mean, double[][] Covariance) Prepend(MarketRegime regime)
        {
            double[] mean = [.. regime.Mean];
            foreach (var branch in regime.Branches)
                Spans.AddScaled(mean, branch.Chance, means[branch.Next]);
            double[][] covariance = Matrices.Zeros(Assets.Count, Assets.Count);
            foreach (var (chance, next, returns) in regime.Branches)
            {
                Matrices.AddMatrix(covariance, chance, returns.Covariance);
                Matrices.AddMatrix(covariance, chance, covariances[next]);
                Matrices.AddOuter(covariance, chance, Spans.Difference(returns.Mean, Spans.Difference(mean, means[next])));
            }
            return (mean, covariance);
        }
        for (int period = 0; period < periods; period++)
        {
            cancellation.ThrowIfCancellationRequested();
            var earlier = Array.ConvertAll(Laws, Prepend);
            means = Array.ConvertAll(earlier, moments => moments.Mean);
            covariances = Array.ConvertAll(earlier, moments => moments.Covariance);
        }
        return (
            Spans.Scaled(means[StartRegime], 1.0 / periods),
            Array.ConvertAll(covariances[StartRegime], row => Spans.Scaled(row, 1.0 / periods))
        );
    }

    /// <summary>The market of one asset, whose excess return is that of these weights.</summary>
    /// <param name="weights">By asset.</param>
    /// <param name="riskless">What to take off this market's returns to get excess ones.</param>
    /// <param name="cancellation">Stops the work.</param>
    internal Market OfFund(double[] weights, double riskless, CancellationToken cancellation)
    {
        double Excess(double[] returns) => Spans.Dot(weights, returns) - riskless * weights.Sum();
        IEnumerable<Branch> Project(Branch branch)
        {
            var law = branch.Returns;
            Branch Normal(double share, double variance) =>
                new(
                    share * branch.Chance,
                    branch.Next,
                    new NormalReturns(
                        [Excess(law.Mean)],
                        [
                            [variance],
                        ]
                    )
                );
            if (law is not SampledReturns sample)
            {
                yield return Normal(1, Matrices.Quadratic(law.Covariance, weights));
                yield break;
            }

            // As on the grid, returns that shrinkage draws from different rows count as normal.
            double independent = weights.Length > 1 ? sample.Shrinkage : 0;
            if (independent > 0)
                yield return Normal(independent, weights.Select((weight, i) => weight * weight * law.Covariance[i][i]).Sum());
            double[][] rows = Array.ConvertAll(sample.Rows, row => new[] { Excess(row) });
            if (independent < 1)
            {
                yield return new(
                    (1 - independent) * branch.Chance,
                    branch.Next,
                    new SampledReturns(rows, Moments.Of(rows, 1, cancellation), 0)
                );
            }
        }
        MarketRegime[] laws = Array.ConvertAll(Laws, regime => new MarketRegime([.. regime.Branches.SelectMany(Project)]));
        return new(["fund"], PeriodsPerYear, Regimes, laws, StartRegime, hasExcessReturns: true, cancellation);
    }
}
