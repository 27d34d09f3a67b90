using CsCheck;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using Sperl.Portfolio;

namespace Sperl.Tests;

public sealed class ExactPortfolioTests
{
    /// <summary>An excess return of +25 % or −15 %, a year at a time.</summary>
    private static readonly Market Coin = Market.Resampled(
        Histories.Of([
            [0.27],
            [-0.13],
        ]),
        1
    );

    [Theory]
    [InlineData(0.2, 1.63399, 1.66667, 1.32020, 0.50000)]
    [InlineData(-0.2, -1.99710, -2.03704, 1.46835, 0.61111)]
    public void The_papers_markets_have_their_reference_values(
        double mu,
        double first,
        double last,
        double mean,
        double deviation
    )
    {
        var solution = ExactPortfolio.Solve(new(Market.Normal(mu, 0.3, 100), new()));

        new[]
        {
            solution.Policy.Act(0, 1)[0],
            solution.Policy.Act(99, 1)[0],
            solution.TerminalWealth.Mean,
            solution.TerminalWealth.StandardDeviation,
        }
            .Should()
            .Equal([first, last, mean, deviation], (a, b) => Math.Abs(a - b) < 1e-5);
    }

    [Theory]
    [InlineData(InvestorKind.Sophisticated)]
    [InlineData(InvestorKind.Naive)]
    [InlineData(InvestorKind.Precommitted)]
    [Trait("Category", "Slow")]
    public void Simulated_wealth_has_the_computed_mean_and_deviation(InvestorKind kind)
    {
        var pair = Market.Normal(
            ["A", "B"],
            [0.2, 0.1],
            new[,]
            {
                { 0.09, 0.03 },
                { 0.03, 0.04 },
            },
            10
        );
        foreach (var market in new[] { pair, Market.Resampled(Histories.Of(Histories.Returns(40, 3)), 52, shrinkage: 0.5) })
        {
            var problem = new PortfolioProblem(market, new() { Periods = 8 });
            var solution = ExactPortfolio.Solve(problem, kind);

            var wealth = new DescriptiveStatistics(solution.Policy.Simulate(problem, 40_000).Select(path => path.TerminalPayoff));

            double error = wealth.StandardDeviation / Math.Sqrt(wealth.Count);
            wealth.Mean.Should().BeApproximately(solution.TerminalWealth.Mean, 4 * error);
            wealth
                .StandardDeviation.Should()
                .BeApproximately(solution.TerminalWealth.StandardDeviation, 4 * error * Math.Sqrt(wealth.Kurtosis + 2) / 2);
        }
    }

    [Fact]
    public void Each_naive_self_opens_as_a_precommitted_one_would_and_commitment_is_worth_its_closed_form()
    {
        var naive = ExactPortfolio.Solve(new(Coin, new() { Periods = 3 }), InvestorKind.Naive).Policy;
        var (mean, deviation) = ExactPortfolio.Solve(new(Coin, new() { Periods = 3 }), InvestorKind.Precommitted).TerminalWealth;

        foreach (int time in new[] { 0, 1, 2 })
        {
            naive
                .Act(time, 1.7)[0]
                .Should()
                .BeApproximately(
                    ExactPortfolio
                        .Solve(new(Coin, new() { Periods = 3 - time, Wealth = 1.7 }), InvestorKind.Precommitted)
                        .Policy.Act(0, 1.7)[0],
                    1e-12
                );
        }
        (mean - 0.6 * deviation * deviation)
            .Should()
            .BeApproximately(Math.Pow(1.02, 3) + (Math.Pow(1 - 0.0025 / 0.0425, -3) - 1) / 2.4, 1e-12);
    }

    [Theory]
    [InlineData(null, false, 1, 1.00122, 1.02124, 1.04167)]
    [InlineData(1.0, false, 1, 0.91977, 0.97047, 1)]
    [InlineData(1.0, false, 1.2, 0.96721, 1.02124, 1.04167)]
    [InlineData(null, true, 1, 0.77313, 0.88786, 1.04167)]
    public void A_portfolio_over_three_periods_has_its_reference_values(
        double? cap,
        bool relative,
        double wealth,
        double first,
        double second,
        double third
    )
    {
        var policy = ExactPortfolio
            .Solve(
                new(
                    Coin,
                    new()
                    {
                        Periods = 3,
                        MaxLeverage = cap,
                        RelativeGamma = relative,
                    }
                )
            )
            .Policy;

        Enumerable
            .Range(0, 3)
            .Select(time => policy.Act(time, wealth)[0])
            .Should()
            .Equal([first, second, third], (a, b) => Math.Abs(a - b) < 1e-4);
    }

