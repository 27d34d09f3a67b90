using MathNet.Numerics.Distributions;

namespace Sperl.Tests;

/// <summary>Statuses, options, split steps, survival and bequests.</summary>
public sealed class GridModelTests : Sandbox
{
    private const double Beta = 0.7;
    private const double Delta = 0.95;
    private const int Horizon = 5;

    private static readonly Criterion PresentBias = Criterion.Discounted(Discount.QuasiHyperbolic(Beta, Delta));
    private static readonly Grid Wealth = Grid.Logarithmic(0.001, 20, 40);
    private static readonly Shock Return = Shock.From(new LogNormal(0.02, 0.1));

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    [Trait("Category", "Slow")]
    public void A_log_saver_with_changing_health_and_a_bequest_has_its_closed_form(bool split, bool lambdas)
    {
        var model = Mortal(split, lambdas ? Grid.Logarithmic(0.01, 5, 10) : Wealth);
        static double Weight(int delay) => delay == 0 ? 1 : Beta * Math.Pow(Delta, delay);
        var criterion = lambdas
            ? Criterion.Custom(
                model,
                (self, step) => Weight(step.Time - self.Time) * step.Reward,
                (self, _, payoff) => Weight(Horizon - self.Time) * payoff
            )
            : PresentBias;

        var policy = BackwardPolicyIteration.Solve(model, criterion).Policy;

        // The long-run value is weight × log wealth, plus a constant.
        double[] weights = [1, 1];
        for (int time = Horizon - 1; time >= 0; time--)
        {
            double[] later = [Later(time, "well", 0.8 * weights[0] + 0.2 * weights[1]), Later(time, "ill", weights[1])];
            policy.Act(time, new("well", 0.7)).Amount.Should().BeApproximately(0.7 / (1 + Beta * later[0]), 1e-6);
            policy.Act(time, new("ill", 0.7)).Amount.Should().BeApproximately(0.7 / (1 + Beta * later[1]), 1e-6);
            weights = [1 + later[0], 1 + later[1]];
        }
        static double Later(int time, string health, double alive) =>
            Delta * (Survival(time, health) * alive + (1 - Survival(time, health)) * 2);
    }

