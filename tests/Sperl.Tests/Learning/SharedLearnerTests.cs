using CsCheck;
using Sperl.Control;

namespace Sperl.Tests;

/// <summary>What holds for the learners whose periods share what they learn, whatever the problem.</summary>
public sealed class SharedLearnerTests
{
    [Theory]
    [InlineData("G", false)]
    [InlineData("G", true)]
    [InlineData("τ", true)]
    [InlineData("y", false)]
    [InlineData("y", true)]
    [Trait("Category", "Slow")]
    public void The_actor_critic_finds_the_closed_form_of_each_source_of_inconsistency(string source, bool lambdas)
    {
        var problem = source switch
        {
            "G" => ClosedForms.MeanVariance(3, lambdas),
            "τ" => ClosedForms.Saving(3, lambdas),
            _ => ClosedForms.RelativeRiskAversion(3, lambdas),
        };

        var training = ActorCritic.Train(problem.Simulator, problem.Criterion, new() { Episodes = 40_000 });

        problem.ErrorOf(training.Policy).Should().BeLessThan(0.1);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void Fitted_Q_learning_takes_criteria_whose_R_and_F_depend_on_the_self_and_whose_G_is_not_linear() =>
        Property.ForAll(
            World.Any.Where(world => world.Horizon > 1),
            world =>
            {
                var simulator = world.Model.AsVectors();
                static Self<int> Whole(Self<Vec> self) => new(self.Time, (int)self.State[0]);
                var criterion = Criterion.Custom(
                    simulator,
                    (self, step) => World.R(Whole(self), new(step.Time, (int)step.State[0], step.Action, step.Reward)),
                    (self, x, payoff) => World.F(Whole(self), (int)x[0], payoff),
                    [x => x[0], x => x[0] * x[0]],
                    (self, means) => World.G(Whole(self), means)
                );

                var learned = FittedQLearning.Train(simulator, criterion, new() { Episodes = 20_000 }).Policy;

                // Rewards are tenths from −3 to 3, and the tabular learner is held to the same.
                var policy = Policy.From(world.Model, (time, state) => learned.Act(time, state));
                Equilibrium.Check(world.Model, world.Custom(), policy).ExpectedDeviationGain.Should().BeLessThan(0.1);
            },
            count: 3
        );

    [Fact]
    [Trait("Category", "Slow")]
    public void Units_of_states_actions_and_rewards_change_nothing()
    {
        var unit = Gen.Bool.Select(large => large ? 1e6 : 1e-6);
        var regulator = new Regulator(size: 1, horizon: 6);
        var plain = regulator.Simulator;
        Property.ForAll(
            Gen.Select(unit, unit, unit),
            units =>
            {
                var (metre, newton, euro) = units;
                var scaled = Simulator.Continuous(
                    plain.Horizon,
                    start: random => metre * plain.Reset(random)[0],
                    bounds: (_, _) => (double.NegativeInfinity, double.PositiveInfinity),
                    step: (time, x, u, random) =>
                    {
                        var (next, reward) = plain.Step(time, x[0] / metre, u[0] / newton, random);
                        return (metre * next[0], euro * reward);
                    },
                    terminal: x => euro * plain.Terminal(x[0] / metre)
                );

                var learned = ActorCritic.Train(scaled, regulator.Criterion, new() { Episodes = 12_000 }).Policy;

                regulator
                    .ErrorOf(Policy.From(plain, (time, x) => learned.Act(time, metre * x[0])[0] / newton))
                    .Should()
                    .BeLessThan(0.03);
            },
            count: 5
        );
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_seed_gives_one_result_with_any_number_of_threads()
    {
        var regulator = new Regulator(size: 2, horizon: 5);
        double[] Curves(int threads)
        {
            var continuous = new ActorCriticOptions { Episodes = 3000, MaxThreads = threads };
            var finite = new FittedQOptions { Episodes = 100, MaxThreads = threads };
            IReadOnlyList<LearningPoint>[] curves =
            [
                ActorCritic.Train(regulator.Simulator, regulator.Criterion, continuous).Curve,
                ActorCritic
                    .Train(
                        () => new SimulatorEnvironment(regulator.Simulator),
                        regulator.Criterion,
                        continuous with
                        {
                            Episodes = 150,
                        }
                    )
                    .Curve,
                FittedQLearning.Train(new CartPole(30).Simulator, Lessons.Total, finite).Curve,
                FittedQLearning.Train(() => new CartPole(30), Lessons.Total, finite with { Episodes = 40 }).Curve,
            ];
            return [.. curves.SelectMany(curve => curve.Select(point => point.StartValue))];
        }

        Curves(threads: 3).Should().Equal(Curves(threads: 1));
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_problem_that_changes_abruptly_at_one_time_is_learned_by_all_three_learners()
    {
        const int Horizon = 16;
        static double Aim(int time) => time == 9 ? -1 : 1;
        static double Noise(Random random) => random.NextDouble() - 0.5;
        var continuous = Simulator.Continuous(
            Horizon,
            0.0,
            (_, _) => (-2, 2),
            (time, _, u, random) => (Noise(random), -Math.Pow(u[0] - Aim(time), 2))
        );
        var finite = Simulator.Discrete(
            Horizon,
            0,
            (_, _) => new[] { -1.0, 1 },
            (time, _, u, random) => (random.Next(3), u * Aim(time) + Noise(random))
        );
        int[] times = [.. Enumerable.Range(0, Horizon)];

        var actor = ActorCritic.Train(continuous, Lessons.PresentBias, new() { Episodes = 28_000 }).Policy;
        var fitted = FittedQLearning.Train(finite.AsVectors(), Lessons.PresentBias, new() { Episodes = 18_000 }).Policy;
        var table = QLearning.Train(finite, Lessons.PresentBias, new() { Episodes = 2000 }).Policy;

        times
            .Select(time => actor.Act(time, 0.0)[0])
            .Should()
            .Equal(times.Select(Aim), (played, aim) => Math.Abs(played - aim) < 0.1);
        times.Select(time => fitted.Act(time, 0.0)).Should().Equal(times.Select(Aim));
        times.Select(time => table.Act(time, 0)).Should().Equal(times.Select(Aim));
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_system_that_explodes_when_left_alone_is_still_brought_under_control()
    {
        var unstable = new Regulator(size: 1, horizon: 25, persistence: 1.5);

        var training = ActorCritic.Train(unstable.Simulator, unstable.Criterion, new() { Episodes = 15_000 });

        unstable.ErrorOf(training.Policy).Should().BeLessThan(0.05);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void An_action_that_keeps_growing_is_never_returned()
    {
        var greed = Simulator.Continuous(2, 0.0, (_, _) => (0, double.PositiveInfinity), (_, x, u, _) => (x, u[0]));

        greed
            .Invoking(model => ActorCritic.Train(model, Lessons.Total))
            .Should()
            .Throw<DivergenceException>()
            .WithMessage("*keeps growing*");
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void Training_can_start_from_a_given_policy()
    {
        // Nobody finds a narrow peak by chance, or the one of 2²⁰ words that opens the lock.
        var peak = Simulator.Continuous(
            2,
            0.0,
            (_, _) => (0, 1),
            (_, x, u, _) => (x, Math.Max(0, 0.0025 - Math.Pow(u[0] - 0.75, 2)))
        );
        var combination = Simulator.Discrete(
            20,
            1,
            (_, _) => new[] { 'a', 'b' },
            (_, word, key, _) => (2 * word + key - 'a', 0),
            word => word == (2 << 20) - 1 ? 1 : 0
        );
        var near = new ActorCriticOptions { Episodes = 20_000 };

        var guided = ActorCritic.Train(peak, Lessons.Total, near with { InitialPolicy = Policy.From(peak, (_, _) => 0.72) });
        var taught = QLearning.Train(
            combination,
            Lessons.Total,
            new() { Episodes = 300, InitialPolicy = Policy.From(combination, (_, _) => 'b') }
        );

        guided.Policy.Act(0, 0.0)[0].Should().BeApproximately(0.75, 0.01);
        ActorCritic.Train(peak, Lessons.Total, near).Value!.Value.Should().Be(0);
        taught.Value!.Value.Should().Be(1);
        QLearning.Train(combination, Lessons.Total, new() { Episodes = 300 }).Value!.Value.Should().Be(0);
    }

    [Fact]
    public void An_option_that_would_have_no_effect_is_refused()
    {
        var saving = new LogSaving(Horizon: 2);
        var options = new ActorCriticOptions { Algorithm = LearningAlgorithm.Shared, Replay = 1 };

        saving
            .Invoking(problem => ActorCritic.Train(problem.Simulator, problem.Criterion, options))
            .Should()
            .Throw<ArgumentException>()
            .WithMessage("Replay belongs to the paper's algorithm*");
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_value_from_episodes_lies_within_its_standard_error_of_the_exact_one_as_often_as_it_should()
    {
        var betting = new Case("betting");
        var solution = BackwardPolicyIteration.Solve(betting.Model, betting.Criterion);

        int covered = Enumerable
            .Range(1, 200)
            .Select(seed => PolicyEvaluation.Estimate(betting.Model, betting.Criterion, solution.Policy, episodes: 500, seed))
            .Count(estimate => Math.Abs(estimate.Value - solution.StartValue) < estimate.StandardError);

        // 68 % of 200, give or take four binomial deviations.
        covered.Should().BeInRange(110, 163);
    }
}
