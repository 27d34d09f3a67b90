using Sperl.Control;

namespace Sperl.Tests;

/// <summary>Small versions of the sample's problems, on small budgets. The sample makes the full runs.</summary>
public sealed class ControlProblemTests : Sandbox
{
    [Theory]
    [InlineData("portfolio", 6000, 0.1)]
    [InlineData("regulator", 10_000, 0.03)]
    [InlineData("saving", 30_000, 0.02)]
    [InlineData("liquidation", 40_000, 0.05)]
    [Trait("Category", "Slow")]
    public void The_actor_critic_comes_near_the_closed_form_and_knows_what_its_policy_is_worth(
        string name,
        int episodes,
        double tolerance
    )
    {
        IContinuousProblem problem = name switch
        {
            "portfolio" => new Control.Portfolio(Horizon: 20, Drift: 0.5),
            "regulator" => new Regulator(size: 2, horizon: 12),
            "saving" => new LogSaving(Horizon: 12),
            _ => new Liquidation(Horizon: 10, Gamma: 1e-5),
        };

        var training = ActorCritic.Train(problem.Simulator, problem.Criterion, new() { Episodes = episodes });

        problem.ErrorOf(training.Policy).Should().BeLessThan(tolerance);
        var exact = PolicyEvaluation.Estimate(
            problem.Simulator,
            problem.Criterion,
            Policy.From(problem.Simulator, problem.Exact)
        );
        double error = double.Hypot(exact.StandardError, training.Value!.StandardError);
        training.Value.Value.Should().BeApproximately(exact.Value, 4 * error + 0.01 * Math.Abs(exact.Value));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [Trait("Category", "Slow")]
    public void Stakes_that_span_many_orders_of_magnitude_do_not_derail_the_first_updates(int seed)
    {
        // The untrained actor halves its holding 20 times. These seeds were over 100 % off without a limit on early slopes.
        var sale = new Liquidation();

        var training = ActorCritic.Train(
            sale.Simulator,
            sale.Criterion,
            new()
            {
                Seed = seed,
                Episodes = 6000,
                CheckDeviations = false,
            }
        );

        sale.ErrorOf(training.Policy, episodes: 10).Should().BeLessThan(0.1);
    }

    [Fact]
    public void The_binomial_tree_gives_Longstaff_and_Schwartzs_value() =>
        new AmericanPut().Value().Should().BeApproximately(4.478, 1e-3);

    [Fact]
    [Trait("Category", "Slow")]
    public void Fitted_Q_learning_exercises_a_put_well()
    {
        var put = new AmericanPut(Dates: 10);

        var training = FittedQLearning.Train(put.Simulator, put.Criterion, new() { Episodes = 20_000 });

        // Never to exercise early loses 13 %, and to exercise at once 10 %.
        put.Value(training.Policy).Should().BeApproximately(put.Value(), 0.015 * put.Value());
        training.Curve[^1].StartValue.Should().BeApproximately(put.Value(), 0.05 * put.Value());
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void Fitted_Q_learning_exercises_a_call_on_the_dearest_of_five_shares_well()
    {
        var call = new MaxCall(Assets: 5);

        var training = FittedQLearning.Train(
            call.Simulator,
            call.Criterion,
            new() { Episodes = 15_000, CheckDeviations = false }
        );

        // Never to exercise early loses 12 %.
        var value = PolicyEvaluation.Estimate(call.Simulator, call.Criterion, training.Policy, 20_000);
        value.Value.Should().BeApproximately(26.15, 0.02 * 26.15 + 3 * value.StandardError);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_small_budget_learns_a_short_life_of_saving_closely()
    {
        var saving = new LogSaving(Horizon: 5);

        var training = ActorCritic.Train(saving.Simulator, saving.Criterion, new() { Episodes = 10_000, BatchSize = 500 });

        saving.ErrorOf(training.Policy).Should().BeLessThan(0.006);
        training.Warnings.Should().BeEmpty();
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void Fitted_Q_learning_balances_a_pole_and_expects_no_more_than_can_be_had()
    {
        var training = FittedQLearning.Train(new CartPole(horizon: 60).Simulator, Lessons.Total, new() { Episodes = 2000 });

        training.Value!.Value.Should().BeGreaterThan(58);
        training.Curve.Should().OnlyContain(point => point.StartValue >= 0 && point.StartValue <= 66);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void The_table_crosses_a_slippery_lake_under_present_bias()
    {
        var lake = FrozenLake.Model(horizon: 60);
        var criterion = Criterion.Discounted(Discount.QuasiHyperbolic(0.6, 0.99));
        double exact = BackwardPolicyIteration.Solve(lake, criterion).StartValue;

        var training = QLearning.Train(lake, criterion, new() { Episodes = 30_000 });

        PolicyEvaluation.Evaluate(lake, criterion, training.Policy).StartValue.Should().BeApproximately(exact, 0.02 * exact);
        training.Value!.Value.Should().BeApproximately(exact, 0.02 * exact + 4 * training.Value.StandardError);
    }

    [Fact]
    public void A_taxi_that_only_wanders_shows_no_gain_but_its_value_gives_it_away()
    {
        var taxi = Taxi.Model(horizon: 20);
        var wandering = Policy.From(taxi, (_, _) => "north");

        var gain = Equilibrium.Estimate(taxi, Lessons.Total, wandering, new() { Rollouts = 2 });

        gain.ExpectedDeviationGain.Should().Be(0);
        gain.ToString().Should().Contain("poor policy");
        PolicyEvaluation.Estimate(taxi, Lessons.Total, wandering, episodes: 10).Value.Should().Be(-20);
    }

    [Theory]
    [InlineData("portfolio", 400)]
    [InlineData("regulator-8", 1000)]
    [InlineData("regulator-8-long", 200)]
    [InlineData("log-saving", 300)]
    [InlineData("american-put", 200)]
    [InlineData("cart-pole", 50)]
    [InlineData("frozen-lake", 300)]
    [InlineData("taxi", 500)]
    [Trait("Category", "Slow")]
    public void An_answer_that_misses_its_target_on_a_tiny_budget_says_so(string name, int episodes)
    {
        var exercise = Catalogue.All.Single(exercise => exercise.Name == name);

        var attempt = exercise.Learn(new(seed: 1, episodes));

        exercise.Target.Miss(attempt.Figure).Should().BeGreaterThan(1);
        attempt.Warnings.Should().NotBeEmpty();
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void The_control_sample_prints_its_table_and_draws_the_learning_curve()
    {
        var output = new StringWriter();

        int status = Control.Program.Run(["log-saving-budget", "--out", Folder], output, TextWriter.Null);

        status.Should().Be(0);
        output.ToString().Should().MatchRegex(@"log-saving-budget +error of actions +0.60 % +0\.[0-5]\d %");
        File.ReadAllText(PathOf("log-saving-budget.svg")).Should().Contain("polyline");
    }
}
