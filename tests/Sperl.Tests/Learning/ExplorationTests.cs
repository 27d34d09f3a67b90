using Sperl.Control;

namespace Sperl.Tests;

public sealed class ExplorationTests : Sandbox
{
    [Fact]
    [Trait("Category", "Slow")]
    public void The_actor_critic_finds_a_prize_that_only_pushes_in_rhythm_reach()
    {
        var training = ActorCritic.Train(() => new Swing(), Lessons.Total, new() { Steps = 10_000 });

        // To stand still earns 0, and full pushes for the whole episode cost 60.
        training.Value!.Value.Should().BeGreaterThan(40);

        // The prize is paid once, so the critic may expect no more, but for the margin of its bounds.
        training.Curve.Should().OnlyContain(point => point.StartValue < 105);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_checkpoint_of_format_2_from_an_environment_resumes_twice()
    {
        var aiming = Simulator.Continuous(4, 0.0, (_, _) => (-2, 2), (_, x, u, _) => (x, 1 - Math.Pow(u[0] - 0.3, 2)));
        var small = Approximator.Network(width: 8, layers: 1);
        File.Copy(Repository.PathOf("tests/Sperl.Tests/Fixtures/format-2/environment.checkpoint"), PathOf("stored"));
        var options = new ActorCriticOptions
        {
            Actor = small,
            Critic = small,
            Checkpoint = PathOf("stored"),
        };

        var first = ActorCritic.Train(() => new SimulatorEnvironment(aiming), Lessons.Total, options with { Episodes = 610 });
        var second = ActorCritic.Train(() => new SimulatorEnvironment(aiming), Lessons.Total, options with { Episodes = 700 });

        (first.ResumedFrom, second.ResumedFrom).Should().Be((600, first.Episodes));
        second.Curve.Where(point => point.Episodes >= 600).Should().OnlyContain(point => Math.Abs(point.StartValue - 4) < 0.1);
        second.Policy.Act(1, 0.0)[0].Should().BeApproximately(0.3, 0.05);
    }

    /// <summary>A damped swing with a period of 63 steps. A steady push lifts it only about half of the way to the prize.</summary>
    private sealed class Swing : IContinuousEnvironment
    {
        private double angle;
        private double spin;

        public int Horizon => 200;

        public (Vec Low, Vec High) Bounds(int time, Vec state) => (-1, 1);

        public Vec Reset(int seed)
        {
            (angle, spin) = (0, 0);
            return [angle, spin];
        }

        public (Vec Observation, double Reward, bool Terminated, bool Truncated) Step(Vec push)
        {
            spin += 0.01 * (0.3 * push[0] - angle - spin);
            angle += spin;
            return ([angle, spin], (angle > 1 ? 100 : 0) - 0.3 * push[0] * push[0], angle > 1, false);
        }
    }
}
