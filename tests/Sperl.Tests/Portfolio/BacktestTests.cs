using MathNet.Numerics.Statistics;
using Sperl.Portfolio;

namespace Sperl.Tests;

public sealed class BacktestTests
{
    private static readonly Investor Bounded = new()
    {
        Periods = 4,
        Gamma = 8,
        MaxLeverage = 1,
        RelativeGamma = true,
    };

    [Theory]
    [InlineData(null)]
    [InlineData(0.01)]
    public void No_decision_of_a_backtest_sees_even_one_period_ahead(double? targetDeviation)
    {
        double[][] real = Histories.Returns(42, 2);
        var options = new BacktestOptions
        {
            WarmUp = 30,
            TargetDeviation = targetDeviation,
            Shrinkage = null,
        };

        // If the amounts are fixed before a return is known, wealth is linear in that return.
        for (int period = 30; period < 42; period++)
        {
            double WealthAfter(double shift)
            {
                double[][] returns = [.. real[..period], [real[period][0] + shift, real[period][1]], .. real[(period + 1)..]];
                var investor = Bounded with { MaxLeverage = null };
                return Backtest.Walk(Histories.Of(returns), 52, investor, options).Strategies[0].Wealth[period - 29];
            }
            (WealthAfter(0.03) - WealthAfter(0))
                .Should()
                .BeApproximately(WealthAfter(0) - WealthAfter(-0.03), 1e-12)
                .And.NotBe(0);
        }
    }

    [Fact]
    public void The_warm_up_is_longer_than_three_years_where_a_covariance_needs_it()
    {
        var history = Histories.Of(Histories.Returns(20, 5));

        var result = Backtest.Walk(history, periodsPerYear: 1, new() { Periods = 2 }, new());

        result.Dates[0].Should().Be(history.Dates[6]);
    }

    [Fact]
    public void The_figures_of_buy_and_hold_are_those_of_the_price()
    {
        double[] played = [0.1, -0.2, -0.1, 0.5, 0.04];
        var history = Histories.Of([
            [0.27],
            [-0.13],
            .. played.Select(value => new[] { value }),
        ]);

        var result = Backtest.Walk(history, 2, new() { Periods = 2, Wealth = 100 }, new() { WarmUp = 2 });

        var held = result.Strategies[1];
        result.Windows.Should().HaveCount(2, "the fifth period starts a window that is cut short");
        result.Dates.Should().Equal(history.Dates.Skip(2));
        held.Wealth.Should().Equal([100, 110, 88, 79.2, 118.8, 123.552], (a, b) => Math.Abs(a - b) < 1e-9);
        held.AnnualReturn.Should().BeApproximately(Math.Pow(1.23552, 2 / 5.0) - 1, 1e-12);
        held.Volatility.Should().BeApproximately(played.StandardDeviation() * Math.Sqrt(2), 1e-12);
        held.SharpeRatio.Should().BeApproximately((0.068 - 0.01) * 2 / held.Volatility, 1e-12);
        held.LargestDrawdown.Should().BeApproximately(0.28, 1e-12);
        held.LargestLeverage.Should().BeApproximately(1, 1e-12);
        held.Turnover.Should().Be(0);
    }

    [Fact]
    public void Costs_are_paid_on_what_is_traded_and_never_borrowed_for()
    {
        var history = Histories.Of([.. Histories.Returns(5, 2), [0.2, -0.2], [0, 0]]);
        var investor = new Investor
        {
            Periods = 1,
            FullyInvested = true,
            MaxWeight = 0.5,
        };

        var result = Backtest.Walk(history, 1, investor, new() { WarmUp = 5, Cost = 0.01 });

        // Buying x costs 0.01x. Going back from 60:40 to halves trades a fifth of wealth.
        foreach (var halves in new[] { result.Strategies[0], result.Strategies[2] })
        {
            halves.Wealth.Should().Equal([1, 1 / 1.01, 0.998 / 1.01], (a, b) => Math.Abs(a - b) < 1e-12);
            halves.Turnover.Should().BeApproximately(0.2 / 2, 1e-12);
            halves.LargestLeverage.Should().BeApproximately(1, 1e-12);
        }
        result.Strategies[1].Wealth[^1].Should().BeApproximately(1 / 1.01, 1e-12);
    }

    [Fact]
    public void Contributions_count_in_a_windows_wealth_but_are_no_return()
    {
        var history = Histories.Of([
            [0.27],
            [-0.13],
            [0.1],
            [0.2],
        ]);

        var result = Backtest.Walk(
            history,
            1,
            new()
            {
                Periods = 2,
                FullyInvested = true,
                Contribution = 1,
            }
        );

        result.Windows[0].Equilibrium.Should().BeApproximately((1.1 + 1) * 1.2 + 1, 1e-12);
        result.Windows[0].BuyAndHold.Should().BeApproximately((1.1 + 1) * 1.2 + 1, 1e-12);
        result.Strategies[0].Wealth[^1].Should().BeApproximately(1.1 * 1.2, 1e-12);
    }

