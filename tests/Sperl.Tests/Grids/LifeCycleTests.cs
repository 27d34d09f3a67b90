using MathNet.Numerics.Distributions;

namespace Sperl.Tests;

/// <summary>Income chains, moving limits, extrapolation, joined densities, and models that look up their shock.</summary>
public sealed class LifeCycleTests : Sandbox
{
    private static readonly Criterion Sum = Criterion.Discounted(Discount.Exponential(1));

    [Theory]
    [InlineData(2, 0.5)]
    [InlineData(21, 0.99)]
    [InlineData(7, -0.3)]
    public void Rouwenhorsts_chain_has_the_variance_and_the_conditional_means_of_the_process(int states, double persistence)
    {
        var chain = IncomeChain.Rouwenhorst(states, persistence, 0.1);

        double variance = chain.States.Sum(i => chain.Stationary[i] * chain.Values[i] * chain.Values[i]);
        variance.Should().BeApproximately(0.01 / (1 - persistence * persistence), 1e-12);
        chain.States.Sum(i => chain.Stationary[i] * chain.Levels[i]).Should().BeApproximately(1, 1e-12);
        foreach (int state in chain.States)
        {
            double mean = chain.Branches(state).Sum(branch => branch.Probability * chain.Values[branch.Status]);
            mean.Should().BeApproximately(persistence * chain.Values[state], 1e-12);
        }
    }

    [Fact]
    public void Tauchens_chain_rounds_to_the_nearest_state_and_keeps_its_stationary_distribution()
    {
        // The long-run deviation is 1, so the states are −2, 0 and 2.
        var chain = IncomeChain.Tauchen(3, persistence: 0.6, deviation: 0.8, width: 2);

        $"{chain}".Should().Be("A chain of 3 states from -2 to 2");
        chain.Branches(2)[2].Probability.Should().BeApproximately(Normal.CDF(0, 1, 0.2 / 0.8), 1e-12);
        chain.Branches(1)[0].Probability.Should().BeApproximately(Normal.CDF(0, 1, -1 / 0.8), 1e-12);
        foreach (int to in chain.States)
        {
            chain
                .States.Sum(from => chain.Stationary[from] * chain.Branches(from)[to].Probability)
                .Should()
                .BeApproximately(chain.Stationary[to], 1e-12);
        }
    }

    [Fact]
    public void A_chain_with_a_unit_root_is_refused() =>
        FluentActions
            .Invoking(() => IncomeChain.Rouwenhorst(5, 1, 0.1))
            .Should()
            .Throw<ArgumentException>()
            .WithMessage("persistence*");

    [Fact]
    public void A_borrowing_limit_may_move_with_age_and_the_linear_policy_is_right_beyond_the_grid_too()
    {
        // The limit is the worth of all later wages, so the bounds cross at points that nobody reaches.
        var saver = new Saver(10, 0.6, 1);
        static double Wages(int time) => Enumerable.Range(1, 10 - time).Sum(year => Math.Pow(1.03, -year));
        var model = new ContinuousModel(
            10,
            1.0,
            Grid.Uniform(-9, 12, 60),
            Shock.None,
            (time, cash) => (0, cash[0] + Wages(time)),
            (_, cash, spent, _) => (1.03 * (cash[0] - spent) + 1, Math.Log(spent)),
            cash => Math.Log(Math.Max(cash[0], 0))
        );

        var solution = BackwardPolicyIteration.Solve(model, saver.Criterion);

        solution.Policy.Save(PathOf("saver.json"));
        foreach (GridPolicy policy in new[] { solution.Policy, GridPolicy.Load(PathOf("saver.json"), model) })
        {
            foreach (double cash in new[] { 1.0, 40 })
                (policy.Act(0, cash)[0] / (cash + Wages(0))).Should().BeApproximately(saver.Shares()[0], 1e-5);
        }
        solution.Warnings.Should().BeEmpty();
    }

    [Fact]
    public void Savings_that_rise_from_a_bound_of_0_are_not_called_discontinuous()
    {
        var model = new ContinuousModel(
            2,
            0.2,
            Grid.Uniform(0, 1, 20),
            Shock.None,
            (_, _) => (0, 2),
            (_, x, saved, _) => (x, -Math.Pow(saved - x[0] + 0.37, 2))
        );

        BackwardPolicyIteration.Solve(model, Criterion.Discounted(Discount.QuasiHyperbolic(0.5, 1))).Warnings.Should().BeEmpty();
    }

