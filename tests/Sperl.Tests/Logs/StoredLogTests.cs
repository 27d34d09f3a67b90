namespace Sperl.Tests;

public sealed class StoredLogTests : Sandbox
{
    private static readonly Vec[] States = [.. Enumerable.Range(0, 40).Select(i => Vec.Of(i / 40.0, i * 7 % 40 / 40.0))];

    // What the release that wrote log.checkpoint did in those states at time 0.
    private const string ActionsOfFormat2 = "1111110111110011110001100001100000100000";

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    [Trait("Category", "Slow")]
    public void A_policy_from_a_log_acts_the_same_after_saving_and_with_any_number_of_threads(bool replays)
    {
        var options = replays ? new FittedQOptions { Episodes = 50_000, Critic = Approximator.Network(8, 1) } : new();

        var training = FittedQLearning.Train(Log(), Lessons.Total, options with { MaxThreads = 2 });
        training.Policy.Save(PathOf("policy.json"));

        ActionsOf(GreedyPolicy.Load<int>(PathOf("policy.json"), horizon: 2)).Should().Be(ActionsOf(training.Policy));
        FittedQLearning.Train(Log(), Lessons.Total, options with { MaxThreads = 1 }).Value.Should().Be(training.Value);
        var grid = Enumerable.Range(0, 400).Select(cell => Vec.Of((cell / 20 + 0.5) / 20, (cell % 20 + 0.5) / 20));
        double truth = grid.Average(state => state[training.Policy.Act(0, state)] + state[training.Policy.Act(1, state)]);
        training.Value!.Value.Should().BeApproximately(truth, 4 * training.Value.StandardError);
    }

    [Fact]
    public void A_policy_that_was_learned_with_allowed_actions_opens_only_with_them()
    {
        var log = new EpisodeLog<Vec, int>(2, Log().Episodes) { Actions = (_, state) => state[0] > 1 ? [1] : [0, 1] };
        string path = PathOf("policy.json");
        FittedQLearning.Train(log, Lessons.Total).Policy.Save(path);

        GreedyPolicy.Load(path, log).Act(0, [2, 0]).Should().Be(1);
        path.Invoking(_ => GreedyPolicy.Load<int>(path, 2)).Should().Throw<SperlException>().WithMessage("*pass the log*");
    }

    [Theory]
    [InlineData("\"terms\":[0,", "\"terms\":[99,")]
    [InlineData("\"isOpen\":[true,", "\"isOpen\":[")]
    [InlineData("\"inputs\":2", "\"inputs\":3")]
    public void Damaged_trees_are_refused_when_they_are_loaded(string sound, string damaged)
    {
        string path = Write(
            "policy.json",
            File.ReadAllText(Stored("format-3/greedy-log.json")).Replace(sound, damaged, StringComparison.Ordinal)
        );

        path.Invoking(_ => GreedyPolicy.Load<int>(path, 2))
            .Should()
            .Throw<SperlException>()
            .WithMessage("*trees are incomplete*");
    }

    [Fact]
    public void The_trees_of_format_3_still_open()
    {
        var policy = GreedyPolicy.Load<int>(Stored("format-3/greedy-log.json"), horizon: 2);

        (policy.Act(0, [0.7, 0.4]), policy.Act(1, [0.4, 0.7])).Should().Be((0, 1));
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_checkpoint_of_format_2_from_a_log_acts_as_it_did_and_trains_on()
    {
        File.Copy(Stored("format-2/log.checkpoint"), PathOf("checkpoint"));

        var training = FittedQLearning.Train(
            Log(),
            Lessons.Total,
            new() { Episodes = 20_000, Checkpoint = PathOf("checkpoint") }
        );

        ActionsOf(training.Policy).Should().Be(ActionsOfFormat2);
        training.ResumedFrom.Should().Be(training.Episodes);
        training.Warnings.Should().ContainMatch("*no caution*");
        training.Continue(1).Policy.Act(1, [0.1, 0.9]).Should().Be(1);
    }

    /// <summary>Each action pays its own component of a random state, so the best policy earns 2/3 in each of two periods.</summary>
    private static EpisodeLog<Vec, int> Log()
    {
        var random = new Random(1);
        Step<Vec, int> Draw(int time)
        {
            Vec state = [random.NextDouble(), random.NextDouble()];
            int action = random.Next(2);
            return new(time, state, action, state[action]);
        }
        return new(2, Enumerable.Range(0, 200).Select(_ => new Episode<Vec, int>([Draw(0), Draw(1)], [0, 0])));
    }

    private static string ActionsOf(GreedyPolicy<int> policy) => string.Concat(States.Select(state => policy.Act(0, state)));

    private static string Stored(string name) => Repository.PathOf($"tests/Sperl.Tests/Fixtures/{name}");
}
