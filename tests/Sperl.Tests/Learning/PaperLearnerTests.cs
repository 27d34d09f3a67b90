using MathNet.Numerics.Statistics;

namespace Sperl.Tests;

/// <summary>The paper's algorithms, with functions for each period. The benchmarks make longer runs.</summary>
public sealed class PaperLearnerTests
{
    [Theory]
    [InlineData("G", false)]
    [InlineData("G", true)]
    [InlineData("τ", false)]
    [InlineData("τ", true)]
    [InlineData("y", false)]
    [InlineData("y", true)]
    [Trait("Category", "Slow")]
    public void The_papers_actor_critic_finds_the_closed_form_of_each_source_of_inconsistency(string source, bool lambdas)
    {
        const int Horizon = 3;
        const int Seeds = 8;
        var problem = source switch
        {
            "G" => ClosedForms.MeanVariance(Horizon, lambdas),
            "τ" => ClosedForms.Saving(Horizon, lambdas),
            _ => ClosedForms.RelativeRiskAversion(Horizon, lambdas),
        };

        var policies = Enumerable
            .Range(1, Seeds)
            .Select(seed =>
                ActorCritic
                    .Train(
                        problem.Simulator,
                        problem.Criterion,
                        new()
                        {
                            Episodes = source == "τ" ? 10_000 : 50_000,
                            BatchSize = 1000,
                            Algorithm = LearningAlgorithm.Paper,
                            Seed = seed,
                        }
                    )
                    .Policy
            )
            .ToList();

        // The seeds give the sampling error, and the cubic critic may add 2 %.
        for (int time = 0; time < Horizon; time++)
        {
            var ratios = policies.ConvertAll(policy =>
                policy
                    .Simulate(problem.Simulator, 100)
                    .Select(path => path.Steps[time])
                    .Average(step => step.Action[0] / problem.Action(time, step.State[0]))
            );
            double error = ratios.StandardDeviation() / Math.Sqrt(Seeds);
            ratios.Mean().Should().BeApproximately(1, 4 * error + 0.02);
            error.Should().BeLessThan(0.06);
        }
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void States_and_actions_may_be_vectors_and_a_bound_may_bind()
    {
        // The best action is the state itself, but its last component is capped.
        var tracking = Simulator.Continuous(
            2,
            [0.5, -1, 2],
            (_, _) => ([-3, -3, -3], [3, 3, 1]),
            (_, x, u, _) => (x, -x.Zip(u, (aim, hit) => Math.Pow(aim - hit, 2)).Sum())
        );

        var training = ActorCritic.Train(
            tracking,
            Criterion.MeanVariance(0),
            new()
            {
                Episodes = 8000,
                BatchSize = 200,
                Replay = 1,
            }
        );

        training.Policy.Act(0, [0.5, -1, 2]).Should().Equal([0.5, -1, 1], (a, b) => Math.Abs(a - b) < 1e-3);
        training.Warnings.Should().BeEmpty();
    }

    [Fact]
    public void An_actor_that_is_still_travelling_says_so_and_one_that_runs_away_is_never_returned()
    {
        var greed = Simulator.Continuous(2, 0.0, (_, _) => (0, double.PositiveInfinity), (_, x, u, _) => (x, u[0]));
        var options = new ActorCriticOptions
        {
            BatchSize = 50,
            Episodes = 200,
            Algorithm = LearningAlgorithm.Paper,
        };

        var early = ActorCritic.Train(greed, Criterion.MeanVariance(0), options);

        early.Warnings.Should().ContainMatch("*not settled*");
        early
            .Invoking(training => training.Continue(20_000))
            .Should()
            .Throw<DivergenceException>()
            .WithMessage("*keeps growing*Bound the action*");
        greed
            .Invoking(model =>
                ActorCritic.Train(model, Criterion.MeanVariance(0), options with { Episodes = 5000, Radius = 0.1 })
            )
            .Should()
            .Throw<DivergenceException>();
    }

    [Theory]
    [InlineData("procrastination")]
    [InlineData("tie")]
    [InlineData("inventory")]
    [InlineData("random-rewards")]
    [Trait("Category", "Slow")]
    public void With_one_hot_features_fitted_Q_learning_matches_the_table(string name)
    {
        var example = new Case(name);
        var model = example.Model;
        List<string> states = [.. Enumerable.Range(0, model.Horizon + 1).SelectMany(model.States).Distinct()];
        var numbered = Simulator.Discrete(
            model.Horizon,
            (Vec)states.IndexOf(model.Start),
            (time, x) => model.Actions(time, states[(int)x[0]]),
            (time, x, action, random) =>
            {
                var (next, reward) = ((ISimulator<string, string>)model).Step(time, states[(int)x[0]], action, random);
                return (states.IndexOf(next), reward);
            },
            x => model.Terminal(states[(int)x[0]])
        );
        var oneHot = Approximator.Features(x => [.. states.Select((_, index) => index == x[0] ? 1.0 : 0)]);

        var fitted = FittedQLearning.Train(numbered, example.Criterion, new() { Episodes = 40_000, Critic = oneHot }).Policy;
        var table = QLearning.Train(model, example.Criterion, new() { Episodes = 40_000 }).Policy;

        double ValueOf(IPolicy<string, string> policy) => PolicyEvaluation.Evaluate(model, example.Criterion, policy).StartValue;
        var decoded = Policy.From(model, (time, state) => fitted.Act(time, states.IndexOf(state)));
        double tolerance = Case.Deterministic.Contains(name) ? 0 : 0.01 * example.Spread;
        example.ExpectedGainOf(decoded).Should().BeLessThanOrEqualTo(tolerance);
        ValueOf(decoded).Should().BeApproximately(ValueOf(table), tolerance);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    [Trait("Category", "Slow")]
    public void On_a_continuous_state_fitted_Q_learning_is_within_two_percent_of_a_fine_grid(bool lambdas)
    {
        static double Weight(int delay) => delay == 0 ? 1 : 0.6 * Math.Pow(0.95, delay);
        var criterion = lambdas
            ? Criterion.Custom(
                Harvest.Simulator,
                (self, step) => Weight(step.Time - self.Time) * step.Reward,
                (self, _, payoff) => Weight(6 - self.Time) * payoff
            )
            : Harvest.Criterion;
        double exact = Harvest.ExactValue;

        var training = FittedQLearning.Train(Harvest.Simulator, criterion, new() { Algorithm = LearningAlgorithm.Paper });

        Harvest.ValueOf(training.Policy).Should().BeApproximately(exact, 0.02 * exact);
        training.Curve[^1].StartValue.Should().BeApproximately(exact, 0.02 * exact);
        Harvest
            .Simulator.Actions(0, 0.0)
            .Should()
            .OnlyContain(
                share => Math.Abs(Harvest.ValueOf(Policy.From(Harvest.Simulator, (_, _) => share)) / exact - 1) > 0.02,
                "no fixed share should pass this test"
            );
    }
}
