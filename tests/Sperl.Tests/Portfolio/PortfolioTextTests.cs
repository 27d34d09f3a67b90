using Sperl.Portfolio;

namespace Sperl.Tests;

public sealed class PortfolioTextTests
{
    // The excess return is 0.25 or −0.15, so one period's amount is 0.05 / (0.04 γ).
    private static readonly PriceHistory History = Histories.Of([
        [0.27],
        [-0.13],
    ]);
    private static readonly Investor Investor = new() { Periods = 1, Gamma = 2.5 };
    private static readonly PortfolioProblem Problem = new(Market.Resampled(History, 1), Investor);

    [Fact]
    public void A_history_a_market_and_a_problem_describe_themselves()
    {
        $"{History}".Should().Be("3 dates of 1 assets, from 2000-01-07 to 2000-01-21");
        $"{Problem}".Should().Be("A, 1 periods a year; 1 periods from wealth 1, γ = 2.5");
    }

    [Fact]
    public void A_solution_and_its_policy_print_their_main_figures()
    {
        var solution = ExactPortfolio.Solve(Problem);
        var bounded = ExactPortfolio.Solve(new(Problem.Market, Investor with { RelativeGamma = true }));

        $"{solution}".Should().Match("First weights *0.5*, cash 0.5; terminal wealth 1.045 ± 0.1");
        $"{solution.Policy}".Should().Match("Amounts for 1 periods, from *0.5* to *0.5*");
        $"{bounded.Policy}".Should().Be("Amounts by state, of 1 assets for 1 periods");
        $"{WealthFan.Of(Problem, solution.Policy)}".Should().Be("90 % of paths end between 0.945 and 1.145; 0.0 % are ruined");
    }

    [Fact]
    public void A_backtest_prints_a_line_for_each_strategy_and_comparison()
    {
        double[] returns = [0.27, -0.13, 0.1, 0.1, 0.1];
        var history = Histories.Of(returns.Select(value => new[] { value }));

        var result = Backtest.Walk(history, 1, Investor with { FullyInvested = true }, new() { WarmUp = 2 });

        $"{result}".Should().Match("From 2000-01-21 to 2000-02-11*buy and hold: return 10.0 %, volatility 0.0 %*");
        $"{result}".Should().Match("*mean return less that of equal weights: *, within sampling error*");
        $"{result.WindowSummaries[1]}".Should().Match("buy and hold: 1.1 ± *, from 1.1 to 1.1");
    }

    [Fact]
    public void The_warning_of_negative_wealth_counts_the_rows_that_bring_it()
    {
        // A weight of 12.5 loses 188 % of wealth on one row of two.
        var solution = ExactPortfolio.Solve(new(Problem.Market, Investor with { Gamma = 0.1, RelativeGamma = true }));

        solution.Warnings.Should().ContainMatch("Wealth turns negative on 50.0 % of paths*");
    }

    [Fact]
    public void A_quadratic_programme_with_a_singular_matrix_advises_shrinkage()
    {
        var bounds = WeightBounds.Of(new(), ["A", "B"]);

        FluentActions
            .Invoking(() =>
                new QuadraticProgram(
                    [
                        [1, 1],
                        [1, 1],
                    ],
                    bounds
                )
            )
            .Should()
            .Throw<SperlException>()
            .WithMessage("*nearly singular. Use shrinkage.");
    }

    [Fact]
    public void The_grid_of_wealth_takes_the_start_as_likely_and_a_hundred_times_more_or_less_as_unlikely()
    {
        var grid = new WealthGrid(new(Problem.Market, Investor with { MaxLeverage = 1 }), CancellationToken.None);

        (grid.IsLikely(0, 0.01), grid.IsLikely(0, 1), grid.IsLikely(0, 100)).Should().Be((false, true, false));
    }
}
