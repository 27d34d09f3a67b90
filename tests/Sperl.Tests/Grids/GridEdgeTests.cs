using MathNet.Numerics.Distributions;

namespace Sperl.Tests;

/// <summary>Jumps, forbidden actions, the check's verdict, faults and stored policies.</summary>
public sealed class GridEdgeTests : Sandbox
{
    private static readonly Criterion Sum = Criterion.Discounted(Discount.Exponential(1));

    [Theory]
    [InlineData(2)]
    [InlineData(11)]
    public void A_jump_is_located_and_never_blended(int points)
    {
        // Of the peaks at 1 and at 3, the second is the higher from x = 0.437 on.
        var model = OnePeriod(Grid.Uniform(0, 1, points), (x, u) =>
            Math.Max(-Math.Pow(u - 1, 2), x - 0.437 - Math.Pow(u - 3, 2))
        );

        var policy = BackwardPolicyIteration.Solve(model, Sum).Policy;

        foreach (double x in Enumerable.Range(0, 1000).Select(i => (i + 0.5) / 1000))
            policy.Act(0, x)[0].Should().BeApproximately(x < 0.437 ? 1 : 3, 1e-4);
    }

    [Fact]
    public void A_slanted_jump_over_two_state_variables_is_followed()
    {
        var model = new ContinuousModel(
            1,
            [0.2, 0.2],
            Grid.Uniform(0, 1, 11).By(Grid.Uniform(0, 1, 11)),
            Shock.None,
            (_, _) => (0, 4),
            (_, x, u, _) => (x, Math.Max(-Math.Pow(u - 1, 2), x[0] + 0.5 * x[1] - 0.77 - Math.Pow(u - 3, 2)))
        );

        var policy = BackwardPolicyIteration.Solve(model, Sum).Policy;

        foreach (double y in new[] { 0.03, 0.46, 0.88 })
        {
            policy.Act(0, [0.769 - 0.5 * y, y])[0].Should().BeApproximately(1, 1e-4);
            policy.Act(0, [0.771 - 0.5 * y, y])[0].Should().BeApproximately(3, 1e-4);
        }
    }

    [Fact]
    public void Interpolated_values_do_not_overshoot_at_a_kink()
    {
        var solution = BackwardPolicyIteration.Solve(OnePeriod(Grid.Uniform(0, 1, 6), (x, _) => Math.Min(x, 0.53)), Sum);

        var values = Enumerable.Range(0, 1001).Select(i => solution.Value(0, i / 1000.0)).ToList();
        values.Max().Should().BeLessThan(0.53 + 1e-9);
        values.Zip(values.Skip(1), (a, b) => b - a).Min().Should().BeGreaterThan(-1e-9);
    }

    [Fact]
    public void A_forbidden_region_holds_between_grid_points()
    {
        // More is better, but nothing above a curve is allowed, and that curve dips between two points.
        static double Cap(double x) => 2 + x * x - (Math.Abs(x - 0.55) < 0.01 ? 1 : 0);
        var model = OnePeriod(Grid.Of(0, 0.5, 1), (x, u) => u > Cap(x) ? double.NegativeInfinity : u, start: 0.55);

        var policy = BackwardPolicyIteration.Solve(model, Sum).Policy;

        foreach (double x in Enumerable.Range(0, 201).Select(i => i / 200.0))
            policy.Act(0, x)[0].Should().BeInRange(Cap(x) - 1e-6, Cap(x));
        policy.Simulate(model, 1).Single().TotalReward.Should().BeApproximately(Cap(0.55), 1e-6);
        Equilibrium.Check(model, Sum, policy).IsEquilibrium.Should().BeTrue();
    }

