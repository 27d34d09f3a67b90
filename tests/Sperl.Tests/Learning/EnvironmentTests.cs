using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Sperl.Control;

namespace Sperl.Tests;

public sealed class EnvironmentTests
{
    [Fact]
    [Trait("Category", "Slow")]
    public void The_finite_learners_find_the_sophisticated_policy_on_an_environment()
    {
        var report = Lessons.Report.AsEnvironment();

        var table = QLearning.Train(report, Lessons.PresentBias, new() { Episodes = 500 });
        var fitted = FittedQLearning.Train(report, Lessons.PresentBias, new() { Steps = 5000 });

        foreach (var policy in new IPolicy<Vec, string>[] { table.Policy, fitted.Policy })
            Enumerable.Range(0, 3).Select(week => policy.Act(week, 1.0)).Should().Equal("wait", "write", "wait");
        fitted.Value!.Value.Should().Be(-2.5);
        fitted.Steps.Should().BeLessThanOrEqualTo(5000);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void The_actor_critic_finds_the_closed_form_on_an_environment()
    {
        var regulator = new Regulator(size: 1, horizon: 4);

        var training = ActorCritic.Train(
            () => new SimulatorEnvironment(regulator.Simulator),
            regulator.Criterion,
            new() { Steps = 10_000 }
        );

        // Without its present bias the policy would be 20 % off.
        regulator.ErrorOf(training.Policy).Should().BeLessThan(0.08);
    }

    [Theory]
    [InlineData(false, "stay")]
    [InlineData(true, "leave")]
    [Trait("Category", "Slow")]
    public void After_truncation_life_goes_on_and_after_termination_it_does_not(bool terminates, string best)
    {
        IDiscreteEnvironment<Vec, string> Make() => new Doorway(terminates);

        var table = QLearning.Train(Make, Lessons.Total, new() { Episodes = 2000 });
        var fitted = FittedQLearning.Train(Make, Lessons.Total, new() { Steps = 5000 });

        table.Policy.Act(0, Doorway.Outside).Should().Be(best);
        fitted.Policy.Act(0, Doorway.Outside).Should().Be(best);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void Exploration_by_later_selves_does_not_pass_for_their_policy()
    {
        // The ledge pays 2 to those who never stumble, and the road 1. Learners go on stumbling as they explore.
        var ledge = Simulator.Discrete(
            horizon: 4,
            start: (Vec)0,
            actions: (time, x) =>
                x[0] < 0 ? []
                : time == 0 ? new[] { "road", "ledge" }
                : ["stumble", "step"],
            step: (time, _, action, _) =>
                action == "road" ? (-1, 1)
                : action == "stumble" ? (-1, -5)
                : (1, time == 3 ? 2 : 0)
        );

        var table = QLearning.Train(ledge.AsEnvironment(), Lessons.Total, new() { Episodes = 500, Exploration = _ => 1 });
        var fitted = FittedQLearning.Train(ledge.AsEnvironment(), Lessons.Total, new() { Steps = 6000, Exploration = _ => 1 });

        table.Curve[^1].StartValue.Should().Be(2);
        fitted.Curve[^1].StartValue.Should().BeApproximately(2, 0.1);
        fitted.Policy.Act(0, 0.0).Should().Be("ledge");
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_continuous_action_is_valued_without_its_exploration_noise()
    {
        // Every step of exploration costs about 0.5 here, and the policy itself nothing.
        var aiming = Simulator.Continuous(4, 0.0, (_, _) => (-2, 2), (_, x, u, _) => (x, -Math.Pow(u[0] - 0.3, 2)));

        var training = ActorCritic.Train(() => new SimulatorEnvironment(aiming), Lessons.Total, new() { Steps = 8000 });

        training.Curve[^1].StartValue.Should().BeApproximately(0, 0.05);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_simulator_that_secretly_keeps_state_is_caught()
    {
        double position = 0;
        var secretive = Simulator.Discrete(
            horizon: 5,
            start: _ => (Vec)(position = 0),
            actions: (_, _) => new[] { -1, 1 },
            step: (_, _, move, _) => (position += move, position)
        );

        var training = FittedQLearning.Train(secretive, Lessons.Total, new() { Steps = 3000 });

        training.Warnings.Should().ContainMatch("*keep*state*IEnvironment*");
        training.Value!.Value.Should().Be(1 + 2 + 3 + 4 + 5);
        secretive
            .Invoking(simulator => Equilibrium.Estimate(simulator, Lessons.Total, training.Policy))
            .Should()
            .Throw<ModelException>()
            .WithMessage("*keep*state*");
    }

    [Theory]
    [InlineData("PolicyEvaluation", true)]
    [InlineData("Equilibrium", false)]
    [Trait("Category", "Slow")]
    public void What_must_restart_from_any_state_does_not_compile_with_an_environment(string entry, bool compiles)
    {
        string code = $$"""
            using Sperl;
            System.Action<IContinuousEnvironment, Criterion, ActorPolicy> call = (world, tastes, policy) => {{entry}}.Estimate(world, tastes, policy);
            """;

        var problems = Snippet.Compile("Call", [CSharpSyntaxTree.ParseText(code)], without: "Sperl.Tests").GetDiagnostics();

        problems.All(problem => problem.Severity != DiagnosticSeverity.Error).Should().Be(compiles);
    }

    [Theory]
    [InlineData(LearningAlgorithm.Shared)]
    [InlineData(LearningAlgorithm.Paper)]
    [Trait("Category", "Slow")]
    public void A_continuous_simulator_can_end_an_episode_early(LearningAlgorithm algorithm)
    {
        // The first effort costs u² and earns u. Nothing follows it, though later steps would pay far more for a larger one.
        var once = Simulator.Continuous(
            horizon: 5,
            start: _ => 0.0,
            bounds: (_, _) => (0, 2),
            step: (_, _, u, _) => (u, 0),
            absorbing: (time, _) => time > 0
        );

        var criterion = Criterion.Custom(once, (_, step) =>
            step.Action[0] - step.Action[0] * step.Action[0] + 10 * step.State[0]
        );
        var options = new ActorCriticOptions
        {
            Episodes = 8000,
            BatchSize = 100,
            Algorithm = algorithm,
        };

        var training = ActorCritic.Train(once, criterion, options);

        training.Policy.Simulate(once, 1).Single().Steps.Single().Action[0].Should().BeApproximately(0.5, 0.01);
    }

    [Fact]
    public void Your_own_criterion_takes_its_types_from_an_environment()
    {
        var report = Lessons.Report.AsEnvironment();
        var presentBias = Criterion.Custom(report(), (self, step) => step.Time == self.Time ? step.Reward : step.Reward / 2);

        QLearning.Train(report, presentBias, new() { Episodes = 500 }).Value!.Value.Should().Be(-2.5);
    }

    /// <summary>
    /// Leaving pays 2 and ends the episode. Staying pays 1 in each of six periods, but one who comes in from outside is always
    /// cut off at once. Half of the episodes begin inside.
    /// </summary>
    private sealed class Doorway(bool terminates) : IDiscreteEnvironment<Vec, string>
    {
        public const double Outside = 0;
        private const double Inside = 1;

        private double place;

        public int Horizon => 6;

        public IReadOnlyList<string> Actions(int time, Vec state) => state[0] == Outside ? ["leave", "stay"] : ["stay"];

        public Vec Reset(int seed) => place = seed % 2 == 0 ? Outside : Inside;

        public (Vec Observation, double Reward, bool Terminated, bool Truncated) Step(string action)
        {
            if (action == "leave")
                return (Outside, 2, true, false);
            bool isCut = place == Outside;
            place = Inside;
            return (Inside, 1, isCut && terminates, isCut && !terminates);
        }
    }
}
