using Sperl.Control;
using Casino = Sperl.Control.Casino;

namespace Sperl.Tests;

/// <summary>The learners under criteria other than discounting and mean-variance, on small budgets.</summary>
[Trait("Category", "Slow")]
public sealed class RiskLearningTests : Sandbox
{
    private static readonly IApproximator Small = Approximator.Network(width: 8, layers: 1);

    [Theory]
    [InlineData(nameof(RiskMeasure.DeviationAsLambdas), 1e5, 0.1, 2)]
    [InlineData(nameof(RiskMeasure.Deviation), 0, 1e-5, 1e-3)]
    [InlineData(nameof(RiskMeasure.Deviation), 0, 1e-5, double.PositiveInfinity)]
    [InlineData(nameof(RiskMeasure.Cvar), 100, 0.1, 2)]
    public void The_actor_critic_finds_the_closed_form_at_any_level_and_in_any_unit(
        string measure,
        double wealth,
        double shock,
        double mostBet
    )
    {
        var bets = new RiskyBets(Enum.Parse<RiskMeasure>(measure), Horizon: 3, wealth, shock, mostBet);

        var training = ActorCritic.Train(bets.Simulator, bets.Criterion, new() { Steps = 4_000_000, CheckDeviations = false });

        // A rollout's slope under CVaR is 6 times as noisy as it is large, and about 100,000 count for each period.
        bets.ErrorOf(training.Policy).Should().BeLessThan(4 * 6 / Math.Sqrt(100_000));
    }

    [Fact]
    public void On_an_environment_a_variance_is_learned_from_two_moments_at_a_high_level()
    {
        var bets = new RiskyBets(RiskMeasure.DeviationAsLambdas, Horizon: 1, Wealth: 1000, MostBet: 1);

        var training = ActorCritic.Train(
            () => new SimulatorEnvironment(bets.Simulator),
            bets.Criterion,
            new() { Steps = 8000, Critic = Small }
        );

        // Fitting the two moments apart gives the upper bound, which is 470 % off.
        bets.ErrorOf(training.Policy).Should().BeLessThan(0.5);
    }

    [Fact]
    public void Fitted_Q_learning_stays_out_of_a_casino_that_later_selves_would_leave_too_soon()
    {
        var casino = new Casino(Horizon: 5, WinChance: 0.72, Criterion.Prospect(0.95, 0.5, 1.5));

        var training = FittedQLearning.Train(casino.Simulator, casino.Criterion);

        training.Policy.Act(0, [0, 0]).Should().Be("leave");
        casino.ErrorOf(training.Policy).Should().BeLessThan(0.02);
    }

    [Fact]
    public void The_table_stays_out_of_a_casino_in_which_the_rarest_selves_decide()
    {
        var casino = new Casino(Horizon: 20, WinChance: 0.6, Criterion.Prospect(0.88, 0.65, 2.25));

        var training = QLearning.Train(casino.Simulator, casino.Criterion);

        training.Policy.Act(0, [0, 0]).Should().Be("leave");
        training.Policy.Act(19, [190, 0]).Should().Be("leave");
    }

