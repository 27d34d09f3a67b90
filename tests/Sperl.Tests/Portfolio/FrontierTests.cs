using MathNet.Numerics.Distributions;
using Sperl.Portfolio;

namespace Sperl.Tests;

public sealed class FrontierTests
{
    private static readonly Market Paper = Market.Normal(0.2, 0.3, 100);

    [Fact]
    public void Without_bounds_the_frontier_is_the_line_of_the_sharpe_ratio()
    {
        var problem = new PortfolioProblem(Paper, new());

        var points = Frontier.Trace(problem);

        points.Should().HaveCountGreaterThan(5);
        foreach (var (gamma, (mean, deviation)) in points)
        {
            deviation.Should().BeApproximately(0.6 / gamma, 1e-9);
            mean.Should().BeApproximately(Math.Pow(1.0002, 100) + 0.6 * deviation, 1e-9);
        }
        Frontier.AtDeviation(problem, 30_000).Problem.Investor.Gamma.Should().BeApproximately(0.6 / 30_000, 1e-13);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_gamma_that_is_found_gives_the_target_within_bounds(bool relative)
    {
        var investor = new Investor
        {
            Periods = 12,
            Wealth = 100_000,
            MaxLeverage = 1,
            RelativeGamma = relative,
        };

        double gamma = Frontier.AtDeviation(new(Histories.MonthlySample, investor), 12_000).Problem.Investor.Gamma;

        var solution = ExactPortfolio.Solve(new(Histories.MonthlySample, investor with { Gamma = gamma }));
        solution.TerminalWealth.StandardDeviation.Should().BeApproximately(12_000, 1.5);
    }

    [Fact]
    public void A_sketch_of_the_frontier_is_within_a_hundredth_of_a_deviation_of_its_trace()
    {
        var saver = new Investor
        {
            Periods = 48,
            Gamma = 3,
            Contribution = 0.05,
            MaxLeverage = 1,
        };
        var problem = new PortfolioProblem(Market.Normal(0.08, 0.16, 12), saver);

        foreach (var (rough, exact) in Frontier.Sketch(problem).Zip(Frontier.Trace(problem)))
        {
            var (mean, deviation) = exact.TerminalWealth;
            rough.TerminalWealth.Mean.Should().BeApproximately(mean, deviation / 100);
            rough.TerminalWealth.StandardDeviation.Should().BeApproximately(deviation, deviation / 100);
        }
    }

    [Fact]
    public void A_savers_leverage_is_judged_against_the_money_paid_in_so_far()
    {
        // The amount is about 2.5 in the first year, and 4.4 in the last, by which 30 have been paid in.
        var saver = new Investor
        {
            Periods = 30,
            Gamma = 0.45,
            Contribution = 1,
        };

        ExactPortfolio.Solve(new(Market.Normal(0.2, 0.3, 1), saver)).Cautions.Should().BeEmpty();
    }

    [Theory]
    [InlineData(0.2, 5, "*the most is 0.3.")]
    [InlineData(-0.2, 0.1, "*the most is 0.")]
    public void A_target_out_of_reach_is_refused_with_the_nearest(double mean, double target, string message) =>
        FluentActions
            .Invoking(() =>
                Frontier.AtDeviation(new(Market.Normal(mean, 0.3, 1), new() { Periods = 1, MaxLeverage = 1 }), target)
            )
            .Should()
            .Throw<SperlException>()
            .WithMessage(message);

    [Fact]
    public void The_fan_has_the_quantiles_of_normal_wealth()
    {
        var problem = new PortfolioProblem(Market.Normal(0.2, 0.3, 1), new() { Periods = 1, Gamma = 0.6 });

        var fan = WealthFan.Of(problem, ExactPortfolio.Solve(problem).Policy, paths: 20_000);

        // Wealth ends as N(1.62, 1). The 5 % quantile has a standard error of 0.015, and the chance of ruin one of 0.0016.
        fan.Quantile(0.05).Should().Equal([1, Normal.InvCDF(1.62, 1, 0.05)], (a, b) => Math.Abs(a - b) < 0.06);
        fan.ChanceOfRuin.Should().BeApproximately(Normal.CDF(1.62, 1, 0), 0.0064);
    }

    [Theory]
    [InlineData(1, 1.2, false, null)]
    [InlineData(100_000, 1.2, false, CautionKind.NegligiblePosition)]
    [InlineData(0.1, 1.2, false, CautionKind.ExtremeLeverage)]
    [InlineData(100_000, 1.2, true, CautionKind.ReversedGlidePath)]
    public void What_would_surprise_the_investor_gets_a_caution(
        double wealth,
        double gamma,
        bool relative,
        CautionKind? expected
    ) =>
        ExactPortfolio
            .Solve(
                new(
                    Paper,
                    new()
                    {
                        Wealth = wealth,
                        Gamma = gamma,
                        RelativeGamma = relative,
                    }
                )
            )
            .Cautions.Select(caution => (CautionKind?)caution.Kind)
            .SingleOrDefault()
            .Should()
            .Be(expected);

    [Fact]
    public void A_relative_gamma_warns_when_wealth_can_turn_negative() =>
        ExactPortfolio
            .Solve(
                new(
                    Market.Normal(0.2, 0.3, 1),
                    new()
                    {
                        Periods = 1,
                        Gamma = 1,
                        RelativeGamma = true,
                    }
                )
            )
            .Warnings.Should()
            .ContainMatch($"Wealth turns negative on {100 * Normal.CDF(1.38, 0.6, 0):F1} %*");
}