    [Theory]
    [InlineData(0.0)]
    [InlineData(0.5)]
    [Trait("Category", "Slow")]
    public void Simulated_lives_have_the_computed_mean_and_variance(double gamma)
    {
        var model = Mortal(split: true, Wealth);
        var policy = Policy.From(model, (_, state) => new(default, 0.3 * state[0]));

        double value = PolicyEvaluation.Evaluate(model, Criterion.MeanVariance(gamma), policy).StartValue;

        double[] totals = [.. policy.Simulate(model, 20_000).Select(life => life.TotalReward)];
        double mean = totals.Average();
        double[] scores = Array.ConvertAll(totals, total => total - gamma / 2 * Math.Pow(total - mean, 2));
        value
            .Should()
            .BeApproximately(
                scores.Average(),
                4 * MathNet.Numerics.Statistics.Statistics.StandardDeviation(scores) / Math.Sqrt(scores.Length)
            );
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void The_distribution_the_profile_and_the_panel_follow_the_living()
    {
        var model = Mortal(split: true, Wealth);
        var policy = Policy.From(model, (_, state) => new(default, 0.3 * state[0]));
        double alive = Survival(0, "well") * (0.8 * Survival(1, "well") + 0.2 * Survival(1, "ill"));
        double mean = Math.Pow(0.7 * Math.Exp(0.025), 2);

        ProfilePoint wealth = policy.Profile(model, (_, state, _) => state[0])[2];

        wealth.Share.Should().BeApproximately(alive, 1e-9);
        wealth.Mean.Should().BeApproximately(mean, 1e-7);
        wealth.StandardDeviation.Should().BeApproximately(mean * Math.Sqrt(Math.Exp(0.02) - 1), 2e-5);
        policy
            .Distribution(model)[1]
            .Where(pair => pair.Key.Status == "ill")
            .Sum(pair => pair.Value)
            .Should()
            .BeApproximately(0.2 * Survival(0, "well"), 1e-9);
        (policy.Panel(model, 4000).Count(row => row.Time == 2) / 4000.0)
            .Should()
            .BeApproximately(alive, 4 * 0.5 / Math.Sqrt(4000));
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void Two_post_decision_variables_give_the_closed_form_of_their_sum()
    {
        var saver = new Saver(4, Beta, 2, Risk: 0.1);
        var model = new GridModel<int, NoOption>(
            saver.Horizon,
            statuses: [0],
            start: new(0, [0.5, 0.5]),
            Grid.Logarithmic(0.01, 3, 20).By(Grid.Logarithmic(0.01, 3, 20)),
            bounds: (_, x, _) => (0, x[0] + x[1]),
            choice: (_, x, act) => ([0.3 * (x[0] + x[1] - act.Amount), 0.7 * (x[0] + x[1] - act.Amount)], -1 / act.Amount),
            risk: (_, _, _) => [new(0, 1, Return)],
            chance: (_, saved, _, z) => [saved[0] * z[0], saved[1] * z[0]],
            terminal: x => -1 / (x[0] + x[1])
        );

        double spent = BackwardPolicyIteration.Solve(model, PresentBias).Policy.Act(0, model.Start).Amount;

        spent.Should().BeApproximately((saver with { Return = Math.Exp(0.02) }).Shares()[0], 1e-7);
    }

    [Fact]
    public void An_option_is_taken_from_the_point_where_it_pays_and_the_check_sees_the_wrong_one()
    {
        var solution = BackwardPolicyIteration.Solve(Ticket(), PresentBias);

        ShouldBuyFromTwo(solution.Policy);
        Equilibrium.Check(Ticket(), PresentBias, solution.Policy).IsEquilibrium.Should().BeTrue();
        var never = Equilibrium.Check(Ticket(), PresentBias, Policy.From(Ticket(), (_, state) => new("walk", state[0])));
        never.Deviations[0].Preferred.Option.Should().Be("ride");
        never.ExpectedDeviationGain.Should().BeApproximately(Math.Log(2 * 2 / 3.0), 1e-9);
    }

    [Fact]
    public void A_policy_comes_back_from_its_file_and_from_one_of_format_2_but_not_for_other_options()
    {
        BackwardPolicyIteration.Solve(Ticket(), PresentBias).Policy.Save(PathOf("ticket.json"));

        ShouldBuyFromTwo(GridPolicy.Load(PathOf("ticket.json"), Ticket()));
        ShouldBuyFromTwo(GridPolicy.Load(Repository.PathOf("tests/Sperl.Tests/Fixtures/format-2/grid.json"), Ticket()));
        FluentActions
            .Invoking(() => GridPolicy.Load(PathOf("ticket.json"), Ticket("fly")))
            .Should()
            .Throw<SperlException>()
            .WithMessage("*ride*fly*");
    }

    [Fact]
    public void A_faulty_model_is_refused_with_the_place_of_the_fault()
    {
        static Action Solving(Branch<string> branch, double survival = 1) =>
            () =>
                BackwardPolicyIteration.Solve(
                    new GridModel<string, NoOption>(
                        1,
                        ["well"],
                        new("well", 1.0),
                        Wealth,
                        (_, _, _) => (0, 1),
                        (_, _, _) => [branch],
                        (_, x, _, _, _) => (x.Position, 0),
                        survival: (_, _) => survival
                    ),
                    PresentBias
                );

        Solving(new("ill")).Should().Throw<ModelException>().WithMessage("*'ill' is not among*");
        Solving(new("well", 0.9)).Should().Throw<ModelException>().WithMessage("*time 0 in status 'well'*sum to 0.9*");
        Solving(new("well"), survival: 1.2).Should().Throw<ModelException>().WithMessage("*survival is 1.2*");
    }

    private static double Survival(int time, string health) => (health == "well" ? 0.95 : 0.7) - 0.02 * time;

    private static GridModel<string, NoOption> Mortal(bool split, Grid grid)
    {
        static Branch<string>[] Risk(int time, string health, NoOption option) =>
            health == "well" ? [new("well", 0.8, Return), new("ill", 0.2, Return)] : [new("ill", 1, Return)];
        static (double, double) Bounds(int time, GridState<string> x, NoOption option) => (0, x[0]);
        static double Terminal(GridState<string> x) => Math.Log(x[0]);
        static double Bequest(int time, GridState<string> x) => 2 * Math.Log(x[0]);
        string[] statuses = ["well", "ill"];
        return split
            ? new(
                Horizon,
                statuses,
                new("well", 1.0),
                grid,
                Bounds,
                (_, x, act) => (x[0] - act.Amount, Math.Log(act.Amount)),
                Risk,
                (_, saved, _, z) => saved[0] * z[0],
                null,
                Terminal,
                Survival,
                Bequest
            )
            : new(
                Horizon,
                statuses,
                new("well", 1.0),
                grid,
                Bounds,
                Risk,
                (_, x, act, _, z) => ((x[0] - act.Amount) * z[0], Math.Log(act.Amount)),
                null,
                Terminal,
                Survival,
                Bequest
            );
    }

    /// <summary>A ticket costs 1 and doubles the worth of what is spent, so it pays from a cash of 2.</summary>
    private static GridModel<int, string> Ticket(string name = "ride") =>
        new(
            horizon: 1,
            statuses: [0],
            start: new(0, 3.0),
            Grid.Of(1.2, 2.1, 3, 3.9),
            options: (_, _) => ["walk", name],
            bounds: (_, cash, option) => (0, option == "walk" ? cash[0] : cash[0] - 1),
            risk: (_, _, _) => [new(0)],
            step: (_, cash, act, _, _) => (cash.Position, Math.Log(act.Option == "walk" ? act.Amount : 2 * act.Amount))
        );

    private static void ShouldBuyFromTwo(GridPolicy<int, string> policy)
    {
        policy.Act(0, new(0, 1.999)).Should().Be(new GridAction<string>("walk", 1.999));
        policy.Act(0, new(0, 2.001)).Should().Be(new GridAction<string>("ride", 2.001 - 1));
    }
}
