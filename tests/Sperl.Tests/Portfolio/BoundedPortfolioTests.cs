using MathNet.Numerics.Statistics;
using Sperl.Portfolio;

namespace Sperl.Tests;

/// <summary>
/// Reference values are from SciPy's SLSQP on the same returns, over cubic splines with 161 points where γ is constant.
/// </summary>
public sealed class BoundedPortfolioTests
{
    private static readonly Market Monthly = Histories.MonthlySample;
    private static readonly Investor NoBorrowing = new()
    {
        Periods = 24,
        Gamma = 2,
        MaxLeverage = 1,
    };

    private static readonly Market Pair = Market.Normal(
        ["A", "B"],
        [0.12, 0.06],
        new[,]
        {
            { 0.09, 0.01 },
            { 0.01, 0.02 },
        },
        4
    );

    [Theory]
    [InlineData(3, 120, 1, false, new[] { 0.019823, 0.07468, 0.511969, 2.184342, 0.604225 })]
    [InlineData(1, 60, 0.4, false, new[] { 0.2, 0.4, 0.4, 1.597068, 0.497842 })]
    [InlineData(3, 60, 0.5, true, new[] { 0.33872, 0.16128, 0.5, 1.548728, 0.410049 })]
    public void A_relative_gamma_has_its_reference_values(double gamma, int periods, double cap, bool full, double[] expected)
    {
        var investor = NoBorrowing with { Gamma = gamma, Periods = periods, MaxWeight = cap, FullyInvested = full };

        var solution = ExactPortfolio.Solve(new(Monthly, investor with { RelativeGamma = true }));

        Figures(solution).Should().Equal(expected, (a, b) => Math.Abs(a - b) < 2e-6);
    }

    [Theory]
    [InlineData(0, 1, new[] { 0, 0.40397, 0.59603, 1.20869, 0.20783 })]
    [InlineData(0.02, 1, new[] { 0, 0.40154, 0.59846, 1.72363, 0.22729 })]
    [InlineData(0.02, 1e7, new[] { 0, 0.40154, 0.59846, 1.72363, 0.22729 })]
    [Trait("Category", "Slow")]
    public void A_constant_gamma_has_its_reference_values_in_any_unit_of_money(
        double contribution,
        double unit,
        double[] expected
    )
    {
        var investor = NoBorrowing with { Wealth = unit, Gamma = 2 / unit, Contribution = contribution * unit };

        var solution = ExactPortfolio.Solve(new(Monthly, investor));

        Figures(solution).Should().Equal(expected, (a, b) => Math.Abs(a - b) < 1e-4);
        solution.Warnings.Should().BeEmpty();
    }

    [Theory]
    [InlineData("normal")]
    [InlineData("shrunk")]
    [InlineData("from nothing")]
    [InlineData("running out")]
    [InlineData("relative, paying in")]
    [Trait("Category", "Slow")]
    public void Simulated_wealth_has_the_computed_moments_and_every_step_keeps_the_bounds(string name)
    {
        var investor = NoBorrowing with { Periods = 12, Gamma = 3, MaxWeight = 0.7 };
        var shrunk = Market.Resampled(Histories.Of(Histories.Returns(60, 3)), 52, shrinkage: 0.5);
        PortfolioProblem problem = name switch
        {
            "normal" => new(Pair, investor),
            "shrunk" => new(shrunk, investor with { FullyInvested = true }),
            "from nothing" => new(Pair, investor with { Wealth = 0, Contribution = 0.2 }),
            "running out" => new(Pair, investor with { Contribution = -0.1 }),
            _ => new(Pair, investor with { RelativeGamma = true, Contribution = 0.1 }),
        };
        var solution = ExactPortfolio.Solve(problem);

        var paths = solution.Policy.Simulate(problem, 15_000).ToList();

        var wealth = new DescriptiveStatistics(paths.Select(path => path.TerminalPayoff));
        double error = wealth.StandardDeviation / Math.Sqrt(wealth.Count);
        wealth.Mean.Should().BeApproximately(solution.TerminalWealth.Mean, 4 * error);
        wealth
            .StandardDeviation.Should()
            .BeApproximately(solution.TerminalWealth.StandardDeviation, 2 * error * Math.Sqrt(wealth.Kurtosis + 2));
        var steps = paths.Take(500).SelectMany(path => path.Steps).ToList();
        steps.Min(step => step.Action.Min()).Should().BeGreaterThanOrEqualTo(0);
        steps.Max(step => step.Action.Max() - 0.7 * Math.Max(0, step.State[0])).Should().BeLessThan(1e-12);
        steps.Max(step => step.Action.Sum() - Math.Max(0, step.State[0])).Should().BeLessThan(1e-12);
    }

