namespace Sperl.Tests;

/// <summary>Files that releases wrote. Every later version must open them, so they are never edited or written again.</summary>
public sealed class StoredLearningTests : Sandbox
{
    // Each period pays −(u − x²)² in a random state x, so the best action is x².
    private static readonly IContinuousSimulator Continuous = Simulator.Continuous(
        horizon: 2,
        start: random => random.NextDouble(),
        bounds: (_, _) => (-1, 2),
        step: (_, x, u, random) => (random.NextDouble(), Reward(x[0], u[0]))
    );
    private static readonly IDiscreteSimulator<Vec, double> Finite = Simulator.Discrete(
        horizon: 2,
        start: random => (Vec)random.NextDouble(),
        actions: (_, _) => new[] { 0, 0.25, 1 },
        step: (_, x, u, random) => (random.NextDouble(), Reward(x[0], u))
    );

    [Fact]
    public void An_actor_network_still_opens() =>
        ActorPolicy.Load(Stored("actor.json"), Continuous).Act(1, 0.7)[0].Should().BeApproximately(0.49, 0.03);

    [Fact]
    public void Fitted_policies_open_on_an_environment_and_name_their_horizon()
    {
        var actor = ActorPolicy.Load(Stored("actor.json"), new ContinuousEnvironment());
        var greedy = GreedyPolicy.Load(Stored("greedy.json"), Finite.AsEnvironment()());

        actor.Act(1, 0.7)[0].Should().BeApproximately(0.49, 0.03);
        greedy.Act(0, 0.55).Should().Be(0.25);
        $"{actor}; {greedy}".Should().Be("Actor policy over 2 periods; Greedy policy over 2 periods");
    }

    [Fact]
    public void Greedy_networks_still_open_with_a_model_or_with_their_record_of_a_log()
    {
        foreach (
            var policy in new[]
            {
                GreedyPolicy.Load(Stored("greedy.json"), Finite),
                GreedyPolicy.Load<double>(Stored("greedy-log.json"), 2),
            }
        )
        {
            new[] { 0.1, 0.55, 0.95 }.Select(x => policy.Act(0, x)).Should().Equal(0, 0.25, 1);
        }
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void Training_still_resumes_from_a_checkpoint()
    {
        var report = new Case("procrastination");
        var small = Approximator.Network(width: 8, layers: 1);
        File.Copy(Stored("table.checkpoint"), PathOf("table"));
        File.Copy(Stored("actor.checkpoint"), PathOf("actor"));

        var table = QLearning.Train(report.Model, report.Criterion, new() { Episodes = 101, Checkpoint = PathOf("table") });
        var actor = ActorCritic.Train(
            Continuous,
            Lessons.Total,
            new()
            {
                Episodes = 100_000,
                Actor = small,
                Critic = small,
                Checkpoint = PathOf("actor"),
            }
        );

        (table.ResumedFrom, table.Policy.Act(1, "pending")).Should().Be((100, "do"));
        actor.ResumedFrom.Should().BeInRange(90_000, 99_999);
        actor.Policy.Act(1, 0.7)[0].Should().BeApproximately(0.49, 0.03);
    }

    [Fact]
    public void Training_resumes_from_a_checkpoint_of_format_3()
    {
        var report = new Case("procrastination");
        File.Copy(Repository.PathOf("tests/Sperl.Tests/Fixtures/format-3/table.checkpoint"), PathOf("table"));

        var table = QLearning.Train(report.Model, report.Criterion, new() { Episodes = 101, Checkpoint = PathOf("table") });

        (table.ResumedFrom, table.Policy.Act(1, "pending")).Should().Be((100, "do"));
    }

    [Fact]
    public void An_actor_with_jumps_of_format_3_opens()
    {
        var policy = ActorPolicy.Load(Stored("actor-jumps.json", format: 3), JumpTests.MenuCost());

        policy.Act(0, 0.2)[0].Should().Be(0);
        policy.Act(0, 0.8)[0].Should().BeApproximately(0.8, 0.05);
    }

    [Fact]
    public void Greedy_networks_that_see_extremes_open_and_refuse_a_state_of_another_dimension()
    {
        var policy = GreedyPolicy.Load(Stored("greedy-extremes.json", format: 3), new Control.MaxCall(Assets: 3).Simulator);

        (policy.Act(7, [80, 170, 90]), policy.Act(2, [105, 104, 103])).Should().Be(("exercise", "hold"));
        policy.Invoking(one => one.Act(0, 100.0)).Should().Throw<ModelException>().WithMessage("*on 3 numbers, and is given 1.");
    }

    private static double Reward(double x, double u) => -(u - x * x) * (u - x * x);

    private static string Stored(string name, int format = 2) =>
        Repository.PathOf($"tests/Sperl.Tests/Fixtures/format-{format}/{name}");

    private sealed class ContinuousEnvironment : IContinuousEnvironment
    {
        public int Horizon => 2;

        public (Vec Low, Vec High) Bounds(int time, Vec state) => (-1, 2);

        public Vec Reset(int seed) => 0.5;

        public (Vec Observation, double Reward, bool Terminated, bool Truncated) Step(Vec action) =>
            throw new InvalidOperationException("Loading a policy takes no step.");
    }
}
