using Sperl.Portfolio;

namespace Sperl.Tests;

public sealed class PlanComparisonTests
{
    private static readonly PathTree Pair = PathTree.Of([0.35, 0.02], [0.1, 0.14], [-0.18, 0.0]);
    private static readonly PathTree Coin = PathTree.Of(0.32, -0.12);
    private static readonly PathTree Switching = new([
        new("dear", "dear", 0.5, 0.25),
        new("dear", "cheap", 0.5, -0.15),
        new("cheap", "dear", 0.5, 0.35),
        new("cheap", "cheap", 0.5, -0.05),
    ]);

    public static TheoryData<string> Names =>
        [
            "saving",
            "relative",
            "from nothing",
            "running out",
            "in debt and back",
            "no cash",
            "regimes",
            "regimes, bounded",
            "free",
        ];

    [Theory]
    [MemberData(nameof(Names))]
    public void Each_plan_has_the_moments_of_all_its_paths_and_the_deviation_of_the_equilibrium(string name)
    {
        var (tree, investor) = Case(name);
        var comparison = PlanComparison.Of(ExactPortfolio.Solve(new(tree.Market, investor)));

        double target = comparison.Equilibrium.TerminalWealth.StandardDeviation;
        foreach (var plan in new[] { comparison.FixedMix!, comparison.Precommitted! })
        {
            var (mean, deviation, _) = tree.Play(investor, plan.Policy.Act);
            double tolerance = (plan.GridError > 0 ? 3e-3 + plan.GridError : 1e-8) * target;
            plan.TerminalWealth.Mean.Should().BeApproximately(mean, tolerance);
            plan.TerminalWealth.StandardDeviation.Should().BeApproximately(deviation, tolerance);
            deviation.Should().BeApproximately(target, tolerance);
        }
        double rival = Math.Max(comparison.Equilibrium.TerminalWealth.Mean, comparison.FixedMix!.TerminalWealth.Mean);
        comparison.Precommitted!.TerminalWealth.Mean.Should().BeGreaterThan(rival - 3e-3 * target);
    }

    [Theory]
    [InlineData("saving")]
    [InlineData("relative")]
    [InlineData("no cash")]
    public void No_fixed_mix_within_the_bounds_and_the_deviation_ends_higher_than_the_one_found(string name)
    {
        var (tree, investor) = Case(name);
        var comparison = PlanComparison.Of(ExactPortfolio.Solve(new(tree.Market, investor)));

        var (mean, deviation) = comparison.FixedMix!.TerminalWealth;
        double best = (
            from first in Enumerable.Range(0, 41)
            from second in Enumerable.Range(0, 41 - first)
            where !investor.FullyInvested || first + second == 40
            let end = tree.Play(investor, Vec.Of(first / 40.0, second / 40.0))
            where end.Deviation <= deviation
            select end.Mean
        ).Max();

        best.Should().BeInRange(mean - 0.15 * deviation, mean + 1e-9);
        comparison.FixedWeights!.Value.Min().Should().BeGreaterThanOrEqualTo(0);
        comparison.FixedWeights.Value.Sum().Should().BeLessThanOrEqualTo(1 + 1e-12);
    }

    [Fact]
    public void Without_cash_a_small_deviation_is_met_by_a_mix_that_grows_less_than_the_least_volatile_one()
    {
        var market = Market.Normal(
            ["high", "low"],
            [0.15, 0],
            new[,]
            {
                { 0.01, 0 },
                { 0, 0.01 },
            },
            1
        );
        var problem = new PortfolioProblem(market, new() { Periods = 30, FullyInvested = true });

        // With the weight w in the first, the variance is (g² + v)³⁰ − g⁶⁰ for g = 1 + 0.15w. The least v is at w = 0.5.
        double deviation = Math.Sqrt(Math.Pow(1.045 * 1.045 + 0.0058, 30) - Math.Pow(1.045, 60));

        FixedMix
            .At(problem, deviation, CancellationToken.None)
            .Weights.Should()
            .Equal([0.3, 0.7], (a, b) => Math.Abs(a - b) < 1e-6);
    }

