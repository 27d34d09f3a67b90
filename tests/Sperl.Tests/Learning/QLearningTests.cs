namespace Sperl.Tests;

public sealed class QLearningTests
{
    public static TheoryData<string> Deterministic => [.. Case.Deterministic];

    public static TheoryData<string> Stochastic => [.. Case.Stochastic];

    [Theory]
    [MemberData(nameof(Deterministic))]
    [Trait("Category", "Slow")]
    public void Q_learning_finds_a_deterministic_equilibrium_exactly_ties_included(string name)
    {
        var example = new Case(name);
        double value = (double)example.Expected["sophisticated"]!["value"]![0]![example.Model.Start]!;

        foreach (
            var training in Enumerable
                .Range(1, 5)
                .Select(seed => QLearning.Train(example.Model, example.Criterion, new() { Episodes = 5000, Seed = seed }))
        )
        {
            example.ExpectedGainOf(training.Policy).Should().Be(0);
            training.Curve[^1].StartValue.Should().BeApproximately(value, 1e-9);
        }
    }

    [Theory]
    [MemberData(nameof(Stochastic))]
    [Trait("Category", "Slow")]
    public void Under_random_outcomes_the_median_seed_of_Q_learning_comes_within_a_hundredth_of_the_spread(string name)
    {
        var example = new Case(name);

        var gains = Enumerable
            .Range(1, 3)
            .Select(seed =>
                example.ExpectedGainOf(QLearning.Train(example.Model, example.Criterion, new() { Seed = seed }).Policy)
            );

        gains.Order().ElementAt(1).Should().BeLessThanOrEqualTo(0.01 * example.Spread);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void Q_learning_takes_criteria_whose_R_and_F_depend_on_the_selfs_state_and_whose_G_is_not_linear() =>
        Property.ForAll(
            World.Any,
            world =>
            {
                var training = QLearning.Train(world.Model, world.Custom(), new() { Episodes = 20_000 });

                // A return has a spread of at most about 4, and the greedy action has thousands of visits, so Q is good to about
                // 0.1.
                var first = new Self<int>(0, 0);
                training
                    .Curve[^1]
                    .StartValue.Should()
                    .BeApproximately(world.BruteForceQ(first, training.Policy.Act(0, 0), training.Policy), 0.3);
                Equilibrium.Check(world.Model, world.Custom(), training.Policy).ExpectedDeviationGain.Should().BeLessThan(0.1);
            },
            count: 15
        );

    [Theory]
    [InlineData("procrastination", 1)]
    [InlineData("procrastination", 0.5)]
    [InlineData("temptation-grid", 0.5)]
    [InlineData("temptation-grid", 0.9)]
    [InlineData("temptation-grid", 1)]
    public void Ordinary_Q_learning_misses_the_equilibrium(string name, double discount)
    {
        var example = new Case(name);

        var life = OrdinaryQLearning.Train(example.Model, discount, 20_000, seed: 1).Simulate(example.Model, 1).Single();

        life.Steps.Select(step => step.Action)
            .Should()
            .NotEqual(life.Steps.Select(step => (string)example.Expected["sophisticated"]!["policy"]![step.Time]![step.State]!));
    }

    [Fact]
    public void Q_learning_finds_a_reward_that_only_thirty_right_moves_in_a_row_reach()
    {
        var corridor = Simulator.Discrete(
            30,
            0,
            (_, x) => x < 0 ? [] : new[] { "leave", "on" },
            (_, x, move, _) => move == "on" ? (x + 1, 0) : (-1, 0.1),
            x => x == 30 ? 10 : 0
        );

        QLearning
            .Train(corridor, Criterion.Discounted(Discount.Hyperbolic(0.1)), new() { Episodes = 3000 })
            .Curve[^1]
            .StartValue.Should()
            .BeApproximately(2.5, 1e-12);
    }

    [Fact]
    public void Q_learning_warns_when_states_never_recur()
    {
        var training = QLearning.Train(Harvest.Simulator, Harvest.Criterion, new() { Episodes = 200 });

        training.Warnings.Should().ContainSingle().Which.Should().Contain("never tried");
    }

    [Fact]
    public void The_users_schedules_replace_the_defaults()
    {
        int draws = 0;
        var counter = Simulator.Discrete(1, 0, (_, _) => new[] { "a", "b" }, (_, x, _, _) => (x, ++draws));

        var training = QLearning.Train(
            counter,
            Criterion.MeanVariance(0),
            new()
            {
                Episodes = 3,
                Exploration = _ => 0,
                StepSize = _ => 0.25,
            }
        );

        training.Curve.Select(point => point.StartValue).Should().Equal(1, 1.25, 1.6875);
    }
}
