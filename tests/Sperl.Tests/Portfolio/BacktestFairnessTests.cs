using Sperl.Portfolio;

namespace Sperl.Tests;

public sealed class BacktestFairnessTests
{
    [Theory]
    [InlineData(1, new[] { -0.3, -0.3, -0.3, -0.3, -0.3 }, 0)]
    [InlineData(1, new[] { -0.3, -0.3, -0.3, -0.3, -0.3 }, 0.002)]
    [InlineData(1, new[] { 0.5, 0.5, -3, 2, -0.1 }, 0.002)]
    [InlineData(0, new[] { 0.5, 0.5, -0.6, -0.6, -0.6 }, 0.002)]
    public void Strategies_that_hold_the_same_have_the_same_record_when_withdrawals_use_up_the_money(
        double wealth,
        double[] flows,
        double cost
    )
    {
        var investor = new Investor
        {
            Wealth = wealth,
            CashFlows = flows,
            FullyInvested = true,
        };

        var result = Backtest.Walk(Histories.Of(Histories.Returns(30, 1)), 52, investor, new() { WarmUp = 10, Cost = cost });

        var own = result.Strategies[0];
        (own.RuinedWindows, own.IsWipedOut).Should().Be((4, false));
        foreach (var other in result.Strategies.Skip(1))
        {
            other.Wealth.Should().Equal(own.Wealth, (a, b) => Math.Abs(a - b) < 1e-9);
            other.Turnover.Should().BeApproximately(own.Turnover, 1e-6);
            (other.Ruin, other.RuinedWindows).Should().Be((own.Ruin, 4));
        }
        result.Windows.Should().OnlyContain(window => Math.Abs(window.BuyAndHold - window.Equilibrium) < 1e-9);
        result.Warnings.Should().ContainMatch("Withdrawals use up all the money*equal weights in 4*");
    }

    [Fact]
    public void Running_out_of_money_is_ruin_but_leaves_the_return_of_the_asset()
    {
        var history = Histories.Of(new[] { 0.27, -0.13, 0.1, 0.1, 0.1, 0.1 }.Select(value => new[] { value }));
        var investor = new Investor
        {
            Periods = 4,
            Contribution = -0.6,
            FullyInvested = true,
        };

        var own = Backtest.Walk(history, 1, investor, new() { WarmUp = 2 }).Strategies[0];

        // 1 becomes 0.5, and then −0.05.
        own.Ruin.Should().Be(history.Dates[4]);
        own.AnnualReturn.Should().BeApproximately(0.1, 1e-12);
        own.LargestDrawdown.Should().Be(0);
    }

    [Theory]
    [InlineData(243, 252)]
    [InlineData(261, 252)]
    [InlineData(52.18, 52)]
    public void Annual_figures_follow_the_calendar(double tradingDays, double nominal)
    {
        // A price that grows by 10 % in each calendar year, with a zigzag.
        var rows = Enumerable
            .Range(0, (int)(12 * tradingDays) / 2 * 2 + 1)
            .Select(row => (Day: (int)(row * 365.25 / tradingDays), Zigzag: 1 + row % 2 / 100.0))
            .Select(row => (new DateOnly(2000, 1, 3).AddDays(row.Day), Vec.Of(row.Zigzag * Math.Pow(1.1, row.Day / 365.25))));
        var allCash = new Investor
        {
            Periods = 500,
            Rate = 0.03,
            RelativeGamma = true,
            WeightRanges = [new("A", 0, 0)],
        };

        var result = Backtest.Walk(new(["A"], rows), nominal, allCash, new() { WarmUp = 10 });

        result.PeriodsPerYear.Should().BeApproximately(tradingDays, 0.1);
        result.Strategies[1].AnnualReturn.Should().BeApproximately(0.1, 1e-9);
        result.Strategies[1].Volatility.Should().BeApproximately(0.00995 * Math.Sqrt(tradingDays), 1e-3);
        result.Strategies[0].AnnualReturn.Should().BeApproximately(Math.Exp(0.03) - 1, 1e-5);
    }

    [Fact]
    public void A_cap_on_the_net_position_does_not_silence_the_warnings_of_a_large_gross_one()
    {
        var history = Histories.Of(Histories.Returns(30, 2));
        var investor = new Investor
        {
            Periods = 2,
            MaxLeverage = 1,
            WeightRanges = [new("A", 2.5, 2.5), new("B", -1.5, -1.5)],
        };

        var result = Backtest.Walk(history, 52, investor, new() { WarmUp = 10 });
        var solution = ExactPortfolio.Solve(new(Market.Resampled(history, 52), investor));

        result.Strategies[0].LargestLeverage.Should().BeApproximately(4, 1e-9);
        result.Strategies[0].LargestNetLeverage.Should().BeApproximately(1, 1e-9);
        result.Strategies[0].Weights[3].Should().Equal([2.5, -1.5], (a, b) => Math.Abs(a - b) < 1e-9);
        result.Warnings.Should().ContainMatch("*up to 4.0 times*only longs less shorts, which reach 1.0 times*");
        solution.Cautions.Select(caution => caution.Message).Should().ContainMatch("*4 times wealth*only longs less shorts*");
    }

    [Fact]
    public void The_drawdown_on_each_date_is_the_fall_from_the_peak_so_far()
    {
        var history = Histories.Of(new[] { 0.27, -0.13, 0.1, -0.2, -0.1, 0.5 }.Select(value => new[] { value }));

        var held = Backtest.Walk(history, 1, new() { Periods = 2 }, new() { WarmUp = 2 }).Strategies[1];

        held.Drawdown.Should().Equal([0, 0, 0.2, 0.28, 0], (a, b) => Math.Abs(a - b) < 1e-12);
    }
}