    [Fact]
    public void Without_bounds_the_precommitted_plan_is_on_the_frontier_of_li_and_ng()
    {
        var comparison = PlanComparison.Of(ExactPortfolio.Solve(new(Market.Normal(0.2, 0.3, 100), new())));

        double expected = Math.Pow(1.0002, 100) + 0.5 * Math.Sqrt(Math.Pow(1.0036, 100) - 1);
        comparison.Precommitted!.TerminalWealth.Mean.Should().BeApproximately(expected, 1e-10);
        $"{comparison}".Should().Match("Equilibrium 1.3202 ± 0.5; fixed mix * ± 0.5; precommitted 1.34899 ± 0.5");
    }

    [Fact]
    public void Within_bounds_the_precommitted_plan_is_the_best_of_all_plans_over_two_periods()
    {
        var investor = new Investor
        {
            Periods = 2,
            Gamma = 2.5,
            MaxLeverage = 1,
            Contribution = 0.1,
        };
        var plan = PlanComparison.Of(ExactPortfolio.Solve(new(Coin.Market, investor))).Precommitted!.TerminalWealth;

        var shares = Enumerable.Range(0, 26).Select(step => step / 25.0).ToList();
        double best = (
            from first in shares
            from afterGain in shares
            from afterLoss in shares
            let end = Coin.Play(investor, (time, x) => x[0]
                * (
                    time == 0 ? first
                    : x[0] > 1.12 ? afterGain
                    : afterLoss
                ))
            where end.Deviation <= plan.StandardDeviation
            select end.Mean
        ).Max();

        best.Should().BeInRange(plan.Mean - 2e-3, plan.Mean + 2e-4);
    }

    [Theory]
    [InlineData(0.2, 1, true, "*no leverage cap*")]
    [InlineData(0.2, -1, false, "*no fixed mix without wealth*")]
    [InlineData(-0.2, 1, true, "*takes no risk*")]
    public void A_plan_that_is_not_computed_has_a_note_with_the_reason(double mean, double wealth, bool longOnly, string note) =>
        PlanComparison
            .Of(ExactPortfolio.Solve(new(Market.Normal(mean, 0.3, 100), new() { Wealth = wealth, LongOnly = longOnly })))
            .Notes.Should()
            .ContainMatch(note);

    [Fact]
    public void The_fourth_strategy_of_a_backtest_holds_the_fixed_mix_of_each_windows_earlier_returns()
    {
        double[][] returns = Histories.Returns(38, 2);
        var investor = new Investor
        {
            Periods = 4,
            Gamma = 40,
            MaxLeverage = 1,
        };

        var mix = Backtest.Walk(Histories.Of(returns), 52, investor, new() { WarmUp = 30 }).Strategies[3];

        var earlier = ExactPortfolio.Solve(new(Market.Resampled(Histories.Of(returns[..34]), 52), investor));
        Vec expected = PlanComparison.Of(earlier).FixedWeights!.Value;
        expected.Sum().Should().BeInRange(0.05, 0.95);
        mix.Weights.Skip(4).Should().AllSatisfy(weights => weights.Should().Equal(expected, (a, b) => Math.Abs(a - b) < 1e-9));
    }

    private static (PathTree Tree, Investor Investor) Case(string name)
    {
        var bounded = new Investor
        {
            Periods = 4,
            Gamma = 8,
            MaxLeverage = 1,
        };
        return name switch
        {
            "saving" => (Pair, bounded with { Contribution = 0.3, Gamma = 20 }),
            "relative" => (Pair, bounded with { RelativeGamma = true }),
            "from nothing" => (Coin, bounded with { Wealth = 0, Contribution = 0.5, Gamma = 3 }),
            "running out" => (Coin, bounded with { CashFlows = [0.2, -0.6, -0.6, -0.3, -0.3], Gamma = 3 }),
            "in debt and back" => (Coin, bounded with { CashFlows = [0, -1.1, 0.7, 0, 0], Gamma = 3 }),
            "no cash" => (Pair, bounded with { FullyInvested = true, Gamma = 2 }),
            "regimes" => (
                Switching,
                new()
                {
                    Periods = 4,
                    Gamma = 8,
                    Contribution = 0.1,
                }
            ),
            "regimes, bounded" => (Switching, bounded),
            _ => (
                Coin,
                new()
                {
                    Periods = 5,
                    Gamma = 2,
                    Wealth = 2e6,
                    RelativeGamma = true,
                }
            ),
        };
    }
}
