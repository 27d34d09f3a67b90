using MathNet.Numerics.Statistics;
using Sperl.Portfolio;

namespace Sperl.Tests;

public sealed class HistoryTests
{
    [Theory]
    [InlineData(0.0)]
    [InlineData(null)]
    public void The_backtest_never_reads_a_price_from_its_future(double? shrinkage)
    {
        double[][] real = Histories.Returns(100, 2);
        double[][] other = Histories.Returns(100, 2, seed: 2);
        IReadOnlyList<BacktestWindow> Walk(double[][] returns) =>
            Backtest.Run(Histories.Of(returns), 52, new() { Periods = 10 }, new() { WarmUp = 30, Shrinkage = shrinkage });
        var windows = Walk(real);

        for (int window = 0, start = 30; window < windows.Count; window++, start += 10)
        {
            var newFuture = Walk([.. real[..start], .. other[start..]]);
            newFuture.Take(window).Should().Equal(windows.Take(window));
            newFuture[window].Amounts.Should().Equal(windows[window].Amounts);
            Walk([.. real[..(start - 1)], .. other[(start - 1)..]])[window]
                .Amounts.Should()
                .NotEqual(windows[window].Amounts, "the latest known price counts");
        }
        windows.Should().HaveCount(7);
    }

    [Fact]
    public void The_backtest_plays_three_strategies_on_the_returns_that_followed()
    {
        var window = Backtest
            .Run(
                Histories.Of([
                    [0.27],
                    [-0.13],
                    [0.12],
                    [-0.08],
                ]),
                1,
                new() { Periods = 2 }
            )
            .Single();

        double u = 0.05 / (1.2 * 0.04);
        window.Equilibrium.Should().BeApproximately((1.02 + u / 1.02 * 0.1) * 1.02 - u * 0.1, 1e-12);
        window.OnePeriod.Should().BeApproximately((1.02 + u * 0.1) * 1.02 - u * 0.1, 1e-12);
        window.BuyAndHold.Should().BeApproximately(1.12 * 0.92, 1e-12);
    }

    [Theory]
    [InlineData(0, null)]
    [InlineData(0.5, null)]
    [InlineData(0, 0.6)]
    [Trait("Category", "Slow")]
    public void The_standard_error_is_the_spread_of_the_position_over_other_histories(double shrinkage, double? budget)
    {
        var investor = new Investor
        {
            Periods = 1,
            Gamma = 5,
            Wealth = 3,
            MaxLeverage = budget,
            RelativeGamma = true,
        };
        PortfolioProblem From(int seed) =>
            new(Market.Resampled(Histories.Of(Histories.Returns(1000, 4, seed)), 52, shrinkage), investor);
        double spread = Enumerable
            .Range(1, 200)
            .Select(seed => ExactPortfolio.Solve(From(seed)).Policy.Act(0, 3)[0])
            .StandardDeviation();

        // 200 histories fix the spread to 5 %, and the estimate has an error of 5 % too.
        EstimationRisk.StandardErrors(From(0))[0].Should().BeApproximately(spread, 3 * 0.07 * spread);
    }

    [Fact]
    public void A_singular_covariance_is_refused_naming_the_assets_and_the_remedy()
    {
        double[][] returns = Histories.Returns(20, 3);
        static void ShouldRefuse(IEnumerable<double[]> rows, string message) =>
            rows.Invoking(all => Market.Resampled(Histories.Of(all), 52)).Should().Throw<ModelException>().WithMessage(message);

        ShouldRefuse(
            returns.Select(row => (double[])[.. row, row[1]]),
            "*D is a combination of B. Leave one out, or use shrinkage."
        );
        ShouldRefuse(returns.Select(row => (double[])[.. row, 0]), "*D never varies. Leave it out*");
        ShouldRefuse(returns.Take(3), "*3 returns are too few for the 3 assets A, B, C*shrinkage*");
    }

    [Fact]
    public void Shrinkage_mends_a_singular_covariance_and_is_estimated_lower_from_more_rows()
    {
        double Estimated(int rows) => Market.Resampled(Histories.Of(Histories.Returns(rows, 12)), 52, shrinkage: null).Shrinkage;

        // With correlations of 0.36, the best share is about (1 + 0.36²) / (n · 0.36²).
        Estimated(2000).Should().BeApproximately(1.13 / (2000 * 0.13), 0.001);
        Estimated(10).Should().BeGreaterThan(0.2);
    }
}