    [Fact]
    public void Wealth_below_zero_is_ruin_even_if_the_window_ends_well()
    {
        var history = Histories.Of([
            [0.27],
            [-0.13],
            [-0.2],
            [0.9],
        ]);

        var result = Backtest.Walk(history, 1, new() { Periods = 2, Gamma = 0.125 });

        var own = result.Strategies[0];
        result.Windows[0].Equilibrium.Should().BeGreaterThan(5);
        (own.Ruin, own.AnnualReturn, own.LargestDrawdown, own.SharpeRatio).Should().Be((history.Dates[3], -1, 1, null));
        own.Wealth.Should().Equal(1, 0, 0);
        own.LargestLeverage.Should().BeApproximately(10 / 1.02, 1e-9);
        result.Warnings.Should().ContainMatch("*ruined on 2000-01-28*1 of 1 windows*").And.ContainMatch("*up to 9.8 times*");
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void Equally_good_strategies_are_told_apart_one_time_in_twenty()
    {
        // Both assets have one law, so holding the first is as good, in mean, as holding both.
        var investor = Bounded with { Periods = 100, WeightRanges = [new("A", 1, 1)] };
        BacktestComparison[] Against(int seed)
        {
            var twins = Histories.Returns(110, 4, seed).Select(row => new[] { row[0], row[3] });
            var result = Backtest.Walk(Histories.Of(twins), 52, investor, new() { WarmUp = 10 });
            return [.. result.Comparisons.Where(comparison => comparison.Benchmark == "equal weights")];
        }

        var runs = Enumerable.Range(1, 400).Select(Against).ToList();

        // 20 are expected, with a standard deviation of 4.4. The spread of 400 values is known to 3.5 %.
        runs.Count(run => !run[0].IsWithinSamplingError).Should().BeInRange(6, 36);
        runs.Average(run => run[1].StandardError)
            .Should()
            .BeApproximately(runs.Select(run => run[1].Difference).StandardDeviation(), 0.05);
    }

    [Theory]
    [InlineData(Rebalancing.Weekly, "2020-01-03 2020-01-10 2020-01-17")]
    [InlineData(Rebalancing.Monthly, "2020-01-31 2020-02-28 2020-03-31")]
    [InlineData(Rebalancing.Quarterly, "2020-03-31 2020-06-30 2020-09-30")]
    [InlineData(Rebalancing.Yearly, "2020-12-31 2021-12-31 2022-12-30")]
    public void A_period_runs_between_the_last_dates_of_calendar_spans(Rebalancing rebalancing, string firstDates)
    {
        var history = Weekdays(new(2020, 1, 1), new(2022, 12, 31)).Rebalanced(rebalancing);

        string.Join(' ', history.Dates.Take(3).Select(date => $"{date:O}")).Should().Be(firstDates);
        history
            .Returns[0][0]
            .Should()
            .BeApproximately((double)history.Dates[1].DayNumber / history.Dates[0].DayNumber - 1, 1e-15);
        history.Warnings.Should().BeEmpty();
    }

    [Fact]
    public void Periods_of_the_wrong_length_are_warned_of_or_refused()
    {
        var history = Weekdays(new(2020, 1, 1), new(2020, 9, 11), date => date.Month != 4);

        history
            .Rebalanced(Rebalancing.Monthly)
            .Warnings.Should()
            .ContainMatch("*2020-03-31 to 2020-05-29*")
            .And.ContainMatch("*cut short*2020-08-31*");
        history.Invoking(all => all.Rebalanced(Rebalancing.Yearly)).Should().Throw<ModelException>().WithMessage("*three years*");
        history
            .Invoking(all => all.Rebalanced(Rebalancing.Monthly).Rebalanced(Rebalancing.Weekly))
            .Should()
            .Throw<ModelException>()
            .WithMessage("*more than a week apart*");
    }

    private static PriceHistory Weekdays(DateOnly first, DateOnly last, Func<DateOnly, bool>? keep = null) =>
        new(
            ["A"],
            Enumerable
                .Range(first.DayNumber, last.DayNumber - first.DayNumber + 1)
                .Select(DateOnly.FromDayNumber)
                .Where(date => date.DayOfWeek is not (DayOfWeek.Saturday or DayOfWeek.Sunday) && keep?.Invoke(date) != false)
                .Select(date => (date, Vec.Of(date.DayNumber)))
        );
}