    [Fact]
    public void On_an_environment_a_rare_loss_is_told_from_a_rare_gain_of_equal_variance()
    {
        var training = FittedQLearning.Train(() => new RareEvents(), Criterion.MeanCvar(0.5, 0.1), new() { Steps = 6000 });

        training.Policy.Act(0, 0).Should().Be(RareEvents.RareGain);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void G_is_given_only_the_chances_of_a_lottery(bool isEnvironment)
    {
        // The horizon is longer than trials are played, so the critic has a part in both cases.
        var walk = Simulator.Continuous(
            horizon: 20,
            start: 0.0,
            bounds: (_, _) => (0, 1),
            step: (_, x, size, random) => (x[0] + size[0] * (random.NextDouble() - 0.5), 0)
        );
        double worst = 0;
        int calls = 0;
        var criterion = Criterion.Custom(
            walk,
            statistics: [x => x[0] < -1 ? 1 : 0, x => Math.Abs(x[0]) <= 1 ? 1 : 0, x => x[0] > 1 ? 1 : 0],
            nonlinear: (_, chances) =>
            {
                calls++;
                worst = Math.Max(worst, Math.Abs(chances[0] + chances[1] + chances[2] - 1));
                return Math.Sqrt(chances[2]) - 2 * Math.Sqrt(chances[0]) + 0.1 * Math.Sqrt(chances[1]);
            }
        );

        // The root of a negative chance would be refused as not finite.
        _ = isEnvironment
            ? ActorCritic.Train(() => new SimulatorEnvironment(walk), criterion, new() { Episodes = 60 })
            : ActorCritic.Train(walk, criterion, new() { Episodes = 1000, CheckDeviations = false });

        calls.Should().BeGreaterThan(1000);
        worst.Should().BeLessThan(1e-12);
    }

    [Fact]
    public void On_a_log_too_G_is_given_only_the_chances_of_a_lottery()
    {
        var simulator = new Casino(Horizon: 3, WinChance: 0.7, Criterion.MeanVariance(0)).Simulator;
        var logger = Policy.Mixed(simulator, (_, _) => [("bet", 0.8), ("leave", 0.2)]);
        var log = new EpisodeLog<Vec, string>(3, logger.Simulate(simulator, 1000));
        List<double> sums = [];
        var criterion = Criterion.Custom(
            log,
            statistics: [x => x[0] < 0 ? 1 : 0, x => x[0] == 0 ? 1 : 0, x => x[0] > 0 ? 1 : 0],
            nonlinear: (_, chances) =>
            {
                sums.Add(chances[0] + chances[1] + chances[2]);
                return Math.Sqrt(chances[2]) - Math.Sqrt(chances[0]);
            }
        );

        FittedQLearning.Train(log, criterion);

        sums.Should().NotBeEmpty().And.OnlyContain(sum => Math.Abs(sum - 1) < 1e-12);
    }

    [Fact]
    public void A_run_under_lambdas_resumes_exactly()
    {
        var bets = new RiskyBets(RiskMeasure.DeviationAsLambdas, Horizon: 20);
        var options = new ActorCriticOptions { Episodes = 900, CheckDeviations = false };

        ActorCritic.Train(bets.Simulator, bets.Criterion, options with { Episodes = 400, Checkpoint = PathOf("bets") });
        var resumed = ActorCritic.Train(bets.Simulator, bets.Criterion, options with { Checkpoint = PathOf("bets") });

        resumed.ResumedFrom.Should().BePositive();
        resumed.Policy.Act(0, 100).Should().Equal(ActorCritic.Train(bets.Simulator, bets.Criterion, options).Policy.Act(0, 100));
    }

    [Fact]
    public void A_table_that_samples_rare_states_resumes_exactly()
    {
        var casino = new Casino(Horizon: 8, WinChance: 0.7, Criterion.MeanCvar(0.2, 0.2));
        var options = new QLearningOptions { Episodes = 3000, CheckDeviations = false };

        QLearning.Train(casino.Simulator, casino.Criterion, options with { Episodes = 1400, Checkpoint = PathOf("casino") });
        var resumed = QLearning.Train(casino.Simulator, casino.Criterion, options with { Checkpoint = PathOf("casino") });

        var whole = QLearning.Train(casino.Simulator, casino.Criterion, options);
        resumed.Curve[^1].Should().Be(whole.Curve[^1]);
    }

    [Fact]
    public void A_checkpoint_of_format_2_whose_critic_held_raw_statistics_resumes_and_is_put_right()
    {
        var bets = new RiskyBets(RiskMeasure.DeviationAsLambdas, Horizon: 3, MostBet: double.PositiveInfinity, Wealth: 10);
        File.Copy(Repository.PathOf("tests/Sperl.Tests/Fixtures/format-2/statistics.checkpoint"), PathOf("old"));
        var options = new ActorCriticOptions
        {
            Actor = Small,
            Critic = Small,
            CheckDeviations = false,
        };

        var training = ActorCritic.Train(
            bets.Simulator,
            bets.Criterion,
            options with
            {
                Episodes = 90_000,
                Checkpoint = PathOf("old"),
            }
        );

        training.ResumedFrom.Should().BeInRange(5000, 6000);
        bets.ErrorOf(training.Policy).Should().BeLessThan(0.1);
    }

    /// <summary>Two draws from one of two lotteries, both with the variance 9. The one with a rare loss has the higher mean.</summary>
    private sealed class RareEvents : IDiscreteEnvironment<Vec, int>
    {
        public const int RareGain = 1;

        private Random random = new(0);

        public int Horizon => 2;

        public IReadOnlyList<int> Actions(int time, Vec state) => [0, RareGain];

        public Vec Reset(int seed)
        {
            random = new(seed);
            return 0;
        }

        public (Vec Observation, double Reward, bool Terminated, bool Truncated) Step(int action)
        {
            double draw = random.NextDouble() < 0.1 ? 9 : -1;
            return (0, action == RareGain ? draw : 0.5 - draw, false, false);
        }
    }
}
