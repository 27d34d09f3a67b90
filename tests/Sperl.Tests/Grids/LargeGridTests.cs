using Sperl.Households;

namespace Sperl.Tests;

/// <summary>The shortcuts of large models: few scans, skipped points, shared expectations, and the lattice.</summary>
public sealed class LargeGridTests : Sandbox
{
    private static readonly Criterion Sum = Criterion.Discounted(Discount.Exponential(1));
    private static readonly GridOptions Sparse = new() { ScanInterval = 32 };

    [Theory]
    [Trait("Category", "Slow")]
    [InlineData(1)]
    [InlineData(0.85)]
    public void Consumption_under_Markov_income_is_that_of_the_endogenous_grid_method(double beta)
    {
        var solution = DecisionMaker.Solve(MarkovIncome.Model(states: 5), Bias(beta), Beliefs.Naive);

        double[] errors = EndogenousGrid.Errors(solution.Policy, EndogenousGrid.Consumption(beta, 2000, states: 5), 5, 2000);
        errors[^1].Should().BeLessThan(2e-4);
        solution.Warnings.Should().BeEmpty();
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_second_peak_is_found_although_few_selves_scan()
    {
        // The peak at 3 is the higher only within 0.01 of x = 0.6, which holds six points and no scanning self.
        var model = OnePeriod((x, u) => Math.Max(-Math.Pow(u - 1 - x, 2), 0.01 - Math.Abs(x - 0.6) - Math.Pow(u - 3, 2)));

        var policy = BackwardPolicyIteration.Solve(model, Sum, Sparse).Policy;

        new[] { 0.58, 0.6, 0.62 }
            .Select(x => policy.Act(0, x)[0])
            .Should()
            .Equal([1.58, 3, 1.62], (a, b) => Math.Abs(a - b) < 1e-6);
    }

    [Theory]
    [InlineData(1, 12, 0.2)]
    [InlineData(30, 1, 0.1)]
    public void A_second_peak_that_only_a_few_selves_have_is_found_wherever_they_stand(int horizon, int selves, double share)
    {
        // A prize makes this share of all amounts the best for these selves. For their neighbours, Q shows no trace of it.
        for (int first = 100; first < 132; first += horizon == 1 ? 1 : 16)
        {
            double[] places = [.. Enumerable.Range(first, selves).Select(point => point / 300.0)];
            double Reward(double x, double u) =>
                x > places[0] - 0.001 && x < places[^1] + 0.001 && Math.Abs(u - 3) < 2 * share
                    ? 1 - Math.Pow(u - 3, 2)
                    : -Math.Pow(u - 1 - x, 2);
            var model = new ContinuousModel(
                horizon,
                0.1,
                Grid.Uniform(0, 1, 301),
                Shock.None,
                (_, _) => (0, 4),
                (_, x, u, _) => (0.1, Math.Log(1 + x[0]) + Reward(x[0], u))
            );

            var policy = BackwardPolicyIteration.Solve(model, Sum, Sparse).Policy;

            foreach (double x in places.Append(places[0] - 0.01))
            {
                double best = Enumerable.Range(0, 4001).Select(step => step / 1000.0).MaxBy(u => Reward(x, u));
                Enumerable
                    .Range(0, horizon)
                    .Should()
                    .AllSatisfy(time => policy.Act(time, x)[0].Should().BeApproximately(best, 1e-3));
            }
        }
    }

    [Theory]
    [InlineData(101)]
    [InlineData(102)]
    [InlineData(103)]
    public void A_feature_at_a_single_skipped_point_is_found(int point)
    {
        double place = point / 300.0;
        var model = OnePeriod((x, u) => -Math.Pow(u - (Math.Abs(x - place) < 0.001 ? 3 : 1), 2));

        var policy = BackwardPolicyIteration.Solve(model, Sum, Sparse).Policy;

        policy.Act(0, place)[0].Should().BeApproximately(3, 1e-6);
        policy.Act(0, place + 0.002)[0].Should().BeApproximately(1, 1e-6);
    }

    [Fact]
    public void A_smooth_self_of_a_large_model_takes_fewer_than_six_values_of_its_reward()
    {
        int calls = 0;
        var model = OnePeriod((x, u) => Math.Log(u) - u / (1 + x) + 0 * calls++);

        var policy = BackwardPolicyIteration.Solve(model, Sum, Sparse with { MaxThreads = 1 }).Policy;

        calls.Should().BeLessThan(6 * 301);
        policy.Act(0, 0.4321)[0].Should().BeApproximately(1.4321, 1e-6);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_jagged_equilibrium_has_the_means_of_the_game_on_a_lattice_and_says_to_trust_only_those()
    {
        var model = Pensioner(
            Grid.Logarithmic(0.25, 12, 100),
            [.. Enumerable.Range(0, 200).Select(i => (1 + i / 100.0, 0.005))],
            horizon: 36
        );

        var solution = BackwardPolicyIteration.Solve(model, Bias(0.85));

        // Plain backward induction over savings of 0, 0.0005, …, 12 gives these.
        var savings = solution.Policy.Profile(model, (_, cash, spent) => cash[0] - spent[0]);
        new[] { savings[2].Mean, savings[5].Mean }.Should().Equal([1.354, 1.113], (a, b) => Math.Abs(a / b - 1) < 0.02);
        solution.Warnings[0].Should().Contain("Single actions cannot be trusted");
        solution.MeanErrorEstimate.Should().BeLessThan(solution.ErrorEstimate);

        solution.Policy.Save(PathOf("jagged.json"));
        GridPolicy.Load(PathOf("jagged.json"), model).Act(3, 4.321).Should().Equal(solution.Policy.Act(3, 4.321));
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_saver_too_rich_ever_to_meet_the_jumps_keeps_the_closed_form()
    {
        var model = Pensioner(Grid.Logarithmic(0.25, 200, 100), [(100, 1)]);

        var solution = BackwardPolicyIteration.Solve(model, Bias(0.85));

        double wealth = 100 + Enumerable.Range(1, 20).Sum(year => 0.3 / Math.Pow(1.02, year));
        double share = new Saver(20, 0.85, 2, Delta: 0.96, Return: 1.02).Shares()[0];
        solution.Policy.Table.Periods[0][0][0].HasLattice.Should().BeTrue();
        solution.Policy.Act(0, 100.0)[0].Should().BeApproximately(share * wealth, 1e-4 * share * wealth);
        solution.Warnings.Should().BeEmpty();
    }

    [Fact]
    public void Savings_that_fall_as_cash_rises_are_found_where_a_benefit_ends()
    {
        // The benefit of 1 ends at a cash of 2. Only savings of 1.5 earn the prize, so the future is not concave.
        var model = new GridModel<int, NoOption>(
            horizon: 2,
            statuses: [0],
            start: new(0, 1.0),
            Grid.Uniform(0.1, 4, 40),
            bounds: (_, _, _) => (0, 1.9),
            choice: (time, cash, save) =>
                time == 1 ? (0.0, cash[0] >= 1.5 ? 1 : 0)
                : cash[0] + (cash[0] < 2 ? 1 : 0) - save.Amount is > 0 and var spent ? (save.Amount, Math.Log(spent))
                : (save.Amount, double.NegativeInfinity),
            risk: (_, _, _) => [.. Enumerable.Repeat(new Branch<int>(0, 0.125), 8)],
            chance: (_, saved, _, _) => saved[0] + 0.1
        );

        var policy = BackwardPolicyIteration.Solve(model, Sum).Policy;

        // Saving 1.4 pays if log(resources / (resources − 1.4)) < 1, which is from resources of 2.215.
        new[] { 1.1, 1.9, 2.1, 2.3 }
            .Select(cash => policy.Act(0, new(0, cash)).Amount)
            .Should()
            .Equal([0, 1.4, 0, 1.4], (a, b) => Math.Abs(a - b) < 1e-3);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_rich_sophisticated_retiree_acts_as_brute_force_does()
    {
        var policy = BackwardPolicyIteration
            .Solve(Retirement.Model(), Criterion.Discounted(Discount.QuasiHyperbolic(0.5, 0.97)))
            .Policy;

        // Lattices of 12,000 and of 24,000 amounts of cash agree on these.
        policy.Act(0, new(Retirement.Career.Retired, 8.0)).Amount.Should().BeApproximately(0.993, 0.003);
        policy.Act(0, new(Retirement.Career.Retired, 12.0)).Amount.Should().BeApproximately(1.682, 0.003);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void A_mildly_biased_worker_acts_as_brute_force_does_as_far_as_that_settles_and_is_warned_beyond()
    {
        var criterion = Criterion.Discounted(Discount.QuasiHyperbolic(0.7, 0.97));
        var model = Retirement.Model().WithStarts([(new(Retirement.Career.Working, 14.0), 1)]);

        var solution = BackwardPolicyIteration.Solve(model, criterion);

        // Lattices with steps of 0.0005 and 0.0002 agree on these. At a cash of 14 they give 1.76 and 1.18.
        new[] { 8.0, 10, 11 }
            .Select(cash => solution.Policy.Act(0, new(Retirement.Career.Working, cash)).Amount)
            .Should()
            .Equal([1.901, 1.449, 1.687], (a, b) => Math.Abs(a - b) < 0.005);
        solution.Warnings[0].Should().Contain("Single actions cannot be trusted.");
    }

    private static Criterion Bias(double beta) => Criterion.Discounted(Discount.QuasiHyperbolic(beta, 0.96));

    private static ContinuousModel OnePeriod(Func<double, double, double> reward) =>
        new(1, 0.5, Grid.Uniform(0, 1, 301), Shock.None, (_, _) => (0, 4), (_, x, u, _) => (x, reward(x[0], u)));

    /// <summary>Years on a sure pension of 0.3, which cannot be borrowed against.</summary>
    private static ContinuousModel Pensioner(Grid grid, (double Cash, double Chance)[] starts, int horizon = 20) =>
        new(
            horizon,
            starts.Select(start => ((Vec)start.Cash, start.Chance)),
            grid,
            Shock.None,
            (_, cash) => (0, cash[0]),
            (_, cash, spent, _) => (1.02 * (cash[0] - spent) + 0.3, -1 / spent),
            cash => -1 / cash[0]
        );
}
