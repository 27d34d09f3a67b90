using Sperl.Cli;

namespace Sperl.Tests;

public sealed class TrainingTests
{
    private static readonly ClosedForm Saving = ClosedForms.Saving(2);

    [Fact]
    [Trait("Category", "Slow")]
    public void Training_on_gives_exactly_what_one_long_run_gives_and_leaves_the_earlier_result_alone()
    {
        var betting = new Case("betting");
        var options = new ActorCriticOptions
        {
            Episodes = 1000,
            BatchSize = 100,
            Replay = 1,
            ReplayCapacity = 300,
        };
        var half = ActorCritic.Train(Saving.Simulator, Saving.Criterion, options);
        var before = half.Policy.Act(0, 1.0);

        half.Continue(1000)
            .Policy.Act(0, 1.0)
            .Should()
            .Equal(ActorCritic.Train(Saving.Simulator, Saving.Criterion, options with { Episodes = 2000 }).Policy.Act(0, 1.0));
        half.Policy.Act(0, 1.0).Should().Equal(before);
        half.Invoking(stale => stale.Continue(1)).Should().Throw<InvalidOperationException>();
        QLearning
            .Train(betting.Model, betting.Criterion, new() { Episodes = 700 })
            .Continue(300)
            .Curve[^1]
            .Should()
            .Be(QLearning.Train(betting.Model, betting.Criterion, new() { Episodes = 1000 }).Curve[^1]);
    }

    [Fact]
    public void Cancelling_returns_the_policy_so_far()
    {
        var report = new Case("procrastination");
        using var stop = new CancellationTokenSource();

        var training = QLearning.Train(
            report.Model,
            report.Criterion,
            new() { Progress = new Relay<LearningPoint>(_ => stop.Cancel()) },
            stop.Token
        );

        (training.WasCancelled, training.Episodes, training.Curve.Count).Should().Be((true, 2000, 1));
        training.Policy.Act(1, "pending").Should().Be("do");
    }

    [Theory]
    [InlineData("reward", "the reward NaN")]
    [InlineData("state", "the next state [NaN]")]
    [InlineData("dimension", "a state of dimension 2 instead of 1")]
    public void A_faulty_simulator_gets_an_error_naming_the_episode_and_period(string fault, string cause)
    {
        int steps = 0;
        (Vec, double) Step(Vec x) =>
            ++steps % 8 != 0
                ? (x, 0)
                : fault switch
                {
                    "reward" => (x, double.NaN),
                    "state" => (double.NaN, 0),
                    _ => ([0, 0], 0),
                };
        var discrete = Simulator.Discrete(3, (Vec)0, (_, _) => new[] { 'a' }, (_, x, _, _) => Step(x));
        var continuous = Simulator.Continuous(3, 0.0, (_, _) => (0, 1), (_, x, _, _) => Step(x));

        foreach (
            var train in new Action[]
            {
                () => QLearning.Train(discrete, Saving.Criterion),
                () => FittedQLearning.Train(discrete, Saving.Criterion),
                () => ActorCritic.Train(continuous, Saving.Criterion),
            }
        )
        {
            train.Should().Throw<ModelException>().WithMessage($"In episode 3, period 1, the simulator returned {cause}*");
        }
    }

    [Fact]
    public void The_loop_explores_then_replays_without_repeats_then_updates_critic_and_actor_backward()
    {
        var spy = new Spy();
        int episode = 0;
        var numbered = Simulator.Continuous(2, 0.0, (_, _) => (0, 1), (_, x, _, _) => (x, 0), _ => episode++);

        ActorCritic.Run(
            numbered,
            spy,
            new()
            {
                Episodes = 20,
                BatchSize = 4,
                Replay = 1,
                ReplayCapacity = 8,
                SharedLuck = false,
            }
        );

        spy.Calls.Take(4).Should().Equal("critic 1", "actor 1", "critic 0", "actor 0");
        spy.Batches[0].Should().Equal(0, 1, 2, 3);
        spy.Batches[4]
            .Should()
            .StartWith([16, 17, 18, 19])
            .And.HaveCount(8)
            .And.OnlyHaveUniqueItems()
            .And.OnlyContain(number => number >= 8);
    }

    private sealed class Spy : IActorCriticAgent<int>
    {
        public List<string> Calls { get; } = [];

        public List<double[]> Batches { get; } = [];

        public double StartValue => 0;

        public Vec Explore(int time, Vec state, ReadOnlySpan<double> noise) => 0;

        public void UpdateCritic(int time, Batch batch)
        {
            Calls.Add($"critic {time}");
            if (time == 0)
                Batches.Add([.. Enumerable.Range(0, batch.Count).Select(batch.TerminalPayoff)]);
        }

        public void UpdateActor(int time, Batch batch) => Calls.Add($"actor {time}");

        public int Snapshot() => Batches.Count;
    }
}
