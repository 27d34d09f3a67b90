namespace Sperl.Tests;

/// <summary>When the table stops, and which periods it pools.</summary>
public sealed class TableTests : Sandbox
{
    private static readonly IDiscreteSimulator<int, int> Corridor = Simulator.Discrete(
        horizon: 20,
        start: 0,
        actions: (_, place) => place == 4 ? [] : new[] { -1, 1 },
        step: (_, place, move, _) => (Math.Max(0, place + move), -1)
    );

    [Fact]
    public void A_table_stops_when_it_has_settled_and_stays_so_after_a_checkpoint()
    {
        var options = new QLearningOptions { Checkpoint = PathOf("corridor") };

        var training = QLearning.Train(Corridor, Lessons.Total, options);

        (training.Value!.Value, training.Warnings.Count).Should().Be((-4, 0));
        training.Episodes.Should().BeLessThan(options.Episodes / 10);
        QLearning.Train(Corridor, Lessons.Total, options).Episodes.Should().Be(training.Episodes);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_table_does_not_stop_while_its_choice_is_within_the_noise()
    {
        var close = Simulator.Discrete(
            1,
            0,
            (_, _) => new[] { 1.0, 1.01 },
            (_, x, mean, random) => (x, mean + 100 * (random.NextDouble() - 0.5))
        );

        QLearning.Train(close, Lessons.Total).Episodes.Should().Be(new QLearningOptions().Episodes);
    }

    [Fact]
    public void A_table_does_not_stop_before_a_prize_of_one_in_a_thousand_can_show()
    {
        var raffle = Simulator.Discrete(
            1,
            0,
            (_, _) => new[] { "keep", "play" },
            (_, x, action, random) =>
                (
                    x,
                    action == "keep" ? 1
                    : random.Next(1000) == 0 ? 3000
                    : 0
                )
        );

        QLearning.Train(raffle, Lessons.Total).Policy.Act(0, 0).Should().Be("play");
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void Periods_that_happened_to_see_no_rare_loss_are_pooled_with_those_that_did()
    {
        // Going uninsured is worth 0.9 − 0.05 · 10 = 0.4 a period. Each state sees only a few losses in a period.
        var insurance = Simulator.Discrete(
            horizon: 20,
            start: random => random.Next(5),
            actions: (_, _) => new[] { "uninsured", "insured" },
            step: (_, _, cover, random) =>
                (
                    random.Next(5),
                    cover == "insured" ? 0.7
                    : random.Next(1000) == 0 ? -99
                    : 1
                )
        );

        var policy = QLearning.Train(insurance, Criterion.MeanVariance(0.1), new() { Episodes = 40_000 }).Policy;

        Enumerable.Range(0, 19).SelectMany(time => policy.At(time).Values).Should().AllBe("insured");
    }

    [Theory]
    [InlineData("mean")]
    [InlineData("variance")]
    [InlineData("rare loss")]
    [Trait("Category", "Slow")]
    public void One_period_whose_rewards_truly_differ_is_set_apart(string difference)
    {
        double Risky(int time, Random random) =>
            (time, difference) switch
            {
                (3, "mean") => random.NextDouble() - 0.5,
                (3, "variance") => 1 + 10 * (random.NextDouble() - 0.5),
                (3, _) => random.Next(100) == 0 ? -19 : 1,
                _ => 0.5 + random.NextDouble(),
            };
        var model = Simulator.Discrete(
            10,
            0,
            (_, _) => new[] { "risky", "safe" },
            (time, x, action, random) => (x, action == "safe" ? 0.5 : Risky(time, random))
        );

        var policy = QLearning.Train(model, Criterion.MeanVariance(0.5), new() { Episodes = 15_000 }).Policy;

        Enumerable.Range(0, 10).Where(time => policy.Act(time, 0) == "safe").Should().Equal(3);
    }
}