    [Fact]
    public void Over_100_periods_a_slack_cap_and_a_relative_gamma_give_their_closed_forms()
    {
        var market = Market.Normal(0.2, 0.3, 100);

        var capped = ExactPortfolio.Solve(new(market, new() { Wealth = 10, MaxLeverage = 50 }));
        var relative = ExactPortfolio.Solve(new(market, new() { Wealth = 3, RelativeGamma = true }));

        capped.Policy.Act(0, 10)[0].Should().BeApproximately(1.63399, 1e-4);
        capped.TerminalWealth.StandardDeviation.Should().BeApproximately(0.5, 1e-5);
        relative
            .Policy.Act(0, 3)[0]
            .Should()
            .BeApproximately(3 * ClosedForms.RelativeShares(100, 0.0018, 0.0009 + 0.0018 * 0.0018, 1.0002, 1.2)[0], 1e-5);
    }

    [Fact]
    public void The_last_positions_are_the_best_over_every_subset_of_assets_that_could_be_held() =>
        Property.ForAll(Gen.Select(Gen.Int[1, 6], Gen.Int), sample =>
        {
            var (assets, seed) = sample;
            double[][] rows = Histories.Returns(30, assets, seed);
            var mean = CreateVector.Dense(assets, i => rows.Average(row => row[i]) - 0.02 / 52);
            var covariance = CreateMatrix.Dense(assets, assets, (i, j) =>
                rows.Select(row => row[i]).PopulationCovariance(rows.Select(row => row[j]))
            );
            Vector<double> Holding(int subset)
            {
                bool In(int i) => (subset >> i) % 2 == 1;
                return covariance
                    .MapIndexed(
                        (i, j, value) =>
                            In(i) && In(j) ? value
                            : i == j ? 1
                            : 0
                    )
                    .Solve(mean.MapIndexed((i, value) => In(i) ? value / 1.2 : 0));
            }
            Vec Solve(bool longOnly) =>
                ExactPortfolio
                    .Solve(new(Market.Resampled(Histories.Of(rows), 52), new() { Periods = 1, LongOnly = longOnly }))
                    .Policy.Act(0, 1);

            Solve(false).Should().Equal(Holding((1 << assets) - 1), (a, b) => Math.Abs(a - b) < 1e-8);
            Solve(true)
                .Should()
                .Equal(
                    Enumerable.Range(0, 1 << assets).Select(Holding).Where(u => u.Minimum() >= 0).MaxBy(u => mean * u),
                    (a, b) => Math.Abs(a - b) < 1e-8
                );
        });

    [Fact]
    public void A_portfolio_problem_that_has_no_answer_is_refused_with_the_reason()
    {
        var pair = Market.Resampled(Histories.Of(Histories.Returns(9, 2)), 52);

        FluentActions
            .Invoking(() => new Investor { Gamma = 0 })
            .Should()
            .Throw<ArgumentOutOfRangeException>()
            .WithMessage("Gamma must be positive*");
        FluentActions
            .Invoking(() => new PortfolioProblem(pair, new() { MaxLeverage = 1, Wealth = -1 }))
            .Should()
            .Throw<ModelException>()
            .WithMessage("*need positive wealth*");
        FluentActions
            .Invoking(() => ExactPortfolio.Solve(new(pair, new() { LongOnly = true }), InvestorKind.Naive))
            .Should()
            .Throw<SperlException>()
            .WithMessage("*without constraints*");
        FluentActions
            .Invoking(() => ExactPortfolio.Solve(new(Market.Normal(9, 0.01, 1), new()), InvestorKind.Naive))
            .Should()
            .Throw<SperlException>()
            .WithMessage("*overflows*");
    }
}
