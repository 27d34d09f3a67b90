namespace Sperl.Tests;

public sealed class LogValueTests : Sandbox
{
    [Theory]
    [InlineData(0.1)]
    [InlineData(1)]
    [Trait("Category", "Slow")]
    public void The_interval_covers_the_policys_true_value_in_at_least_90_of_100_logs(double randomShare)
    {
        var problem = Logs.RareActions(randomShare, actions: 4, horizon: 4).AsTable("", 400);

        var lessons = Enumerable.Range(1, 100).Select(seed => problem.Learn(problem.Episodes, seed)).ToList();

        lessons.Count(lesson => lesson.IsCovered).Should().BeGreaterThanOrEqualTo(90);
        lessons
            .Count(lesson => Math.Abs(lesson.LoggerValue!.Value - problem.Logger) < 1.96 * lesson.LoggerValue.StandardError)
            .Should()
            .BeGreaterThanOrEqualTo(90);

        // Nor is it needlessly wide: with a quarter of the steps on the policy, the plain standard error is 1.
        lessons.Average(lesson => lesson.Value!.StandardError).Should().BeLessThan(2);
    }

    [Fact]
    public void The_best_of_many_equal_actions_is_not_valued_at_its_luck()
    {
        // Each of the 50 actions has the mean 0 and the standard error 0.16, so the best of them looks worth about 0.35 a period.
        var noise = Simulator.Discrete(
            20,
            0,
            (_, _) => Enumerable.Range(0, 50),
            (time, _, _, random) => (time + 1, random.NextDouble() < 0.5 ? 1 : -1)
        );

        var training = QLearning.Train(noise.Log(2000), Lessons.Total);

        training.Curve[^1].StartValue.Should().BeGreaterThan(5);
        training.Value!.Value.Should().BeApproximately(0, 3 * training.Value.StandardError).And.BeLessThan(3);
        training.Warnings.Should().ContainMatch("The learner expects*").And.ContainMatch("The log cannot tell*");
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_fitted_critic_that_has_learned_luck_is_contradicted_by_episodes_that_it_has_not_seen()
    {
        var noise = Simulator.Discrete(
            20,
            (Vec)0,
            (_, _) => Enumerable.Range(0, 30),
            (time, _, _, random) => (time + 1, random.NextDouble() < 0.5 ? 1 : -1)
        );

        FittedQLearning.Train(noise.Log(900), Lessons.Total).Warnings.Should().ContainMatch("The learner expects*");
    }

    [Fact]
    public void A_policy_that_the_held_out_episodes_show_to_be_worse_than_the_loggers_gets_a_warning()
    {
        var validation = new CrossValidation(episodes: 100, isTimeConsistent: true);
        var logger = new GroupedEstimate([.. Enumerable.Repeat(10.0, Fold.Groups)], 100);

        var assessment = validation.AssessHeldOut(forecast: 8, [7.9, 8, 8, 8, 8.1], coverage: 1, logger);

        assessment
            .Warnings.Should()
            .ContainSingle()
            .Which.Should()
            .StartWith("The learned policy is worse than the logger's, by 1.91 to 2.09");
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Differences_between_starts_do_not_count_as_risk(bool continuous)
    {
        // The total is the start ± 1, so each first self's value is its start less γ/2 = 1. The starts have the mean 50.
        var coin = Simulator.Discrete(
            1,
            random => (Vec)(continuous ? 100 * random.NextDouble() : 100 * random.Next(2)),
            (_, _) => new[] { "toss" },
            (_, start, _, random) => (start, start[0] + 2 * random.Next(2) - 1)
        );
        var log = coin.Log(2000);
        double expected = log.Episodes.Average(episode => episode.Steps[0].State[0]) - 1;

        var training = FittedQLearning.Train(log, Criterion.MeanVariance(2));

        training.Value!.Value.Should().BeApproximately(expected, 0.15);
        training.LoggerValue!.Value.Should().BeApproximately(expected, 0.15);
    }

    [Fact]
    public void Terminal_payoffs_that_differ_in_one_state_count_by_their_mean()
    {
        var episodes = Enumerable
            .Range(0, 100)
            .Select(index => new Episode<int, int>([new(0, 0, 0, 0)], 1, terminalPayoff: index % 2 * 10));

        QLearning.Train(new EpisodeLog<int, int>(1, episodes), Lessons.Total).Value!.Value.Should().BeApproximately(5, 1e-9);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Episodes_that_break_off_or_begin_late_still_value_the_whole_horizon(bool vectors)
    {
        Episode<Vec, int> Part(int index) =>
            new([.. Enumerable.Range(index % 3 * 2, 2).Select(time => new Step<Vec, int>(time, 0, 0, time))], 0)
            {
                IsTruncated = true,
            };

        LogCautionTests
            .Learn<int>(new(6, Enumerable.Range(0, 300).Select(Part)), Lessons.Total, vectors)
            .Value!.Value.Should()
            .BeApproximately(15, 1e-6);
    }

    [Fact]
    public void A_log_too_small_to_hold_episodes_out_has_no_value_and_says_so()
    {
        var training = QLearning.Train(new Case("procrastination").Model.Log(39), Lessons.PresentBias);

        (training.Value, training.LoggerValue).Should().Be((null, null));
        training.Warnings.Should().ContainSingle().Which.Should().EndWith("Log at least 40 from time 0.");
    }

    [Fact]
    public void A_cancelled_run_imitates_the_logger_and_can_go_on_to_the_whole_result()
    {
        var task = new Deadline(Horizon: 4);
        var log = task.Log(500, 1);

        var cancelled = FittedQLearning.Train(log, task.Criterion, null, new(canceled: true));
        var finished = cancelled.Continue(1);
        var again = finished.Continue(1);

        (cancelled.WasCancelled, cancelled.Policy.Act(0, 0.9), cancelled.Value).Should().Be((true, "wait", null));
        again.Value.Should().Be(finished.Value).And.Be(FittedQLearning.Train(log, task.Criterion).Value);
        again.Warnings.Should().ContainMatch("*going on had no effect*");
    }

    [Fact]
    public void The_console_gives_both_values_with_their_intervals_in_its_json_and_its_report()
    {
        // A fair coin between 0 and 2 is tossed in three episodes of four, and the rest take a sure 3.
        var rows = Enumerable.Range(0, 400).Select(i => i % 4 == 0 ? $"{i},0,a,take,3,b" : $"{i},0,a,toss,{i / 4 % 2 * 2},b");
        string log = Write("log.csv", "episode,time,state,action,reward,next\n" + string.Join('\n', rows));
        string model = Write("m.json", """{ "horizon": 1, "criterion": { "type": "exponential", "delta": 1 } }""");

        var result = Run("learn", model, "--log", log, "--json", "--out", PathOf("out")).Json;

        ((double)result["startValue"]!).Should().BeApproximately(3, 1e-9);
        ((double)result["heldOutValue"]!["low"]!).Should().BeApproximately(3, 1e-9);
        ((double)result["loggerValue"]!["value"]!).Should().BeApproximately(1.5, 1e-9);
        ((double)result["loggerValue"]!["high"]!).Should().BeInRange(1.55, 1.7);
        File.ReadAllText(Path.Combine(PathOf("out"), "report.html"))
            .Should()
            .Contain("95 % interval")
            .And.Contain("own behaviour");
    }
}