    [Fact]
    public void Between_its_knots_a_bounded_policy_is_that_of_an_investor_who_starts_there()
    {
        var investor = NoBorrowing with { Periods = 12, Gamma = 8 };
        var policy = ExactPortfolio.Solve(new(Monthly, investor)).Policy;

        foreach (var (time, wealth) in new[] { (0, 0.63), (3, 1.17), (6, 1.31), (9, 2.5) })
        {
            var fresh = ExactPortfolio.Solve(new(Monthly, investor with { Periods = 12 - time, Wealth = wealth }));
            policy.Act(time, wealth).Should().Equal(fresh.Holdings[0].Amounts, (a, b) => Math.Abs(a - b) < 1e-3);
        }
    }

    [Fact]
    public void Where_the_chance_of_ruin_gives_two_peaks_the_higher_is_chosen()
    {
        var coin = Market.Resampled(
            Histories.Of([
                [0.42],
                [-0.18],
            ]),
            1
        );
        static double Score(double wealth, double amount)
        {
            // The last self holds m / (γσ²) if the cap allows it.
            double[] next = [1.02 * wealth + 0.4 * amount, 1.02 * wealth - 0.2 * amount];
            double[] last = Array.ConvertAll(next, x => Math.Clamp(10 * x, 0, 0.1 / (0.5 * 0.09)));
            var means = next.Zip(last, (x, u) => 1.02 * x + 0.1 * u).ToList();
            return means.Mean() - 0.25 * (means.PopulationVariance() + last.Average(u => 0.09 * u * u));
        }

        var policy = ExactPortfolio
            .Solve(
                new(
                    coin,
                    new()
                    {
                        Periods = 2,
                        Gamma = 0.5,
                        MaxLeverage = 10,
                    }
                )
            )
            .Policy;

        foreach (double wealth in new[] { 0.1, 0.2, 0.25, 0.3, 0.5, 1 })
        {
            double best = Enumerable.Range(0, 1001).Max(step => Score(wealth, 0.01 * step * wealth));
            Score(wealth, policy.Act(0, wealth)[0]).Should().BeGreaterThan(best - 1e-4);
        }
    }

    [Fact]
    public void Clusters_of_a_long_history_give_the_answer_of_its_rows()
    {
        double[][] rows =
        [
            .. Histories.Returns(300, 3).Select(row => Array.ConvertAll(row, value => value / 2 - 5 * value * value + 0.003)),
        ];
        var investor = NoBorrowing with { Periods = 52, Gamma = 6 };
        PortfolioSolution Solve(int copies) =>
            ExactPortfolio.Solve(
                new(Market.Resampled(Histories.Of(Enumerable.Repeat(rows, copies).SelectMany(all => all)), 52), investor)
            );

        Figures(Solve(copies: 14)).Should().Equal(Figures(Solve(copies: 1)), (a, b) => Math.Abs(a - b) < 3e-4);
    }

    [Fact]
    public void Ranges_bound_single_assets_and_may_allow_a_short()
    {
        var investor = new Investor
        {
            Periods = 1,
            Gamma = 1e-3,
            FullyInvested = true,
        };

        var solution = ExactPortfolio.Solve(
            new(Monthly, investor with { WeightRanges = [new("BROAD", -0.3, 1), new("STEADY", 0.2, 1)] })
        );

        solution
            .Holdings[0]
            .Weights.Should()
            .Equal([-0.3, 1.1, 0.2], (a, b) => Math.Abs(a - b) < 1e-12, "GROWTH has the best mean");
        solution.Holdings[0].Cash.Should().Be(0);
    }

