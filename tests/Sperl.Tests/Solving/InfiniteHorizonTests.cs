namespace Sperl.Tests;

public sealed class InfiniteHorizonTests
{
    private const int Forever = FiniteMdp.Infinite;

    /// <summary>Writing costs 5, and each day's wait 1.</summary>
    internal static FiniteMdp<string, string> Report(double unit = 1) =>
        FiniteMdp.FromRows<string, string>(
            Forever,
            "pending",
            [new("pending", "write", "done", Reward: -5 * unit), new("pending", "wait", "pending", Reward: -unit)],
            absorbing: state => state == "done"
        );

    [Theory]
    [InlineData(1)]
    [InlineData(1e-200)]
    [InlineData(1e200)]
    public void The_only_stationary_equilibrium_writes_the_report_with_a_chance_of_11_in_76(double unit)
    {
        var solution = BackwardPolicyIteration.Solve(Report(unit), BetaDelta(0.5, 0.95));

        solution.Policy.Chance(12345, "pending", "write").Should().BeApproximately(11.0 / 76, 1e-13);
        (solution.StartValue / unit).Should().BeApproximately(-5, 1e-12);
        solution.Selection.Should().Contain("mixed").And.Contain("There may be others");
    }

    [Fact]
    public void The_naive_writer_waits_forever_and_the_precommitted_one_a_day()
    {
        var naive = NaiveAgent.Solve(Report(), BetaDelta(0.5, 0.95));
        var committed = PrecommittedAgent.Solve(Report(), BetaDelta(0.5, 0.95));

        naive.Policy.StationaryDistribution(Report()).Should().Equal(new Dictionary<string, double> { ["pending"] = 1 });
        naive.StartValue.Should().BeApproximately(-1 - 0.475 * 20, 1e-12);
        naive.PerceivedStartValue.Should().BeApproximately(-1 - 0.475 * 5, 1e-12);
        naive.Plan(3, "pending").Simulate(Report().WithHorizon(9), 1).Single().Steps[^1].Time.Should().Be(4);
        committed
            .Policy.Simulate(Report().WithHorizon(9), 1)
            .Single()
            .Steps.Select(step => step.Action)
            .Should()
            .Equal("wait", "write");
        committed.StartValue.Should().BeApproximately(naive.PerceivedStartValue, 1e-12);
        PolicyEvaluation.Evaluate(Report(), BetaDelta(0.5, 0.95), committed.Policy).StartValue.Should().Be(committed.StartValue);
    }

    [Fact]
    public void The_check_finds_the_gain_of_a_slightly_wrong_chance_and_of_waiting_forever()
    {
        var check = Equilibrium.Check(Report(), BetaDelta(0.5, 0.95), Policy.From(Report(), (_, _) => "wait"));
        const double Chance = 11.0 / 76 + 1e-8;

        check.LargestDeviationGain.Should().BeApproximately(10.5 - 5, 1e-12);
        check.ExpectedDeviationGain.Should().BeApproximately(5.5 * 20, 1e-10);
        Equilibrium
            .Check(Report(), BetaDelta(0.5, 0.95), Policy.Mixed(Report(), (_, _) => [("write", Chance), ("wait", 1 - Chance)]))
            .IsEquilibrium.Should()
            .BeFalse();
    }

