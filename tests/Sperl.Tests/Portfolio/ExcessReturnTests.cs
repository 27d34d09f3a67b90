using Sperl.Portfolio;

namespace Sperl.Tests;

public sealed class ExcessReturnTests
{
    private static readonly double[][] Excess = Histories.Returns(60, 2);
    private static readonly double[] Riskless = [.. Enumerable.Range(0, 60).Select(week => 0.001 + 0.001 * Math.Sin(week))];
    private static readonly PriceHistory Total = Histories.Of(Excess.Zip(Riskless, Plus)).WithRisklessReturns(Riskless);
    private static readonly PriceHistory Net = Histories.Of(Excess).AsExcessReturns();

    public static TheoryData<string> Kinds => ["free", "bounded", "relative", "relative, paying in"];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Excess_returns_give_the_portfolio_of_total_returns_at_the_investors_rate(string kind)
    {
        var investor = new Investor
        {
            Periods = 6,
            Rate = 0.104,
            Gamma = 20,
        };
        investor = kind switch
        {
            "free" => investor,
            "bounded" => investor with { MaxLeverage = 1 },
            "relative" => investor with { RelativeGamma = true },
            _ => investor with { RelativeGamma = true, Contribution = 0.1 },
        };
        double[] Figures(PriceHistory history)
        {
            var problem = new PortfolioProblem(Market.Resampled(history, 52), investor);
            var solution = ExactPortfolio.Solve(problem);
            return
            [
                .. solution.Holdings[0].Amounts,
                solution.TerminalWealth.Mean,
                solution.Policy.Simulate(problem, 1).Single().TerminalPayoff,
                WealthFan.Of(problem, solution.Policy, 50).Quantile(0.5)[^1],
                .. EstimationRisk.StandardErrors(problem),
            ];
        }

        double[] expected = Figures(Histories.Of(Excess.Select(row => Plus(row, 0.002))));

        Figures(Net).Should().Equal(expected, (a, b) => Math.Abs(a - b) < 1e-6);
        Figures(Total).Should().Equal(expected, (a, b) => Math.Abs(a - b) < 1e-6);
    }

    [Fact]
    public void A_learner_takes_no_rate_off_excess_returns()
    {
        var investor = new Investor { Periods = 4, Rate = 0.104 };
        Vec Learn(PriceHistory history) =>
            PortfolioLearning.Train(new(Market.Resampled(history, 52), investor), new() { Episodes = 50 }).Policy.Amounts[0];

        Learn(Net).Should().Equal(Learn(Histories.Of(Excess.Select(row => Plus(row, 0.002)))), (a, b) => Math.Abs(a - b) < 1e-9);
    }

    [Fact]
    public void A_months_excess_return_is_its_compounded_total_less_its_compounded_riskless_return()
    {
        // February 2000 has the returns of the weeks 3 to 6.
        double cash = Riskless[3..7].Aggregate(1.0, (growth, week) => growth * (1 + week));
        double asset = Enumerable.Range(3, 4).Aggregate(1.0, (growth, week) => growth * (1 + Excess[week][0] + Riskless[week]));

        foreach (var history in new[] { Total, Net.WithRisklessReturns(Riskless) })
        {
            var monthly = history.Rebalanced(Rebalancing.Monthly);

            monthly.RisklessReturns![0].Should().BeApproximately(cash - 1, 1e-14);
            monthly.MarketReturns()[0][0].Should().BeApproximately(asset - cash, 1e-14);
        }
        Net.Rebalanced(Rebalancing.Monthly).HasExcessReturns.Should().BeTrue();
    }

    [Fact]
    public void In_a_backtest_cash_earns_each_periods_riskless_return_and_assets_earn_it_on_top_of_their_excess()
    {
        var half = new Investor
        {
            Periods = 5,
            Rate = 0.5,
            WeightRanges = [new("A", 0.5, 0.5), new("B", 0, 0)],
        };
        double expected = Enumerable.Range(20, 40).Aggregate(1.0, (x, week) => x * (1 + Riskless[week] + Excess[week][0] / 2));

        foreach (var history in new[] { Total, Net.WithRisklessReturns(Riskless) })
        {
            Backtest
                .Walk(history, 52, half, new() { WarmUp = 20 })
                .Strategies[0]
                .Wealth[^1]
                .Should()
                .BeApproximately(expected, 1e-12);
        }
    }

    [Fact]
    public void A_backtest_plans_without_later_riskless_returns()
    {
        Vec First(double[] riskless) =>
            Backtest.Run(Net.WithRisklessReturns(riskless), 52, new() { Periods = 5 }, new() { WarmUp = 20 })[0].Amounts;

        First([.. Riskless[..20], .. Riskless[20..].Select(rate => rate + 0.05)]).Should().Equal(First(Riskless));
    }

    [Theory]
    [InlineData(61, 0, "*61 riskless returns for 61 dates*")]
    [InlineData(60, -1, "*2000-01-14 is -1*")]
    [InlineData(60, double.NaN, "*2000-01-14 is NaN*")]
    public void Riskless_returns_that_do_not_fit_are_refused_with_the_reason(int count, double value, string message) =>
        Net.Invoking(history => history.WithRisklessReturns(Enumerable.Repeat(value, count)))
            .Should()
            .Throw<ModelException>()
            .WithMessage(message);

    private static double[] Plus(double[] row, double rate) => Array.ConvertAll(row, value => value + rate);
}
