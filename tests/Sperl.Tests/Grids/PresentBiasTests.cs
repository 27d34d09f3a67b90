using MathNet.Numerics.Distributions;

namespace Sperl.Tests;

/// <summary>The models on which errors grow from period to period unless the solver prevents it.</summary>
public sealed class PresentBiasTests
{
    [Theory]
    [InlineData(100)]
    [InlineData(1600)]
    [Trait("Category", "Slow")]
    public void Log_cake_eating_has_its_closed_form_on_coarse_and_fine_grids(int points)
    {
        var saver = new Saver(20, 0.7, 1);

        var solution = BackwardPolicyIteration.Solve(saver.Model(Grid.Logarithmic(0.001, 2, points)), saver.Criterion);

        solution.Policy.Act(0, 1.0)[0].Should().BeApproximately(0.10491, 1e-5);
        saver.ErrorOf(solution.Policy).Should().BeLessThan(1e-6);
        solution.Warnings.Should().BeEmpty();
    }

    [Theory]
    [InlineData(0.001)]
    [InlineData(0)]
    public void A_uniform_grid_does_not_overshoot_at_the_pole(double lowest)
    {
        var saver = new Saver(3, 0.7, 2);

        var solution = BackwardPolicyIteration.Solve(saver.Model(Grid.Uniform(lowest, 3, 200)), saver.Criterion);

        // With utility −1/c, a self that consumes the share s of its wealth gets −1/(s²·wealth).
        solution.Policy.Act(0, 1.0)[0].Should().BeApproximately(0.30024, 1e-5);
        solution.StartValue.Should().BeApproximately(-1 / Math.Pow(saver.Shares()[0], 2), 1e-6);
        solution.Value(0, 0.008).Should().BeApproximately(solution.StartValue / 0.008, 1e-3);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_strong_bias_stays_right_over_200_periods()
    {
        var saver = new Saver(200, 0.5, 3);

        saver
            .ErrorOf(BackwardPolicyIteration.Solve(saver.Model(Grid.Logarithmic(1e-4, 2, 100)), saver.Criterion).Policy)
            .Should()
            .BeLessThan(1e-6);
    }

    [Theory]
    [InlineData(0.7, 100, 0.375871)]
    [InlineData(0.7, 800, 0.375871)]
    [InlineData(0.9, 100, 0.343239)]
    [Trait("Category", "Slow")]
    public void Growth_matches_a_least_squares_spline_solution(double beta, int points, double share)
    {
        var solution = BackwardPolicyIteration.Solve(Savers.Growth(Grid.Logarithmic(0.1, 12, points)), Bias(beta, 0.95));

        (solution.Policy.Act(0, 1.5)[0] / Savers.Resources(1.5)).Should().BeApproximately(share, 2e-6);
        solution.Warnings.Should().BeEmpty();
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void Log_growth_saves_the_share_that_Krusell_and_Smith_derive()
    {
        const double Alpha = 0.36;
        var model = new ContinuousModel(
            60,
            0.3,
            Grid.Uniform(0.02, 1, 400),
            Shock.None,
            (_, k) => (0.02, Math.Pow(k[0], Alpha)),
            (_, k, saved, _) => (saved, Math.Log(Math.Pow(k[0], Alpha) - saved)),
            k => Alpha * Math.Log(k[0])
        );

        double saved = BackwardPolicyIteration.Solve(model, Bias(0.6, 0.95)).Policy.Act(0, 0.3)[0];

        (saved / Math.Pow(0.3, Alpha)).Should().BeApproximately(Alpha * 0.6 * 0.95 / (1 - Alpha * 0.95 * 0.4), 1e-6);
    }

    // The expected values are from a brute force on a lattice of 24,000 amounts of cash. At β = 0.5 the policy truly jumps.
    [Theory]
    [InlineData(0.7, 400, 0, 1.144, 1.225, 1.037, 1.293)]
    [InlineData(0.5, 100, 0, 1.426, 1.545, 1.161, 1.509)]
    [InlineData(0.7, 300, 0.01, 1.144, 1.225, 1.037, 1.293)]
    [Trait("Category", "Slow")]
    public void Saving_under_income_risk_matches_brute_force(double beta, int points, double joy, params double[] expected)
    {
        var solution = BackwardPolicyIteration.Solve(
            Savers.Pension(Grid.Logarithmic(0.1, 30, points), joy: joy),
            Bias(beta, 0.97)
        );

        new[] { (0, 1.5), (0, 4), (15, 2), (15, 6) }
            .Select(self => solution.Policy.Act(self.Item1, self.Item2)[0])
            .Should()
            .Equal(expected, (a, b) => Math.Abs(a - b) < 0.002);
        solution.Warnings.Should().BeEmpty();
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    [Trait("Category", "Slow")]
    public void Two_state_variables_that_reduce_to_one_have_its_closed_form(bool wealthIsSecond)
    {
        var saver = new Saver(15, 0.6, 2);
        var accounts = Grid.Logarithmic(0.01, 2, 16);
        var model = new ContinuousModel(
            saver.Horizon,
            [0.4, 0.6],
            wealthIsSecond ? Grid.Uniform(0, 1, 3).By(Grid.Logarithmic(0.01, 2, 300)) : accounts.By(accounts),
            Shock.None,
            (_, x) => (0, Wealth(x)),
            (_, x, spent, _) => (Split(1.03 * (Wealth(x) - spent)), -1 / spent),
            x => -1 / Wealth(x)
        );
        double Wealth(Vec x) => wealthIsSecond ? x[1] : x[0] + x[1];
        Vec Split(double wealth) => wealthIsSecond ? [0.3, wealth] : [0.4 * wealth, 0.6 * wealth];

        var solution = BackwardPolicyIteration.Solve(model, saver.Criterion);

        saver
            .ErrorOf(Policy.From(model, (time, wealth) => solution.Policy.Act(time, Split(wealth[0]))))
            .Should()
            .BeLessThan(1e-4);
        solution.Warnings.Should().BeEmpty();
    }

    // The expected values are from a brute force on a lattice of 24,000 amounts of cash.
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    [Trait("Category", "Slow")]
    public void A_borrowing_limit_is_one_kink_if_a_reward_sets_it_or_a_second_variable_is_there(bool hasSecond)
    {
        var cash = Grid.Logarithmic(0.1, 12, 60);
        Vec State(double x) => hasSecond ? [x, 0.3] : x;
        var model = new ContinuousModel(
            8,
            State(1.5),
            hasSecond ? cash.By(Grid.Of(0, 1)) : cash,
            Shock.From(new LogNormal(-0.02, 0.2)),
            (_, x) => (0, hasSecond ? x[0] : 15),
            (_, x, spent, z) => (State(1.03 * (x[0] - spent) + 0.5 * z[0]), spent > x[0] ? double.NegativeInfinity : -1 / spent),
            x => -1 / x[0]
        );

        var solution = BackwardPolicyIteration.Solve(model, Bias(0.7, 0.97));

        new[] { 0.8, 1.5, 3 }
            .Select(x => solution.Policy.Act(0, State(x))[0])
            .Should()
            .Equal([0.6275, 0.7165, 0.934], (a, b) => Math.Abs(a - b) < 0.001);
        solution.Policy.Table.Periods.Should().AllSatisfy(period => period[0][0].Breaks.Should().ContainSingle());
        solution.Warnings.Should().BeEmpty();
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void Growth_with_two_kinds_of_capital_matches_growth_with_their_sum()
    {
        var model = Savers.GrowthOnTwo(points: 24, horizon: 30);

        var solution = BackwardPolicyIteration.Solve(model, Bias(0.6, 0.95));

        // Least-squares splines with 4 to 16 knots give 0.39633 to 0.39634.
        (solution.Policy.Act(0, model.Start)[0] / Savers.Resources(1.5)).Should().BeApproximately(0.39633, 2e-5);
        solution.Warnings.Should().BeEmpty();
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void Ripples_do_not_grow_on_two_kinds_of_capital_under_a_strong_bias()
    {
        var model = Savers.GrowthOnTwo(points: 24, horizon: 60);

        var solution = BackwardPolicyIteration.Solve(model, Bias(0.5, 0.95));

        // A least-squares spline with 8 knots gives 0.4176.
        (solution.Policy.Act(0, model.Start)[0] / Savers.Resources(1.5)).Should().BeApproximately(0.4176, 5e-5);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void No_random_saver_is_wrong_without_a_warning_and_few_right_ones_have_one()
    {
        int right = 0;
        int falseAlarms = 0;
        foreach (var (saver, grid, unit) in Savers.Random(seed: 12, longestHorizon: 25).Take(30))
        {
            var solution = BackwardPolicyIteration.Solve(saver.Model(grid, unit), saver.Criterion);

            bool isRight = saver.ErrorOf(solution.Policy, unit) <= 0.01;
            (isRight || solution.Warnings.Count > 0).Should().BeTrue($"{saver} on {grid} is wrong");
            right += isRight ? 1 : 0;
            falseAlarms += isRight && solution.Warnings.Count > 0 ? 1 : 0;
        }
        falseAlarms.Should().BeLessThan(right / 10);
    }

    [Fact]
    public void The_error_estimate_warns_when_the_grid_misses_what_the_action_follows()
    {
        // The best action is 2 + sin(9y), and the second variable has too few points to show that.
        var model = new ContinuousModel(
            1,
            [0, 0.17],
            Grid.Of(0, 1).By(Grid.Uniform(0, 1, 4)),
            Shock.None,
            (_, _) => (0, 4),
            (_, x, u, _) => (x, -Math.Pow(u - 2 - Math.Sin(9 * x[1]), 2))
        );

        var solution = BackwardPolicyIteration.Solve(model, Bias(1, 1));

        double error = Math.Abs(solution.Policy.Act(0, model.Start)[0] / (2 + Math.Sin(9 * 0.17)) - 1);
        error.Should().BeGreaterThan(0.01);
        solution.ErrorEstimate.Should().BeGreaterThan(error / 2);
        solution.Warnings.Should().ContainSingle().Which.Should().Contain("may be off");
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_saver_without_risk_who_cannot_borrow_gets_a_usable_policy_and_is_told_of_its_jumps()
    {
        var model = new ContinuousModel(
            8,
            4.0,
            Grid.Uniform(0.2, 12, 200),
            Shock.None,
            (_, x) => (0, x[0]),
            (_, x, c, _) => (1.03 * (x[0] - c) + 1, -1 / c),
            x => -1 / x[0]
        );

        var solution = BackwardPolicyIteration.Solve(model, Bias(0.7, 0.97));

        var life = solution.Policy.Simulate(model, 1).Single();
        double later =
            life.Steps.Skip(1).Sum(step => Math.Pow(0.97, step.Time) * step.Reward) + Math.Pow(0.97, 8) * life.TerminalPayoff;
        solution.StartValue.Should().BeApproximately(life.Steps[0].Reward + 0.7 * later, 1e-4);
        Equilibrium.Check(model, Bias(0.7, 0.97), solution.Policy).ExpectedDeviationGain.Should().BeLessThan(1e-4);
        solution.Warnings.Should().Contain(warning => warning.Contains("discontinuous"));
        BackwardPolicyIteration.Solve(model, Bias(1, 0.97)).Warnings.Should().BeEmpty();
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void The_answer_is_the_same_with_any_number_of_threads()
    {
        var model = Savers.Pension(Grid.Logarithmic(0.1, 30, 60), horizon: 14);
        (double, double) With(int threads)
        {
            var solution = BackwardPolicyIteration.Solve(model, Bias(0.5, 0.97), new() { MaxThreads = threads });
            return (solution.Policy.Act(0, 2.0)[0], solution.ErrorEstimate);
        }

        With(3).Should().Be(With(1));
    }

    private static Criterion Bias(double beta, double delta) => Criterion.Discounted(Discount.QuasiHyperbolic(beta, delta));
}
