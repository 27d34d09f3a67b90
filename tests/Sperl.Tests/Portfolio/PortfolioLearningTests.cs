using Sperl.Portfolio;

namespace Sperl.Tests;

public sealed class PortfolioLearningTests : Sandbox
{
    [Theory]
    [InlineData(0.2, 0.3, 1.2)]
    [InlineData(-0.2, 0.3, 1.2)]
    [InlineData(0.2, 0.3, 20)]
    [InlineData(0.2, 0.3, 0.2)]
    [InlineData(0.06, 0.1, 1.2)]
    [Trait("Category", "Slow")]
    public void The_efficient_method_is_at_the_statistical_limit_in_any_market(double mu, double sigma, double gamma)
    {
        var problem = new PortfolioProblem(Market.Normal(mu, sigma, 100), new() { Gamma = gamma });
        double excess = (mu - 0.02) / 100;
        double variance = sigma * sigma / 100;
        double returns = 1000 * 100;

        double meanSquare = Enumerable
            .Range(1, 30)
            .Average(seed =>
                Math.Pow(
                    PortfolioLearning.Train(problem, new() { Episodes = 1000, Seed = seed }).Policy.Act(0, 1)[0]
                        * Math.Pow(1.0002, 99)
                        * gamma
                        * variance
                        / excess
                        - 1,
                    2
                )
            );

        // The root mean square of 30 errors is itself uncertain by 13 %. Doing better than the limit would mean cheating.
        Math.Sqrt(meanSquare / (variance / (returns * excess * excess) + 2 / returns)).Should().BeInRange(0.5, 1.5);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void The_papers_method_learns_the_papers_market_from_zero()
    {
        var problem = new PortfolioProblem(Market.Normal(-0.2, 0.3, 100), new());
        var trace = new List<PortfolioIteration>();

        var training = PortfolioLearning.Train(problem, new() { Method = PortfolioMethod.Paper, OnIteration = trace.Add });

        // Its error has a root mean square of about 3 %.
        training.Policy.Act(0, 1)[0].Should().BeApproximately(-1.99710, 4 * 0.03 * 2);
        trace[^1].Weights.Curvature.Should().BeApproximately(-0.6 * 0.0009, 4 * 0.03 * 0.6 * 0.0009);
        trace[0].Weights.Should().Be(trace[0].BatchWeights, "the first smoothing rate is 1");
        Math.Abs(trace[0].Policy.Act(0, 1)[0]).Should().BeLessThan(0.1);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Six_correlated_assets_are_learned_within_five_percent(bool longOnly)
    {
        var problem = new PortfolioProblem(
            Market.Resampled(Histories.Of(Histories.Returns(500, 6)), 52),
            new() { Periods = 52, LongOnly = longOnly }
        );
        var exact = ExactPortfolio.Solve(problem).Policy.Act(0, 1);

        var learned = PortfolioLearning.Train(problem, new() { Episodes = 5000 }).Policy.Act(0, 1);

        Math.Sqrt(learned.Zip(exact, (a, b) => (a - b) * (a - b)).Sum() / exact.Sum(a => a * a)).Should().BeLessThan(0.05);
    }

    [Fact]
    public void A_fixed_rate_that_overshoots_is_reported_where_scaled_steps_succeed()
    {
        var steep = new PortfolioProblem(Market.Normal(0.5, 0.5, 1), new() { Periods = 10, Gamma = 20 });

        steep
            .Invoking(problem => PortfolioLearning.Train(problem, new() { Method = PortfolioMethod.Paper }))
            .Should()
            .Throw<DivergenceException>()
            .WithMessage("Training diverged*efficient*");
        PortfolioLearning.Train(steep).Policy.Act(9, 1)[0].Should().BeApproximately(0.48 / (20 * 0.25), 0.002);
    }

    [Theory]
    [InlineData(PortfolioMethod.Efficient, "fix the positions only to about")]
    [InlineData(PortfolioMethod.Paper, "has not caught up")]
    public void Too_small_a_budget_gets_a_warning(PortfolioMethod method, string warning) =>
        PortfolioLearning
            .Train(new(Market.Normal(0.2, 0.3, 100), new()), new() { Episodes = 50, Method = method })
            .Warnings.Should()
            .ContainSingle()
            .Which.Should()
            .Contain(warning);

    [Theory]
    [InlineData(PortfolioMethod.Paper, 1, false)]
    [InlineData(PortfolioMethod.Efficient, 1, false)]
    [InlineData(PortfolioMethod.Efficient, 6, false)]
    [InlineData(PortfolioMethod.Efficient, 6, true)]
    [Trait("Category", "Slow")]
    public void Training_that_resumes_from_a_checkpoint_gives_exactly_one_longer_run(
        PortfolioMethod method,
        int assets,
        bool longOnly
    )
    {
        var market = Market.Resampled(Histories.Of(Histories.Returns(200, assets)), 52);
        var problem = new PortfolioProblem(market, new() { Periods = 20, LongOnly = longOnly });
        var whole = new PortfolioOptions { Method = method, Episodes = 300 };
        var resumable = whole with { Checkpoint = PathOf("checkpoint") };
        PortfolioLearning.Train(problem, resumable with { Episodes = 110 });

        var resumed = PortfolioLearning.Train(problem, resumable);

        var expected = PortfolioLearning.Train(problem, whole);
        resumed.ResumedFrom.Should().Be(110);
        resumed.Policy.Amounts.Should().Equal(expected.Policy.Amounts);
        resumed.Curve[^1].Should().Be(expected.Curve[^1]);
        PortfolioLearning.Train(problem, resumable).Policy.Amounts.Should().Equal(expected.Policy.Amounts);
    }

    [Theory]
    [InlineData(PortfolioMethod.Paper, PortfolioMethod.Efficient)]
    [InlineData(PortfolioMethod.Efficient, PortfolioMethod.Paper)]
    public void A_checkpoint_of_another_market_investor_method_or_seed_is_refused(PortfolioMethod method, PortfolioMethod other)
    {
        var market = Market.Normal(0.2, 0.3, 10);
        var investor = new Investor { Periods = 10 };
        var options = new PortfolioOptions
        {
            Method = method,
            Episodes = 50,
            Checkpoint = PathOf("checkpoint"),
        };
        PortfolioLearning.Train(new(market, investor), options);

        Action[] misfits =
        [
            () => PortfolioLearning.Train(new(Market.Normal(0.201, 0.3, 10), investor), options),
            () => PortfolioLearning.Train(new(market, investor with { Gamma = 2 }), options),
            () => PortfolioLearning.Train(new(market, investor with { Periods = 11 }), options),
            () => PortfolioLearning.Train(new(market, investor with { LongOnly = true }), options),
            () => PortfolioLearning.Train(new(market, investor with { Contribution = 0.1 }), options),
            () => PortfolioLearning.Train(new(market, investor), options with { Method = other }),
            () => PortfolioLearning.Train(new(market, investor), options with { Seed = 2 }),
        ];

        foreach (var misfit in misfits)
            misfit.Should().Throw<SperlException>().WithMessage("The checkpoint*another*");
    }

    [Fact]
    public void The_papers_method_starts_from_a_given_policy_and_options_without_effect_are_refused()
    {
        var problem = new PortfolioProblem(Market.Normal(0.2, 0.3, 100), new());
        var fromExact = new PortfolioOptions { Episodes = 5, InitialPolicy = ExactPortfolio.Solve(problem).Policy };
        void ShouldRefuse(PortfolioOptions options, string message) =>
            problem
                .Invoking(_ => PortfolioLearning.Train(problem, options))
                .Should()
                .Throw<ArgumentException>()
                .WithMessage(message);

        var policy = PortfolioLearning.Train(problem, fromExact with { Method = PortfolioMethod.Paper }).Policy;

        policy.Act(0, 1)[0].Should().BeApproximately(1.63399, 0.1);
        ShouldRefuse(fromExact, "InitialPolicy*");
        ShouldRefuse(new() { Steps = 1000 }, "*Episodes*Steps*");
        ShouldRefuse(new() { Algorithm = LearningAlgorithm.Paper }, "*Method*Algorithm*");
    }
}
