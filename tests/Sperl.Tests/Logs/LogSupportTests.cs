namespace Sperl.Tests;

public sealed class LogSupportTests
{
    private static readonly double[] Costs = [.. Enumerable.Range(0, 50).Select(point => (point + 0.5) / 50)];

    [Theory]
    [InlineData(0.1, 0.5, 20)]
    [InlineData(1, 0.85, 20)]
    [InlineData(1, 0.6, 3)]
    [Trait("Category", "Slow")]
    public void A_task_is_never_put_off_on_the_day_that_it_is_due(double randomShare, double waits, int horizon)
    {
        var task = new Deadline(randomShare, waits, horizon);
        var problem = task.AsVectors("", 3000);

        var policy = FittedQLearning.Train(task.Log(problem.Episodes, 1), task.Criterion).Policy;

        Costs.Select(cost => policy.Act(horizon - 1, cost)).Should().AllBe("do");
        task.ValueOf(policy).Should().BeApproximately(problem.Equilibrium, 0.05 * -problem.Equilibrium);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_log_that_never_gets_near_the_deadline_does_not_wait_past_its_own_end_unless_it_is_told_that_it_may()
    {
        var task = new Deadline(RandomShare: 1, Waits: 0.5);
        var log = task.Log(3000, 1);
        var told = new EpisodeLog<Vec, string>(log.Horizon, log.Episodes)
        {
            Actions = (day, _) => day < 19 ? ["do", "wait"] : ["do"],
        };
        double equilibrium = task.AsVectors("", 0).Equilibrium;

        var (unsure, sure) = (
            FittedQLearning.Train(log, task.Criterion).Policy,
            FittedQLearning.Train(told, task.Criterion).Policy
        );

        Costs.SelectMany(cost => new[] { unsure.Act(17, cost), sure.Act(19, cost) }).Should().AllBe("do");
        task.ValueOf(sure).Should().BeApproximately(equilibrium, 0.05 * -equilibrium);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    [Trait("Category", "Slow")]
    public void A_holiday_in_some_states_and_a_sudden_change_of_price_are_both_found(bool vectors)
    {
        // Selling is best, but it is closed at time 4 in the upper states, and loses money at time 7 alone.
        var market = Simulator.Discrete(
            12,
            random => (Vec)random.Next(10),
            (time, place) => time == 4 && place[0] >= 5 ? ["hold"] : new[] { "hold", "sell" },
            (time, _, action, random) =>
                (
                    random.Next(10),
                    (
                        action == "hold" ? 0
                        : time == 7 ? -1
                        : 1
                    ) + random.NextDouble()
                )
        );

        var policy = LogCautionTests.Learn(market.Log(600), Lessons.Total, vectors).Policy;

        foreach (var (time, place) in Enumerable.Range(0, 120).Select(cell => Math.DivRem(cell, 10)))
        {
            policy
                .Act(time, place)
                .Should()
                .Be(time == 7 || (time == 4 && place >= 5) ? "hold" : "sell", $"of time {time} and state {place}");
        }
    }

    [Fact]
    public void A_table_does_not_borrow_waiting_for_a_state_that_it_never_met_on_the_last_day()
    {
        var task = new Deadline(RandomShare: 1, Waits: 0.7, Horizon: 10);
        Episode<int, string> Rounded(Episode<Vec, string> episode) =>
            new(
                [
                    .. episode.Steps.Select(step => new Step<int, string>(
                        step.Time,
                        (int)(50 * step.State[0]),
                        step.Action,
                        step.Reward
                    )),
                ],
                -1
            );

        var policy = QLearning
            .Train(new EpisodeLog<int, string>(10, task.Log(500, 1).Episodes.Select(Rounded)), task.Criterion)
            .Policy;

        Enumerable.Range(0, 50).Select(cost => policy.Act(9, cost)).Should().AllBe("do");
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void An_action_that_is_one_step_in_a_thousand_is_supported_once_the_log_is_large()
    {
        var random = new Random(1);
        Episode<Vec, string> Draw(int index) =>
            new([new(0, random.NextDouble(), index % 1000 == 0 ? "rare" : "usual", index % 1000 == 0 ? 1 : 0)], 0);

        var policy = FittedQLearning
            .Train(new EpisodeLog<Vec, string>(1, Enumerable.Range(0, 60_000).Select(Draw)), Lessons.Total)
            .Policy;

        Costs.Select(state => policy.Act(0, state)).Should().AllBe("rare");
    }

    [Fact]
    public void Allowed_actions_bind_the_table_even_in_a_state_that_the_log_never_met()
    {
        var log = new Case("procrastination").Model.Log(100);
        var told = new EpisodeLog<string, string>(log.Horizon, log.Episodes)
        {
            Actions = (time, state) =>
                state == "elsewhere" ? ["leave"]
                : time < 3 ? ["wait", "do"]
                : ["do"],
        };

        var policy = QLearning.Train(told, Lessons.PresentBias).Policy;

        (policy.Act(0, "pending"), policy.Act(1, "pending"), policy.Act(1, "elsewhere")).Should().Be(("wait", "do", "leave"));
    }

    [Fact]
    public void A_log_that_takes_an_action_which_is_not_allowed_is_refused()
    {
        var log = new Case("procrastination").Model.Log(100);

        log.Invoking(_ => new EpisodeLog<string, string>(log.Horizon, log.Episodes) { Actions = (_, _) => ["do"] })
            .Should()
            .Throw<ModelException>()
            .WithMessage("At time 0 in state 'pending', the log takes the action 'wait'*");
    }

    [Fact]
    public void A_table_refuses_states_that_are_arrays_and_does_not_claim_to_cover_states_that_never_recur()
    {
        var arrays = new EpisodeLog<int[], int>(
            1,
            Enumerable.Range(0, 3).Select(_ => new Episode<int[], int>([new(0, [7], 0, 1)], [8]))
        );
        var unique = new EpisodeLog<int, int>(
            1,
            Enumerable.Range(0, 9).Select(start => new Episode<int, int>([new(0, start, 0, 1)], -1))
        );

        arrays
            .Invoking(log => QLearning.Train(log, Lessons.Total))
            .Should()
            .Throw<ModelException>()
            .WithMessage("*would never recur*");
        QLearning.Train(unique, Lessons.Total).Coverage.Should().Be(0);
    }
}
