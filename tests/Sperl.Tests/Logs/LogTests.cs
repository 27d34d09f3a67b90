namespace Sperl.Tests;

public sealed class LogTests : Sandbox
{
    private const string Header = "episode,time,state,action,reward,next\n";
    private const string ModelWithoutTransitions = """
        { "horizon": 4, "start": "pending", "absorbing": ["done"], "criterion": { "type": "quasi-hyperbolic", "beta": 0.5, "delta": 1 } }
        """;

    [Theory]
    [InlineData("procrastination")]
    [InlineData("indulgence")]
    [InlineData("betting")]
    [InlineData("inventory")]
    [Trait("Category", "Slow")]
    public void A_log_of_random_behaviour_gives_the_equilibrium(string name)
    {
        var example = new Case(name);

        var training = QLearning.Train(example.Model.Log(20_000), example.Criterion);

        example.ExpectedGainOf(training.Policy).Should().BeLessThanOrEqualTo(0.01 * example.Spread);
        training.Coverage.Should().BeGreaterThan(0.99);
        training.Warnings.Should().BeEmpty();
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void An_action_that_the_log_never_took_in_a_state_is_never_preferred_there()
    {
        // A lavish step is best everywhere, and looks it, but nobody took one left of the middle.
        var walk = Simulator.Discrete(
            horizon: 3,
            start: random => random.Next(20),
            actions: (_, _) => new[] { "lavish", "modest", "idle" },
            step: (_, _, action, random) =>
                (
                    random.Next(20),
                    action == "lavish" ? 0
                    : action == "modest" ? -1
                    : -2
                )
        );
        static bool Takes(double place, string action) => place >= 10 || action != "lavish";

        var table = QLearning.Train(walk.Log(3000, (_, place, action) => Takes(place, action)), Lessons.Total).Policy;
        var fitted = FittedQLearning.Train(walk.AsVectors().Log(1000, (_, x, action) => Takes(x[0], action)), Lessons.Total);
        fitted.Policy.Save(PathOf("policy.json"));
        var loaded = GreedyPolicy.Load<string>(PathOf("policy.json"), horizon: 3);

        foreach (int place in new[] { 0, 4, 9, 10, 19 })
        {
            string best = place < 10 ? "modest" : "lavish";
            (table.Act(1, place), fitted.Policy.Act(1, place), loaded.Act(1, place)).Should().Be((best, best, best));
        }
        fitted.Coverage.Should().BeGreaterThan(0.9);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void Vector_states_are_learned_from_a_log_nearly_as_well_as_from_the_simulator()
    {
        var training = FittedQLearning.Train(Harvest.Simulator.Log(1200), Harvest.Criterion);

        Harvest.ValueOf(training.Policy).Should().BeApproximately(Harvest.ExactValue, 0.05 * Harvest.ExactValue);
        training.Value!.Value.Should().BeApproximately(Harvest.ValueOf(training.Policy), 4 * training.Value.StandardError);
    }

    [Fact]
    public void A_table_that_was_learned_without_a_model_opens_without_one()
    {
        var log = new Case("procrastination").Model.Log(100);
        QLearning.Train(log, Lessons.PresentBias).Policy.Save(PathOf("policy.json"));

        TabularPolicy.Load(PathOf("policy.json"), log).Act(1, "pending").Should().Be("do");
        TabularPolicy
            .Load(PathOf("policy.json"), new Case("procrastination").Model.AsEnvironment()())
            .Act(0, "pending")
            .Should()
            .Be("wait");
    }

    [Fact]
    public void A_thin_log_says_how_little_it_covers()
    {
        var wander = Simulator.Discrete(5, 0, (_, _) => new[] { 1, 2 }, (_, x, action, random) => (x + random.Next(30), action));

        var training = QLearning.Train(wander.Log(20), Lessons.Total);

        training.Coverage.Should().BeLessThan(0.5);
        training.Warnings.Should().ContainMatch("The log covers only*");
    }

    [Fact]
    public void An_episode_with_a_gap_in_time_is_refused()
    {
        Episode<int, int>[] episodes = [new([new(0, 0, 0, 1), new(2, 0, 0, 1)], 0, 0)];

        episodes
            .Invoking(all => new EpisodeLog<int, int>(3, all))
            .Should()
            .Throw<ModelException>()
            .WithMessage("Episode 1*from time 0 to 2*");
    }

    [Fact]
    public void A_log_counts_its_steps_and_refuses_a_terminal_payoff_that_is_not_finite()
    {
        Episode<int, int>[] episodes = [new([new(0, 0, 0, 1)], 0) { IsTruncated = true }];
        var log = new EpisodeLog<int, int>(2, episodes, terminal: _ => double.NaN);

        log.ToString().Should().Be("Log of 1 episodes and 1 steps over 2 periods");
        log.Invoking(_ => QLearning.Train(log, Lessons.Total)).Should().Throw<ModelException>().WithMessage("*state '0' is NaN*");
    }

    [Fact]
    public void The_console_learns_from_unsorted_rows_without_transitions()
    {
        double[] costs = [3, 5, 8, 13];
        var rows =
            from written in Enumerable.Range(0, 4)
            from week in Enumerable.Range(0, written + 1)
            orderby week descending
            select week < written
                ? $"{written},{week},pending,wait,0,pending"
                : $"{written},{week},pending,do,{-costs[week]},done";
        string log = Write("log.csv", Header + string.Join('\n', rows));
        string model = Write("model.json", ModelWithoutTransitions);

        var result = Run("learn", model, "--log", log, "--json", "--out", PathOf("report")).Json;

        result["policy"]!.AsArray().Select(period => (string?)period!["pending"]).Should().Equal("wait", "do", "wait", "do");
        ((double)result["startValue"]!, (double)result["coverage"]!, (int)result["episodes"]!).Should().Be((-2.5, 1, 4));
        Run("learn", model, "--log", log).Output.Should().Contain("cover 100 %");
        Run("learn", model, "--log", log, "--episodes", "10").ShouldRefuse("--episodes");
    }

    [Fact]
    public void With_transitions_the_console_also_judges_what_the_log_taught()
    {
        string log = Write("log.csv", Header + "1,0,pending,do,-3,done\n");

        var result = Run("learn", new Case("procrastination").Path, "--log", log, "--json").Json;

        ((string?)result["policy"]![0]!["pending"], (double)result["startValue"]!, (double)result["exactStartValue"]!)
            .Should()
            .Be(("do", -3, -2.5));
    }

    [Theory]
    [InlineData("1,0,pending,wait,0,pending\n1,2,pending,do,-8,done\n")]
    [InlineData("1,0,pending,wait,0,pending\n1,1,elsewhere,do,-5,done\n")]
    public void A_log_with_a_gap_or_a_broken_chain_is_refused_with_its_row(string rows) =>
        Run("learn", Write("model.json", ModelWithoutTransitions), "--log", Write("log.csv", Header + rows))
            .ShouldRefuse("log.csv", " 3");
}
