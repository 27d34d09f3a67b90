using MathNet.Numerics.Distributions;

namespace Sperl.Tests;

public sealed class GridSolverTests
{
    private static readonly Shock Coin = Shock.Finite((0.25, 0.5), (-0.15, 0.5));
    private static readonly Criterion MeanVariance = Criterion.MeanVariance(1.2);
    private static readonly Criterion Sum = Criterion.Discounted(Discount.Exponential(1));
    private static readonly Criterion PresentBias = Criterion.Discounted(
        Discount.QuasiHyperbolic(ClosedForms.Beta, ClosedForms.Delta)
    );

    [Fact]
    public void A_cap_makes_earlier_selves_invest_less()
    {
        var policy = BackwardPolicyIteration.Solve(Market(Grid.Uniform(0.2, 2.4, 221), (_, x) => (0, x[0])), MeanVariance).Policy;

        ShouldPlay(policy, 1.0, 1e-4, 0.91977, 0.97047, 1);
        ShouldPlay(policy, 1.2, 1e-4, 0.96721, 1.02124, 1.04167);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Risk_aversion_that_falls_with_wealth_has_its_closed_form_as_a_built_in_and_as_lambdas(bool lambdas)
    {
        var model = Market(Grid.Logarithmic(0.1, 10, 31), (_, x) => (0, 2 * x[0]));
        var criterion = lambdas
            ? ClosedForms.AsLambdas(model, self => 1.2 / self.State[0])
            : Criterion.MeanVariance(model, self => 1.2 / self.State[0]);

        ShouldPlay(BackwardPolicyIteration.Solve(model, criterion).Policy, 1.0, 1e-5, 0.77313, 0.88786, 1.04167);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void With_a_cap_that_never_binds_the_papers_market_has_its_closed_form_over_100_periods()
    {
        var model = new ContinuousModel(
            100,
            1.0,
            Grid.Uniform(-3, 6, 19),
            Shock.From(new Normal(0.0018, 0.03)),
            (_, _) => (-10, 10),
            (_, x, u, z) => (1.0002 * x[0] + u * z[0], 0),
            x => x[0]
        );

        var solution = BackwardPolicyIteration.Solve(model, MeanVariance);

        for (int time = 0; time < 100; time++)
        {
            (solution.Policy.Act(time, 1.1)[0] * Math.Pow(1.0002, 99 - time))
                .Should()
                .BeApproximately(0.0018 / (1.2 * 0.0009), 1e-5);
        }

        solution.StartValue.Should().BeApproximately(1.32020 - 0.6 * 0.25, 1e-5);
        solution.Warnings.Should().BeEmpty();
    }

    [Fact]
    public void Saving_shares_have_their_closed_form_on_coarse_and_fine_grids()
    {
        double[] exact = ClosedForms.SavingShares(3, 1 / 1.03);
        double Error(int points)
        {
            var policy = BackwardPolicyIteration.Solve(ThreeYears(points), PresentBias).Policy;
            return Enumerable
                .Range(0, 30)
                .Max(i => Math.Abs(policy.Act(i % 3, 0.5 + i / 20.0)[0] / (0.5 + i / 20.0) / exact[i % 3] - 1));
        }

        exact.Should().Equal([0.30024, 0.38738, 0.55447], (a, b) => Math.Abs(a - b) < 1e-5);
        new[] { Error(25), Error(50), Error(200) }.Should().AllSatisfy(error => error.Should().BeLessThan(1e-7));
    }

    [Fact]
    public void Any_discount_function_agrees_with_the_same_written_as_lambdas()
    {
        var model = ThreeYears(30);
        var lambdas = Criterion.Custom(
            model,
            (self, step) => step.Reward / (1 + step.Time - self.Time),
            (self, _, payoff) => payoff / (4 - self.Time)
        );

        BackwardPolicyIteration
            .Solve(model, Criterion.Discounted(Discount.Hyperbolic(1)))
            .StartValue.Should()
            .BeApproximately(BackwardPolicyIteration.Solve(model, lambdas).StartValue, 1e-7);
    }

    [Fact]
    public void Two_state_variables_carry_a_drift_that_is_known_one_period_ahead()
    {
        // The drift halves each period, whatever is done, so each self simply holds drift / (γ · variance).
        var model = new ContinuousModel(
            3,
            [1, 0.08],
            Grid.Uniform(-2, 4, 7).By(Grid.Uniform(0, 0.1, 6)),
            Shock.Finite((0.2, 0.5), (-0.2, 0.5)),
            (_, _) => (-5, 5),
            (_, x, u, z) => ([x[0] + u * (x[1] + z[0]), x[1] / 2], 0),
            x => x[0]
        );

        var solution = BackwardPolicyIteration.Solve(model, MeanVariance);

        solution.Policy.Act(0, [1.3, 0.07])[0].Should().BeApproximately(0.07 / (1.2 * 0.04), 1e-6);
        solution.StartValue.Should().BeApproximately(1 + (0.08 * 0.08 + 0.04 * 0.04 + 0.02 * 0.02) / (2 * 1.2 * 0.04), 1e-8);
    }

    [Fact]
    public void The_full_sweep_finds_the_highest_of_several_peaks_and_the_local_sweep_the_nearest()
    {
        // Peaks at the whole numbers, of which 7 is the highest.
        var model = new ContinuousModel(
            1,
            0.0,
            Grid.Of(0, 1),
            Shock.None,
            (_, _) => (0.3, 9.4),
            (_, x, u, _) => (x, Math.Pow(Math.Cos(Math.PI * u), 2) * (Math.Round(u) == 7 ? 1.01 : 1))
        );
        var local = new GridOptions { LocalRadius = 0.1, InitialPolicy = Policy.From(model, (_, _) => 2.6) };

        var stuck = BackwardPolicyIteration.Solve(model, Sum, local).Policy;

        BackwardPolicyIteration.Solve(model, Sum).Policy.Act(0, 0.0)[0].Should().BeApproximately(7, 1e-6);
        stuck.Act(0, 0.0)[0].Should().BeApproximately(3, 1e-6);
        Equilibrium.Check(model, Sum, stuck, local).LargestDeviationGain.Should().BeLessThan(1e-12);
        Equilibrium.Check(model, Sum, stuck).LargestDeviationGain.Should().BeApproximately(0.01, 1e-9);
    }

    [Fact]
    public void The_check_sees_the_loss_between_grid_points()
    {
        // The best action is x², and halfway between 0 and 1 interpolation plays 0.5 instead of 0.25.
        var model = new ContinuousModel(
            1,
            0.5,
            Grid.Of(0, 1),
            Shock.None,
            (_, _) => (-1, 2),
            (_, x, u, _) => (x, -Math.Pow(u - x[0] * x[0], 2))
        );

        var check = Equilibrium.Check(model, Sum, BackwardPolicyIteration.Solve(model, Sum).Policy);

        check.Deviations[0].State.Should().Equal(0.5);
        check.LargestDeviationGain.Should().BeApproximately(0.0625, 1e-9);
        check.ExpectedDeviationGain.Should().BeApproximately(0.0625, 1e-9);
    }

    [Fact]
    public void The_solver_warns_when_noticeable_probability_leaves_the_grid()
    {
        // Only two gains in a row, a chance of a quarter, pass 1.4 before the last decision.
        var solution = BackwardPolicyIteration.Solve(Market(Grid.Uniform(0.5, 1.4, 10), (_, _) => (-3, 3)), MeanVariance);

        solution.OffGridProbability.Should().BeApproximately(0.25, 4 * Math.Sqrt(0.25 * 0.75 / 4000));
        solution.Warnings.Should().ContainSingle().Which.Should().Contain("Widen the grid");
    }

    [Fact]
    public void An_action_worth_negative_infinity_is_ruled_out_but_NaN_is_refused()
    {
        static ContinuousModel Cake(double least) =>
            new(
                1,
                1.0,
                Grid.Of(1, 2),
                Shock.None,
                (_, x) => (least, x[0]),
                (_, x, c, _) => (x[0] - c, Math.Log(c)),
                x => Math.Log(x[0])
            );

        BackwardPolicyIteration.Solve(Cake(0), Sum).Policy.Act(0, 1.0)[0].Should().BeApproximately(0.5, 1e-7);
        Cake(-1)
            .Invoking(model => BackwardPolicyIteration.Solve(model, Sum))
            .Should()
            .Throw<ModelException>()
            .WithMessage("At time 0 in state [1]*NaN*");
    }

    [Fact]
    public void A_peak_is_found_close_to_the_edge_of_very_wide_bounds()
    {
        var model = new ContinuousModel(
            1,
            0.0,
            Grid.Of(0, 1),
            Shock.None,
            (_, _) => (0, 1e9),
            (_, x, u, _) => (x, u - u * u / 2)
        );

        BackwardPolicyIteration.Solve(model, Sum).Policy.Act(0, 0.0)[0].Should().BeApproximately(1, 1e-6);
    }

    [Fact]
    public void A_cake_eaten_to_below_the_grid_gives_a_warning_and_log_utility_can_still_be_checked()
    {
        static ContinuousModel Cake(int horizon) =>
            new(
                horizon,
                1.0,
                Grid.Logarithmic(0.1, 2, 100),
                Shock.None,
                (_, x) => (0, x[0]),
                (_, x, c, _) => (x[0] - c, Math.Log(c)),
                x => Math.Log(x[0])
            );

        BackwardPolicyIteration.Solve(Cake(12), PresentBias).Warnings.Should().ContainSingle();
        Equilibrium
            .Estimate(Cake(1), Sum, Policy.From(Cake(1), (_, _) => 0.5), new() { Selves = 2, Rollouts = 2 })
            .ExpectedDeviationGain.Should()
            .Be(0);
    }

    [Fact]
    public void Bounds_in_the_wrong_order_and_a_start_off_the_grid_are_refused()
    {
        Market(Grid.Of(0, 2), (_, _) => (1, 0))
            .Invoking(model => BackwardPolicyIteration.Solve(model, Sum))
            .Should()
            .Throw<ModelException>()
            .WithMessage("*bounds*");
        FluentActions
            .Invoking(() => Market(Grid.Of(2, 3), (_, _) => (0, 1)))
            .Should()
            .Throw<ModelException>()
            .WithMessage("*start*outside the grid*");
    }

    private static ContinuousModel Market(Grid grid, Func<int, Vec, (double, double)> bounds) =>
        new(3, 1.0, grid, Coin, bounds, (_, x, u, z) => (1.02 * x[0] + u * z[0], 0), x => x[0]);

    private static ContinuousModel ThreeYears(int points) =>
        new(
            3,
            1.0,
            Grid.Logarithmic(0.01, 3, points),
            Shock.None,
            (_, x) => (0.01 * x[0], 0.99 * x[0]),
            (_, x, c, _) => (1.03 * (x[0] - c), -1 / c),
            x => -1 / x[0]
        );

    private static void ShouldPlay(GridPolicy policy, double wealth, double tolerance, params double[] actions) =>
        Enumerable
            .Range(0, 3)
            .Select(time => policy.Act(time, wealth)[0])
            .Should()
            .Equal(actions, (a, b) => Math.Abs(a - b) < tolerance);
}
