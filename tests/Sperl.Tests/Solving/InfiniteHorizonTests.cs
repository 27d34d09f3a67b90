using MathNet.Numerics.LinearAlgebra;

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

    [Theory]
    [InlineData(0, 200)]
    [InlineData(0.3, 40)]
    [InlineData(1e-5, 40)]
    [Trait("Category", "Slow")]
    public void Random_models_all_get_an_equilibrium_that_a_dense_solve_confirms(double shocks, int models)
    {
        int hard = 0;
        for (int seed = 0; seed < models; seed++)
        {
            var random = new Random(seed);
            var model = Chores.Model(seed % Chores.Kinds, random.Next(1, 51), seed);
            double beta = seed % 20 == 0 ? 1.5 : 0.1 + 0.8 * random.NextDouble();
            double delta = random.GetItems<double>([0.9, 0.95, 0.99, 0.9999], 1)[0];

            var solution = BackwardPolicyIteration.Solve(model, BetaDelta(beta, delta).WithTasteShocks(shocks));

            LargestGain(model, solution.Policy, beta, delta, shocks).Should().BeLessThan(1e-8);
            hard += solution.Selection!.Contains("found by", StringComparison.Ordinal) ? 1 : 0;
        }
        hard.Should().BeGreaterThan(models / 4);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_web_of_500_tasks_that_mostly_mix_gets_a_stationary_equilibrium()
    {
        var model = Chores.Model(kind: 2, 500, seed: 1);

        var policy = BackwardPolicyIteration.Solve(model, BetaDelta(0.5, 0.9999)).Policy;

        LargestGain(model, policy, 0.5, 0.9999, 0).Should().BeLessThan(1e-8);
        Enumerable.Range(0, 500).Count(state => policy.Chances(0, state).Count == 2).Should().BeGreaterThan(250);
    }

    [Theory]
    [InlineData(0.7, 0.95)]
    [InlineData(0.9, 0.95)]
    [Trait("Category", "Slow")]
    public void A_saver_whose_every_level_of_wealth_depends_on_the_lower_ones_gets_a_stationary_equilibrium(
        double beta,
        double delta
    )
    {
        var model = Chores.Saving(levels: 130, incomes: 3);
        var solution = BackwardPolicyIteration.Solve(model, BetaDelta(beta, delta));

        LargestGain(model, solution.Policy, beta, delta, 0).Should().BeLessThan(1e-8);
    }

    [Theory]
    [InlineData(0, 0.95)]
    [InlineData(1e-8, 0.95)]
    [InlineData(1e-3, 0.9999)]
    public void A_ring_of_identical_tasks_gets_a_stationary_equilibrium(double shocks, double delta)
    {
        var model = FiniteMdp.Explore(
            Forever,
            0,
            _ => new[] { 0, 1 },
            (day, waits) => [waits == 1 ? new((day + 1) % 44, Reward: -1) : new(44, Reward: -5)],
            absorbing: day => day == 44
        );
        var solution = BackwardPolicyIteration.Solve(model, BetaDelta(0.7, delta).WithTasteShocks(shocks));

        LargestGain(model, solution.Policy, 0.7, delta, shocks).Should().BeLessThan(1e-8);
    }

    [Theory]
    [InlineData(1e-3)]
    [InlineData(1e-14)]
    [InlineData(1e-200)]
    public void The_stationary_distribution_is_exact_however_rarely_a_part_is_left(double rare)
    {
        // Two pairs of states. Crossing takes two rare steps in a row, and is three times as likely from the second pair.
        var model = FiniteMdp.FromRows<char, int>(
            Forever,
            'a',
            [
                new('a', 0, 'b'),
                new('b', 0, 'a', 1 - rare),
                new('b', 0, 'c', rare),
                new('c', 0, 'b', 1 - rare),
                new('c', 0, 'y', rare),
                new('z', 0, 'y'),
                new('y', 0, 'z', 1 - rare),
                new('y', 0, 'x', rare),
                new('x', 0, 'y', 1 - 3 * rare),
                new('x', 0, 'b', 3 * rare),
            ]
        );

        var shares = Policy.From(model, (_, _) => 0).StationaryDistribution(model);

        shares['b'].Should().BeApproximately(0.375, 1e-9);
        shares['y'].Should().BeApproximately(0.125, 1e-9);
    }

    [Fact]
    public void A_trap_that_is_all_but_never_entered_still_takes_everyone_in_the_end()
    {
        var model = FiniteMdp.FromRows<int, int>(
            Forever,
            0,
            [new(0, 0, 1), new(1, 0, 0), new(1, 0, 2, 1e-30), new(1, 0, 3, 3e-30)],
            absorbing: state => state > 1
        );

        var shares = Policy.From(model, (_, _) => 0).StationaryDistribution(model);

        shares.Keys.Should().BeEquivalentTo([2, 3]);
        shares[2].Should().BeApproximately(0.25, 1e-14);
    }

    [Fact]
    public void A_search_can_be_cancelled_from_its_progress()
    {
        using var stop = new CancellationTokenSource();
        var options = new SolveOptions { Progress = new Interrupter(stop) };

        FluentActions
            .Invoking(() =>
                DecisionMaker.Solve(Chores.Model(0, 50, 1), BetaDelta(0.5, 0.95), Beliefs.Sophisticated, options, stop.Token)
            )
            .Should()
            .Throw<OperationCanceledException>();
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
    public void The_stationary_distribution_weighs_cycles_and_traps_by_the_chance_of_entering_them()
    {
        var model = FiniteMdp.FromRows<char, int>(
            Forever,
            [('s', 0.5), ('a', 0.5)],
            [new('s', 0, 's', 0.6), new('s', 0, 'a', 0.1), new('s', 0, 'z', 0.3), new('a', 0, 'b'), new('b', 0, 'a')],
            absorbing: state => state == 'z'
        );

        var shares = Policy.From(model, (_, _) => 0).StationaryDistribution(model);

        shares.Keys.Should().BeEquivalentTo("abz");
        "abz".Select(state => shares[state]).Should().Equal([0.3125, 0.3125, 0.375], (a, b) => Math.Abs(a - b) < 1e-14);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_queue_is_geometric_even_where_its_far_states_are_too_rare_for_a_double()
    {
        var queue = FiniteMdp.Explore(
            Forever,
            3000,
            _ => new[] { 0 },
            (x, _) => [new(Math.Min(3000, x + 1), 0.2), new(Math.Max(0, x - 1), 0.8)]
        );

        Policy.From(queue, (_, _) => 0).StationaryDistribution(queue)[2].Should().BeApproximately(0.75 / 16, 1e-13);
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

    /// <summary>From the definition, with Math.NET's dense solver.</summary>
    private static double LargestGain(
        FiniteMdp<int, int> model,
        TabularPolicy<int, int> policy,
        double beta,
        double delta,
        double shocks
    )
    {
        int[] acting = [.. model.States(0).Where(state => model.Actions(0, state).Count > 0)];
        var matrix = CreateMatrix.DenseIdentity<double>(model.States(0).Max() + 1);
        var rewards = CreateVector.Dense<double>(matrix.RowCount);
        foreach (int state in acting)
        {
            foreach (var (action, chance) in policy.Chances(0, state).Where(item => item.Probability > 0))
            {
                foreach (var (next, probability, reward) in model.Outcomes(0, state, action))
                {
                    matrix[state, next] -= delta * chance * probability;
                    rewards[state] += chance * probability * (reward - shocks * Math.Log(chance));
                }
            }
        }
        var values = matrix.Solve(rewards);

        return acting.Max(state =>
        {
            double Q(int action) =>
                model.Outcomes(0, state, action).Sum(o => o.Probability * (o.Reward + beta * delta * values[o.Next]));
            double top = model.Actions(0, state).Max(Q);
            double surplus =
                shocks == 0 ? 0 : shocks * Math.Log(model.Actions(0, state).Sum(action => Math.Exp((Q(action) - top) / shocks)));
            return surplus
                + policy
                    .Chances(0, state)
                    .Where(item => item.Probability > 0)
                    .Sum(item => item.Probability * (top - Q(item.Action) + shocks * Math.Log(item.Probability)));
        });
    }

    private sealed class Interrupter(CancellationTokenSource stop) : IProgress<double>
    {
        public void Report(double value) => stop.Cancel();
    }
}