    [Fact]
    public void Bounds_that_cannot_be_met_are_refused_with_the_reason()
    {
        static void ShouldRefuse(Investor investor, string reason) =>
            FluentActions
                .Invoking(() => new PortfolioProblem(Monthly, investor))
                .Should()
                .Throw<ModelException>()
                .WithMessage(reason);

        ShouldRefuse(new() { FullyInvested = true, MaxWeight = 0.3 }, "*cannot be met*3 assets sum to 0.9.");
        ShouldRefuse(new() { FullyInvested = true, MaxLeverage = 0.5 }, "*cannot be met*allows 0.5*");
        ShouldRefuse(new() { MaxLeverage = 1, WeightRanges = [new("BROAD", 0.6, 1), new("STEADY", 0.6, 1)] }, "*sum to 1.2*");
        ShouldRefuse(new() { MaxWeight = 0.3, WeightRanges = [new("BROAD", 0.6, 1)] }, "*BROAD is 0.6*more than 0.3.");
        ShouldRefuse(new() { LongOnly = true, WeightRanges = [new("BROAD", -1, 1)] }, "*long only.");
        ShouldRefuse(new() { WeightRanges = [new("GOLD", 0, 1)] }, "*'GOLD'*BROAD, GROWTH, STEADY.");
    }

    [Fact]
    public void The_simulator_scales_amounts_to_the_budget()
    {
        var full = new PortfolioProblem(
            Monthly,
            new()
            {
                Periods = 1,
                Wealth = 2,
                FullyInvested = true,
            }
        );
        double End(Vec amounts) => new PortfolioPolicy([amounts]).Simulate(full, 1).Single().TerminalPayoff;

        End([2, 1, 1]).Should().BeApproximately(End([1, 0.5, 0.5]), 1e-12);
        End([0, 0, 0]).Should().BeApproximately(End([2 / 3.0, 2 / 3.0, 2 / 3.0]), 1e-12);
    }

    [Fact]
    public void Few_outcomes_over_many_periods_never_settle_and_say_so()
    {
        var coin = Market.Resampled(
            Histories.Of([
                [0.42],
                [-0.23],
            ]),
            1
        );

        var solution = ExactPortfolio.Solve(
            new(
                coin,
                new()
                {
                    Periods = 10,
                    Gamma = 0.7,
                    MaxLeverage = 1,
                }
            )
        );

        solution
            .Warnings.Should()
            .ContainMatch(
                "The result is approximate*may be off by about*percentage points*only 2 outcomes*Rebalance more often*"
            );
    }

    [Theory]
    [InlineData(InvestorKind.Sophisticated)]
    [InlineData(InvestorKind.Precommitted)]
    public void Without_bounds_contributions_only_add_their_future_value(InvestorKind kind)
    {
        var without = ExactPortfolio.Solve(new(Pair, new() { Periods = 2 }), kind);

        var with = ExactPortfolio.Solve(new(Pair, new() { Periods = 2, Contribution = 0.5 }), kind);

        with.TerminalWealth.Mean.Should().BeApproximately(without.TerminalWealth.Mean + 0.5 * 1.005 + 0.5, 1e-12);
        with.Policy.Act(1, 1.7).Should().Equal(without.Policy.Act(1, 1.2), (a, b) => Math.Abs(a - b) < 1e-12);
    }

    [Fact]
    public void Every_long_portfolio_computation_can_be_cancelled()
    {
        var cancelled = new CancellationToken(canceled: true);
        var history = Histories.Of(Histories.Returns(50, 3));
        var problem = new PortfolioProblem(Monthly, NoBorrowing);
        Action[] calls =
        [
            () => Market.Resampled(history, 52, null, cancelled),
            () => ExactPortfolio.Solve(problem, cancellation: cancelled),
            () => EstimationRisk.StandardErrors(problem, 1, cancelled),
            () => Frontier.Trace(problem, null, cancelled),
            () => Frontier.Sketch(problem, cancelled),
            () => Frontier.AtDeviation(problem, 0.1, cancelled),
            () => PlanComparison.Of(ExactPortfolio.Solve(problem), cancelled),
            () => Backtest.Walk(history, 52, NoBorrowing, null, cancelled),
            () => WealthFan.Of(problem, Policy.From(problem, (_, _) => Vec.Of(0, 0, 0)), cancellation: cancelled),
        ];

        calls.Should().AllSatisfy(call => call.Should().Throw<OperationCanceledException>());
    }

    /// <summary>The first weights, then the mean and deviation of terminal wealth over the initial one.</summary>
    private static double[] Figures(PortfolioSolution solution)
    {
        double wealth = solution.Problem.Investor.Wealth;
        return
        [
            .. solution.Holdings[0].Weights,
            solution.TerminalWealth.Mean / wealth,
            solution.TerminalWealth.StandardDeviation / wealth,
        ];
    }
}
