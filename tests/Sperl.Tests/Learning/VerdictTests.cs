namespace Sperl.Tests;

public sealed class VerdictTests
{
    // The table never explores here, so it keeps to the initial policy: it rests, though work pays 1 more in each of four periods.
    private static QLearningOptions Resting(ISimulator<int, string> model) =>
        new()
        {
            Episodes = 8,
            Exploration = _ => 0,
            InitialPolicy = Policy.From(model, (_, _) => "rest"),
        };

    [Theory]
    [InlineData(0, false)]
    [InlineData(1e6, false)]
    [InlineData(1e6, true)]
    public void A_result_carries_its_gain_and_a_share_that_no_level_of_the_rewards_dilutes(double level, bool asEnvironment)
    {
        var days = Days(level);

        var training = asEnvironment
            ? QLearning.Train(days.AsEnvironment(), Lessons.Total, Resting(days))
            : QLearning.Train(days, Lessons.Total, Resting(days));

        training.Gain.Should().Be(new GainEstimate(4, 0) { Share = 1 });
        training.Unchecked.Should().BeNull();
        training
            .Warnings[0]
            .Should()
            .Contain(
                "The policy is not an equilibrium: by deviating once, its selves gain 4 ± 0, which is 100 % of what is at stake."
            );
    }

    [Fact]
    public void An_equilibrium_of_a_present_biased_self_has_no_gain()
    {
        var training = QLearning.Train(Lessons.Report, Lessons.PresentBias, new() { Episodes = 1000 });

        training.Gain.Should().Be(new GainEstimate(0, 0) { Share = 0 });
        training.Warnings.Should().BeEmpty();
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void An_actor_on_a_lesser_peak_trains_on_and_is_told_where_the_gain_lies()
    {
        // The actor starts on a peak of height 1 in the middle. Actions very near 0.75 pay 2, and none that it tries is there.
        var hills = Simulator.Continuous(
            1,
            0.0,
            (_, _) => (0, 1),
            (_, x, u, _) => (x, Math.Abs(u[0] - 0.75) < 0.01 ? 2 : 1 - Math.Pow(u[0] - 0.5, 2))
        );
        var single = Simulator.Continuous(1, 0.0, (_, _) => (0, 1), (_, x, u, _) => (x, 1 - Math.Pow(u[0] - 0.5, 2)));
        var small = Approximator.Network(width: 4, layers: 1);
        var options = new ActorCriticOptions
        {
            BatchSize = 32,
            Actor = small,
            Critic = small,
        };

        var stuck = ActorCritic.Train(hills, Lessons.Total, options);
        var settled = ActorCritic.Train(single, Lessons.Total, options);

        stuck.Gain!.ExpectedDeviationGain.Should().BeApproximately(1, 0.001);
        stuck.Warnings.Should().ContainMatch("The policy is not an equilibrium: *local peak*InitialPolicy*");
        stuck.Episodes.Should().BeGreaterThan(2 * settled.Episodes);
        settled.Warnings.Should().BeEmpty();
    }

    [Fact]
    public void A_network_whose_budget_ends_early_is_told_how_far_off_it_is()
    {
        var slope = Simulator.Continuous(2, 0.0, (_, _) => (0, 1), (_, x, u, _) => (x, u[0]));

        var training = ActorCritic.Train(slope, Lessons.Total, new() { Episodes = 200 });

        // The actor has not left the middle, and the bound pays a half more in each period.
        training.Gain!.ExpectedDeviationGain.Should().BeApproximately(1, 1e-6);
        training
            .Warnings[0]
            .Should()
            .Match("*too short*not an equilibrium*gain 1 ± *, which is 100 % of what is at stake.*larger budget*");
    }

    [Fact]
    public void An_error_of_actions_is_measured_where_it_costs_too_little_to_show_as_a_gain()
    {
        // The actor has not left the middle, 5, and the best action is 5.25 in all the noise. Other actions lose up to 27.
        var bowl = Simulator.Continuous(
            2,
            0.0,
            (_, _) => (0, 10),
            (_, x, u, random) => (x, 100 - Math.Pow(u[0] - 5.25 + random.NextDouble() - 0.5, 2))
        );

        var training = ActorCritic.Train(bowl, Lessons.Total, new() { Episodes = 200 });

        training.Gain!.Share.Should().BeLessThan(0.01);
        training.Warnings.Should().ContainMatch("*its actions are about 5 % from its selves' best responses*");
    }

    [Fact]
    public void A_right_answer_after_short_training_gets_no_warning()
    {
        var bowl = Simulator.Continuous(2, 0.0, (_, _) => (0, 10), (_, x, u, _) => (x, -Math.Pow(u[0] - 5.01, 2)));
        var days = Simulator.Discrete(
            2,
            (Vec)0,
            (_, _) => new[] { 0, 1 },
            (_, x, work, random) => (x, work + random.NextDouble())
        );

        ActorCritic.Train(bowl, Lessons.Total, new() { Episodes = 200 }).Warnings.Should().BeEmpty();
        FittedQLearning.Train(days, Lessons.Total, new() { Episodes = 2000 }).Warnings.Should().BeEmpty();
    }

    [Fact]
    public void The_check_sees_a_fixed_cost_that_only_the_bound_itself_saves()
    {
        var shop = Simulator.Continuous(1, 0.0, (_, _) => (0, 1), (_, x, u, _) => (x, u[0] > 0 ? u[0] - 5 : 0));

        var gain = Equilibrium.Estimate(shop, Lessons.Total, Policy.From(shop, (_, _) => (Vec)1), new() { Rollouts = 2 });

        gain.ExpectedDeviationGain.Should().Be(4);
    }

    [Fact]
    public void The_check_of_deviations_can_be_turned_off()
    {
        var days = Days(level: 0);

        var training = QLearning.Train(days, Lessons.Total, Resting(days) with { CheckDeviations = false });

        (training.Gain, training.Unchecked).Should().Be((null, "CheckDeviations is off."));
    }

    [Fact]
    public void A_criterion_whose_statistics_have_a_high_level_is_named_as_the_cause()
    {
        // The policy holds 1, where the best amount is 0.1. It stays there, as its critic is a constant.
        var market = Simulator.Continuous(
            1,
            1000.0,
            (_, _) => (0, 2),
            (_, x, u, random) => (x[0] + u[0] * (random.Next(2) == 0 ? 1.2 : -0.8), 0)
        );
        var criterion = Criterion.Custom(market, statistics: [x => x[0], x => x[0] * x[0]], nonlinear: (_, g) =>
            g[0] - (g[1] - g[0] * g[0])
        );
        var options = new ActorCriticOptions
        {
            Episodes = 5000,
            BatchSize = 1000,
            Critic = Approximator.Polynomial(0),
        };

        var training = ActorCritic.Train(market, criterion, options);

        training.Gain!.ExpectedDeviationGain.Should().BeApproximately(0.81, 0.01 + 4 * training.Gain.StandardError);
        training.Warnings.Should().ContainMatch("*not an equilibrium*level of its statistics*");
    }

    [Fact]
    public void On_an_environment_whose_states_never_recur_only_the_first_self_is_checked()
    {
        var drifting = Simulator.Discrete(
            4,
            0,
            (_, _) => new[] { "rest", "work" },
            (_, _, action, random) => (random.Next(), action == "work" ? 1 : 0)
        );

        var training = QLearning.Train(drifting.AsEnvironment(), Lessons.Total, Resting(drifting));

        training.Gain!.ExpectedDeviationGain.Should().Be(1);
        training.Unchecked.Should().StartWith("Only the first selves' deviations could be tried.");
    }

    [Fact]
    public void A_model_that_fails_for_a_deviation_costs_no_result()
    {
        // Only an action within a millionth of the bound fails, which training never plays.
        var fragile = Simulator.Continuous(
            2,
            0.0,
            (_, _) => (0, 1),
            (_, x, u, _) => u[0] is < 1e-6 or > 1 - 1e-6 ? throw new ArithmeticException("Too extreme.") : (x, 0)
        );

        var training = ActorCritic.Train(fragile, Lessons.Total, new() { Episodes = 200 });

        (training.Gain, training.Unchecked).Should().Be((null, "No deviation could be tried. Too extreme."));
    }

    [Theory]
    [InlineData(100)]
    [InlineData(5000)]
    [InlineData(60_000)]
    public void The_checks_count_as_steps_and_never_exceed_a_budget_of_them(long budget)
    {
        long steps = 0;
        var counted = Simulator.Discrete(
            4,
            0,
            (_, _) => new[] { "rest", "work" },
            (_, _, _, random) => (random.Next(2), ++steps % 1)
        );

        var training = QLearning.Train(counted, Lessons.Total, new() { Steps = budget });

        training.Steps.Should().Be(steps).And.BeLessThanOrEqualTo(budget);
        (training.Gain is null).Should().Be(budget < 60_000);
    }

    [Fact]
    public void A_self_that_tosses_a_coin_gains_by_being_rid_of_its_variance()
    {
        var sure = Simulator.Discrete(1, 0, (_, _) => new[] { 0, 10 }, (_, x, prize, _) => (x, prize));
        var coin = Policy.Mixed(sure, (_, _) => [(0, 0.5), (10, 0.5)]);

        var estimate = Equilibrium.Estimate(sure, Criterion.MeanVariance(1), coin, new() { Selves = 20 });

        // The coin is worth 5 − 25 / 2, and the sure prize 10.
        estimate.ExpectedDeviationGain.Should().BeApproximately(17.5, 4 * estimate.StandardError);
        estimate.StandardError.Should().BeLessThan(0.2);
    }

    private static IDiscreteSimulator<int, string> Days(double level) =>
        Simulator.Discrete(
            4,
            0,
            (_, _) => new[] { "rest", "work" },
            (_, x, action, _) => (x, level + (action == "work" ? 1 : 0))
        );
}