    [Theory]
    [InlineData(2, 1)]
    [InlineData(3, 3)]
    public void A_stored_policy_extrapolates_only_from_format_3_on(int format, double expected)
    {
        var model = new ContinuousModel(1, 0.5, Grid.Of(0, 1), Shock.None, (_, _) => (0, 4), (_, x, _, _) => (x, 0));
        string stored = File.ReadAllText(Repository.PathOf("tests/Sperl.Tests/Fixtures/format-3/grid.json"));
        File.WriteAllText(
            PathOf("line.json"),
            format == 3 ? stored : stored.Replace(":3,", ":2,").Replace(",\"extrapolates\":true", "")
        );
        GridPolicy.Load(PathOf("line.json"), model).Save(PathOf("again.json"));

        GridPolicy.Load(PathOf("again.json"), model).Act(0, 3.0)[0].Should().BeApproximately(expected, 1e-12);
    }

    [Theory]
    [Trait("Category", "Slow")]
    [InlineData(0)]
    [InlineData(1)]
    public void Two_densities_are_integrated_finely_in_either_order(int permanent)
    {
        // The buffer-stock saver, with its weight on later utility folded into the permanent shock and δ.
        Shock[] parts = [Shock.From(new LogNormal(-0.015, 0.1)), Shock.From(new LogNormal(-0.02, 0.2))];
        var model = new ContinuousModel(
            30,
            1.0,
            Grid.Logarithmic(0.1, 20, 60),
            parts[permanent].And(parts[1 - permanent]),
            (_, cash) => (0, cash[0]),
            (_, cash, spent, z) => (1.03 * (cash[0] - spent) / (1.01 * z[permanent]) + z[1 - permanent], -1 / spent),
            cash => -1 / cash[0]
        );
        var criterion = Criterion.Discounted(Discount.QuasiHyperbolic(0.7, 0.95 * Math.Exp(0.01) / 1.01));

        BackwardPolicyIteration.Solve(model, criterion).Policy.Act(0, 1.3)[0].Should().BeApproximately(1.1884, 5e-4);
    }

    [Theory]
    [InlineData("throws", 7)]
    [InlineData("defaults", 7)]
    [InlineData("rounds", 7)]
    [InlineData("defaults", 2)]
    [Trait("Category", "Slow")]
    public void A_model_that_looks_its_shock_up_is_solved_on_those_nodes_and_warned_if_they_are_few(string lookup, int nodes)
    {
        var shock = Shock.From(new Normal(0, 0.3), nodes);
        double Key(Vec z) => lookup == "rounds" ? Math.Round(z[0], 2) : z[0];
        var wages = shock.Outcomes.ToDictionary(node => Key(node.Value), node => Math.Exp(node.Value[0]));
        ContinuousModel Model(Shock risk, Func<Vec, double> wage) =>
            new(
                4,
                1.0,
                Grid.Logarithmic(0.1, 12, 40),
                risk,
                (_, x) => (0, x[0]),
                (_, x, c, z) => (x[0] - c + wage(z), -1 / c),
                x => -1 / x[0]
            );
        var model = Model(shock, z => lookup == "throws" ? wages[Key(z)] : wages.GetValueOrDefault(Key(z)));

        var solution = BackwardPolicyIteration.Solve(model, Sum);

        var onNodes = BackwardPolicyIteration.Solve(Model(Shock.Finite(shock.Outcomes), z => Math.Exp(z[0])), Sum);
        solution.StartValue.Should().BeApproximately(onNodes.StartValue, 1e-6);
        solution.Warnings.Any(warning => warning.Contains("too few")).Should().Be(nodes == 2);
        solution.Policy.Simulate(model, 50).Should().HaveCount(50);
    }

    [Fact]
    public void Progress_rises_to_1_over_both_solutions()
    {
        var shares = new Shares();

        BackwardPolicyIteration.Solve(
            new Saver(5, 0.7, 2).Model(Grid.Logarithmic(0.01, 2, 20)),
            Sum,
            new() { Progress = shares }
        );

        shares.Should().HaveCount(10).And.BeInAscendingOrder().And.EndWith(1);
    }

    private sealed class Shares : List<double>, IProgress<double>
    {
        public void Report(double value) => Add(value);
    }
}