    [Fact]
    public void A_large_sparse_model_has_the_values_of_a_long_finite_horizon()
    {
        var stationary = BackwardPolicyIteration.Solve(
            FiniteMdp.FromRows(Forever, 0, RandomRows.Of(4000, 3, 3)),
            BetaDelta(1, 0.8)
        );
        var finite = BackwardPolicyIteration.Solve(FiniteMdp.FromRows(150, 0, RandomRows.Of(4000, 3, 3)), BetaDelta(1, 0.8));

        Enumerable
            .Range(0, 4000)
            .Max(state => Math.Abs(stationary.Value(7, state) - finite.Value(0, state)))
            .Should()
            .BeLessThan(1e-12);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_slow_walk_on_a_torus_has_the_value_of_its_closed_form()
    {
        // A wave is an eigenvector of the walk, so its value is its reward over 1 − δλ.
        const int Side = 80;
        const double Delta = 0.9999;
        static double Wave(int x) => Math.Cos(2 * Math.PI * x / Side);
        (int X, int Y)[] steps = [(1, 0), (Side - 1, 0), (0, 1), (0, Side - 1)];
        var torus = FiniteMdp.Explore(
            Forever,
            (X: 0, Y: 0),
            _ => new[] { 0 },
            (at, _) =>
                steps.Select(step => new Outcome<(int X, int Y)>(
                    ((at.X + step.X) % Side, (at.Y + step.Y) % Side),
                    0.25,
                    1 + Wave(at.X)
                ))
        );

        double value = BackwardPolicyIteration.Solve(torus, BetaDelta(1, Delta)).StartValue;

        value.Should().BeApproximately(1 / (1 - Delta) + 1 / (1 - Delta * (1 + Wave(1)) / 2), 1e-8);
    }

    [Fact]
    public void The_end_of_a_long_corridor_is_found()
    {
        var corridor = FiniteMdp.Explore(
            Forever,
            0,
            _ => new[] { 0, -1, 1 },
            (x, step) => [new(Math.Clamp(x + step, 0, 20_000), Reward: x / 20_000)]
        );

        BackwardPolicyIteration
            .Solve(corridor, BetaDelta(0.7, 0.9999))
            .StartValue.Should()
            .BeApproximately(0.7 * Math.Pow(0.9999, 20_000) * 1e4, 1e-7);
    }

    /// <summary>The figures of Sargent and Stachurski's lecture "Discrete State Dynamic Programming", at quantecon.org.</summary>
    [Fact]
    public void Exponential_answers_are_those_of_QuantEcons_storage_example()
    {
        var model = FiniteMdp.Explore(
            Forever,
            0,
            stock => Enumerable.Range(0, Math.Min(stock, 5) + 1),
            (stock, stored) =>
                Enumerable.Range(stored, 11).Select(next => new Outcome<int>(next, 1 / 11.0, Math.Sqrt(stock - stored)))
        );
        int[] stocks = [.. Enumerable.Range(0, 16)];

        var solution = BackwardPolicyIteration.Solve(model, BetaDelta(1, 0.9));
        var shares = solution.Policy.StationaryDistribution(model);
        var patient = BackwardPolicyIteration.Solve(model, BetaDelta(1, 0.99)).Policy.StationaryDistribution(model);

        stocks.Select(stock => solution.Policy.Act(0, stock)).Should().Equal(0, 0, 0, 0, 1, 1, 1, 2, 2, 3, 3, 4, 5, 5, 5, 5);
        solution.Value(0, 0).Should().BeApproximately(19.01740222, 1e-8);
        solution.Value(0, 15).Should().BeApproximately(23.27761762, 1e-8);
        stocks[..5]
            .Select(stock => shares[stock])
            .Should()
            .Equal([0.01732187, 0.04121063, 0.05773956, 0.07426848, 0.08095823], (a, b) => Math.Abs(a - b) < 1e-8);
        patient[0].Should().BeApproximately(0.00546913, 1e-8);
    }

    /// <summary>Puterman's example 6.2.1, which QuantEcon's documentation solves.</summary>
    [Fact]
    public void Exponential_answers_are_those_of_QuantEcons_two_state_example()
    {
        double[,,] chances =
        {
            {
                { 0.5, 0.5 },
                { 0, 1 },
            },
            {
                { 0, 1 },
                { 0.5, 0.5 },
            },
        };
        var model = FiniteMdp.FromArrays(
            Forever,
            0,
            chances,
            new[,]
            {
                { 5, 10 },
                { -1, double.NegativeInfinity },
            }
        );

        var solution = BackwardPolicyIteration.Solve(model, BetaDelta(1, 0.95));

        solution.Value(0, 0).Should().BeApproximately(-8.57142857, 1e-8);
        solution.Value(0, 1).Should().BeApproximately(-20, 1e-12);
    }

    [Fact]
    public void The_initial_policy_selects_among_equilibria()
    {
        // Biased to the future, one stays if later selves stay (1 + 18 > 12), and leaves if they leave (1 + 1.8 · 3 < 12).
        var model = FiniteMdp.FromRows<int, string>(
            Forever,
            0,
            [new(0, "stay", 0, Reward: 1), new(0, "leave", 1, Reward: -6), new(1, "enjoy", 2, Reward: 10)],
            absorbing: state => state == 2
        );

        foreach (string action in new[] { "stay", "leave" })
        {
            BackwardPolicyIteration
                .Solve(
                    model,
                    BetaDelta(2, 0.9),
                    new() { InitialPolicy = Policy.From(model, (_, x) => x == 0 ? action : "enjoy") }
                )
                .Policy.Act(0, 0)
                .Should()
                .Be(action);
        }
    }

    [Fact]
    public void What_cannot_go_on_forever_is_refused_with_the_reason()
    {
        static void ShouldRefuse(Func<object> call, string message) => call.Should().Throw<SperlException>().WithMessage(message);

        ShouldRefuse(() => BackwardPolicyIteration.Solve(Report(), BetaDelta(0.5, 1)), "*δ below 1, but it is 1*");
        ShouldRefuse(
            () => BackwardPolicyIteration.Solve(Report(), Criterion.MeanVariance(1)),
            "*exponential or quasi-hyperbolic*"
        );
        ShouldRefuse(() => QLearning.Train(Report(), BetaDelta(0.5, 0.9)), "*WithHorizon*");
        ShouldRefuse(() => FiniteMdp.FromRows<int, int>(Forever, 0, [new(0, 0, 0, Time: 0)]), "*no row can have a time*");
        ShouldRefuse(() => FiniteMdp.FromRows<int, int>(Forever, 0, [new(0, 0, 1)]), "*'1' has no actions*");
        ShouldRefuse(() => FiniteMdp.FromRows<int, int>(Forever, 0, [new(0, 0, 0)], _ => 1), "*never pays*");
        ShouldRefuse(() => FiniteMdp.Explore(Forever, 0, (_, _) => "a", (_, x, _) => [new(x)]), "*cannot change with time*");
        ShouldRefuse(
            () =>
                Equilibrium.Check(
                    Report(),
                    BetaDelta(0.5, 0.9),
                    Policy.From(Report(), (time, _) => time == 2 ? "write" : "wait")
                ),
            "*same at every time*"
        );
    }

    private static Criterion BetaDelta(double beta, double delta) => Criterion.Discounted(Discount.QuasiHyperbolic(beta, delta));
}