    [Fact]
    public void Earlier_selves_keep_away_from_a_dead_end_and_only_a_start_in_one_is_refused()
    {
        // Each of three periods needs 0.2 to live on, and the present-biased self would like everything now.
        static ContinuousModel Cake(double start) =>
            new(
                3,
                start,
                Grid.Uniform(0, 2, 41),
                Shock.None,
                (_, x) => (0, x[0]),
                (_, x, c, _) => (x[0] - c, c >= 0.2 ? c : double.NegativeInfinity)
            );
        var criterion = Criterion.Discounted(Discount.QuasiHyperbolic(0.5, 1));

        var solution = BackwardPolicyIteration.Solve(Cake(1.03), criterion);

        solution
            .Policy.Simulate(Cake(1.03), 1)
            .Single()
            .Steps.Select(step => step.Action[0])
            .Should()
            .Equal([0.63, 0.2, 0.2], (a, b) => Math.Abs(a - b) < 0.002);
        solution.Value(0, 0.5).Should().Be(double.NegativeInfinity);
        solution
            .Policy.Invoking(policy => policy.Act(0, 0.5))
            .Should()
            .Throw<SperlException>()
            .WithMessage("*every action is ruled out*");
        Equilibrium.Check(Cake(1.03), criterion, solution.Policy).IsEquilibrium.Should().BeTrue();
        FluentActions
            .Invoking(() => BackwardPolicyIteration.Solve(Cake(0.5), criterion))
            .Should()
            .Throw<ModelException>()
            .WithMessage("*no way through*");
    }

