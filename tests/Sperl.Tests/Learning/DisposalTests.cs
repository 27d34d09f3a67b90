namespace Sperl.Tests;

public sealed class DisposalTests
{
    private readonly List<Door> made = [];

    [Theory]
    [InlineData("table")]
    [InlineData("fitted Q")]
    [InlineData("fitted Q on three threads")]
    public void Every_environment_that_the_factory_made_is_disposed_once_when_training_stops(string learner)
    {
        var options = new FittedQOptions { Episodes = 10 };

        _ = learner switch
        {
            "table" => QLearning.Train(Make, Lessons.Total, new() { Episodes = 10 }),
            "fitted Q" => FittedQLearning.Train(Make, Lessons.Total, options),
            _ => (object)FittedQLearning.Train(Make, Lessons.Total, options with { MaxThreads = 3 }),
        };

        made.Should().NotBeEmpty().And.OnlyContain(door => door.Disposals == 1);
    }

    [Fact]
    public void A_policy_and_further_training_get_new_environments_which_the_result_disposes()
    {
        using (var training = FittedQLearning.Train(Make, Lessons.Total, new() { Episodes = 10 }).Continue(10))
        {
            made.Should().OnlyContain(door => door.Disposals == 1);
            training.Policy.Act(0, 0.0).Should().BeOneOf("stay", "go");
            made[^1].Disposals.Should().Be(0);
        }

        made.Should().OnlyContain(door => door.Disposals == 1);
    }

    [Fact]
    public void Environments_are_disposed_when_training_fails()
    {
        var failing = Criterion.Custom(new Door(), (_, _) => double.NaN);

        var train = () => QLearning.Train(Make, failing);

        train.Should().Throw<ModelException>();
        made.Should().NotBeEmpty().And.OnlyContain(door => door.Disposals == 1);
    }

    [Fact]
    public void An_environment_that_the_factory_only_lends_is_never_disposed()
    {
        var own = new Door();

        var training = QLearning.Train(() => own, Lessons.Total, new() { Episodes = 50 });
        training.Dispose();

        PolicyEvaluation.Estimate(own, Lessons.Total, training.Policy).Value.Should().Be(2);
        own.Disposals.Should().Be(0);
    }

    [Fact]
    public void An_environment_that_cannot_be_made_twice_lives_until_the_result_is_disposed()
    {
        var training = QLearning.Train(
            () => made.Count == 0 ? Make() : throw new IOException("The port is taken."),
            Lessons.Total,
            new() { Episodes = 10 }
        );

        training.Continue(10).Episodes.Should().Be(20);
        made.Single().Disposals.Should().Be(0);
        training.Dispose();
        made.Single().Disposals.Should().Be(1);
    }

    [Fact]
    public void A_failure_to_dispose_is_a_warning_beside_the_result()
    {
        var training = QLearning.Train(() => new Door { IsStuck = true }, Lessons.Total, new() { Episodes = 500 });

        training.Warnings.Should().Equal("Disposing the environment failed: It is stuck.");
    }

    private Door Make()
    {
        made.Add(new());
        return made[^1];
    }

    /// <summary>Going pays 1 in each of two periods. Any use after disposal throws.</summary>
    private sealed class Door : IDiscreteEnvironment<Vec, string>, IDisposable
    {
        public int Disposals { get; private set; }

        public bool IsStuck { get; init; }

        public int Horizon => Open(2);

        public IReadOnlyList<string> Actions(int time, Vec state) => Open(new[] { "stay", "go" });

        public Vec Reset(int seed) => Open(0);

        public (Vec Observation, double Reward, bool Terminated, bool Truncated) Step(string action) =>
            (Open(0), action == "go" ? 1 : 0, false, false);

        public void Dispose() => Disposals += IsStuck ? throw new InvalidOperationException("It is stuck.") : 1;

        private T Open<T>(T answer) => Disposals == 0 ? answer : throw new ObjectDisposedException(nameof(Door));
    }
}