    [Fact]
    public void A_bounded_shock_rules_an_action_out_by_its_worst_case()
    {
        var model = new ContinuousModel(
            1,
            1.0,
            Grid.Of(0, 2),
            Shock.From(new ContinuousUniform(0, 1)),
            (_, _) => (0, 5),
            (_, x, u, z) => (x, u > 1 + z[0] ? double.NegativeInfinity : u)
        );

        BackwardPolicyIteration.Solve(model, Sum).Policy.Act(0, 1.0)[0].Should().BeApproximately(1, 1e-5);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_normal_income_may_be_negative_in_a_tail_that_the_model_was_not_written_for()
    {
        var model = new ContinuousModel(
            5,
            1.0,
            Grid.Logarithmic(0.01, 10, 60),
            Shock.From(new Normal(1, 0.26)),
            (_, x) => (0, x[0]),
            (_, x, c, z) => (x[0] - c + z[0], Math.Log(c)),
            x => Math.Log(x[0])
        );

        var solution = BackwardPolicyIteration.Solve(model, Sum);

        double[] totals = [.. solution.Policy.Simulate(model, 20_000).Select(life => life.TotalReward)];
        double error = MathNet.Numerics.Statistics.Statistics.StandardDeviation(totals) / Math.Sqrt(totals.Length);
        solution.StartValue.Should().BeApproximately(totals.Average(), 4 * error);
    }

    [Fact]
    public void The_check_passes_the_true_equilibrium_and_fails_one_that_is_two_percent_off()
    {
        var saver = new Saver(10, 0.7, 2);
        var model = saver.Model(Grid.Uniform(0.001, 3, 50));
        double[] shares = saver.Shares();
        EquilibriumCheck<Vec, Vec> Check(double factor) =>
            Equilibrium.Check(model, saver.Criterion, Policy.From(model, (time, x) => factor * shares[time] * x[0]));

        var right = Check(1);
        var wrong = Check(1.02);

        right.IsEquilibrium.Should().BeTrue();
        right.ExpectedDeviationGain.Should().BeLessThan(1e-9);
        right.ToString().Should().StartWith("An equilibrium on this grid").And.Contain("do not measure the distance");
        wrong.IsEquilibrium.Should().BeFalse();
        wrong.Deviations.Should().OnlyContain(self => self.Preferred[0] < self.Prescribed[0] && self.State[0] < 1.1);
    }

    [Theory]
    [InlineData(1e-7, true)]
    [InlineData(1e-4, false)]
    public void The_check_lets_a_self_take_the_lower_of_two_peaks_only_if_they_are_all_but_equal(double loss, bool passes)
    {
        var model = OnePeriod(Grid.Of(0, 1), (_, u) => Math.Max(-Math.Pow(u - 1, 2), loss - Math.Pow(u - 3, 2)));

        var check = Equilibrium.Check(model, Sum, Policy.From(model, (_, _) => 1));

        check.IsEquilibrium.Should().Be(passes);
        check.ExpectedDeviationGain.Should().BeApproximately(loss, 1e-12);
    }

    [Fact]
    public void The_check_mentions_deviations_that_no_path_reaches_without_counting_them()
    {
        var model = OnePeriod(Grid.Uniform(0, 1, 11), (_, u) => -Math.Pow(u - 1, 2), start: 0.2);

        var check = Equilibrium.Check(model, Sum, Policy.From(model, (_, x) => x[0] < 0.7 ? 1 : 2));

        check.IsEquilibrium.Should().BeTrue();
        check.ToString().Should().Contain("Away from the paths");
    }

    [Fact]
    public void A_random_start_is_averaged_over()
    {
        var model = new ContinuousModel(
            1,
            starts: [(0.2, 0.25), (0.8, 0.75)],
            Grid.Uniform(0, 1, 6),
            Shock.None,
            (_, _) => (0, 0),
            (_, x, _, _) => (x, x[0])
        );

        var solution = BackwardPolicyIteration.Solve(model, Sum);

        solution.StartValue.Should().BeApproximately(0.65, 1e-12);
        solution
            .Policy.Simulate(model, 4000)
            .Average(life => life.TotalReward)
            .Should()
            .BeApproximately(0.65, 4 * 0.26 / Math.Sqrt(4000));
    }

    [Fact]
    public void An_infinite_next_state_is_a_fault_of_the_model_wherever_it_is_met()
    {
        var model = new ContinuousModel(
            2,
            0.5,
            Grid.Of(0, 1),
            Shock.None,
            (_, _) => (0, 1),
            (_, _, _, _) => (double.PositiveInfinity, 0)
        );
        var policy = Policy.From(model, (_, _) => 0.5);

        Action[] uses =
        [
            () => BackwardPolicyIteration.Solve(model, Sum),
            () => Equilibrium.Check(model, Sum, policy),
            () => _ = policy.Simulate(model, 1).Single(),
            () => policy.Distribution(model),
        ];

        uses.Should().AllSatisfy(use => use.Should().Throw<ModelException>().WithMessage("*next state [Infinity]*"));
    }

    [Fact]
    public void Cancelling_stops_the_walks_that_follow_the_sweep()
    {
        using var source = new CancellationTokenSource();
        int stepsAfter = 0;
        var model = new ContinuousModel(
            50,
            0.5,
            Grid.Of(0, 1),
            Shock.Finite((0.2, 0.5), (0.8, 0.5)),
            (_, _) => (0, 0),
            (_, _, _, z) => (z, source.IsCancellationRequested ? stepsAfter++ : 0)
        );
        var options = new GridOptions { MaxThreads = 1, Progress = new AtEnd(source) };

        FluentActions
            .Invoking(() => Equilibrium.Check(model, Sum, Policy.From(model, (_, _) => 0), options, source.Token))
            .Should()
            .Throw<OperationCanceledException>();
        stepsAfter.Should().Be(0);
    }

    [Fact]
    public void A_policy_of_format_1_stays_linear_even_after_it_is_saved_again()
    {
        var model = OnePeriod(Grid.Of(0, 1), (_, _) => 0);
        GridPolicy.Load(Repository.PathOf("tests/Sperl.Tests/Fixtures/format-1/grid.json"), model).Save(PathOf("again.json"));

        var policy = GridPolicy.Load(PathOf("again.json"), model);

        policy.Act(0, 0.625)[0].Should().Be((0.25 + 0.5625) / 2);
        policy.Act(0, 7.0)[0].Should().Be(1);
    }

    private static ContinuousModel OnePeriod(Grid grid, Func<double, double, double> reward, double start = 0.5) =>
        new(1, start, grid, Shock.None, (_, _) => (0, 4), (_, x, u, _) => (x, reward(x[0], u)));

    private sealed class AtEnd(CancellationTokenSource source) : IProgress<double>
    {
        public void Report(double value)
        {
            if (value == 1)
                source.Cancel();
        }
    }
}
