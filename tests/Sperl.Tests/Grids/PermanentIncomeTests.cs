using System.Text.Json.Nodes;

namespace Sperl.Tests;

/// <summary>Weights on later rewards, second amounts and infinite horizons.</summary>
public sealed class PermanentIncomeTests : Sandbox
{
    private static readonly Grid Wealth = Grid.Logarithmic(0.01, 20, 30);
    private static readonly Shock Coin = Shock.Finite((1.4, 0.5), (0.8, 0.5));

    // The figures are from a brute force on 3,000 amounts of cash, and from 400,000 simulated lives.
    [Theory]
    [Trait("Category", "Slow")]
    [InlineData("buffer-stock", "0.7", "consumption", 0.002, 1.2521, 1.3254, 1.4703)]
    [InlineData("buffer-stock", "1", "savings", 0.01, 0.0595)]
    [InlineData("stocks", "0.7", "stockShare", 0.01, 0.993, 0.772, 0.602, 0.595)]
    public void The_samples_figures_are_those_of_brute_force(
        string model,
        string believed,
        string name,
        double tolerance,
        params double[] expected
    )
    {
        var output = new StringWriter();

        Households.Program.Run([model, "--believed-beta", believed, "--json"], output, output).Should().Be(0);

        JsonNode.Parse($"{output}")![name]!
            .AsArray()
            .Select(figure => (double)figure!)
            .Should()
            .Equal(expected, (a, b) => Math.Abs(a / b - 1) < tolerance);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    [Trait("Category", "Slow")]
    public void Dividing_out_a_risky_return_by_weights_changes_no_action_or_value_and_no_chance(bool isHyperbolic)
    {
        // Under utility −1/c, a return of z on all savings is a weight of 1/z on all later rewards.
        var criterion = Criterion.Discounted(isHyperbolic ? Discount.Hyperbolic(0.5) : Discount.QuasiHyperbolic(0.6, 0.9));
        var weighted = Cake(4, Coin, (saved, _) => saved).WithWeights((_, _, z) => 1 / z[0]);

        var solution = BackwardPolicyIteration.Solve(weighted, criterion);

        var plain = BackwardPolicyIteration.Solve(Cake(4, Coin, (saved, z) => saved * z), criterion);
        double spent = plain.Policy.Act(0, weighted.Start).Amount;
        solution.Policy.Act(0, weighted.Start).Amount.Should().BeApproximately(spent, 1e-7);
        solution.StartValue.Should().BeApproximately(plain.StartValue, 1e-6);
        ProfilePoint later = solution.Policy.Profile(weighted, (_, cake, _) => cake[0])[1];
        later.Share.Should().BeApproximately(1, 1e-12);
        later.Mean.Should().BeApproximately(1 - spent, 1e-7);
        solution
            .Policy.Simulate(weighted, 5)
            .Select(life => life.TotalReward)
            .Should()
            .Equal(plain.Policy.Simulate(Cake(4, Coin, (saved, z) => saved * z), 5).Select(life => life.TotalReward), (a, b) =>
                Math.Abs(a - b) < 1e-5
            );
    }

    [Fact]
    public void A_profile_keeps_the_true_chances_of_a_shock_that_also_sets_the_weight()
    {
        var model = Cake(2, Coin, (saved, z) => saved * z).WithWeights((_, _, z) => 1 / z[0]);
        var half = Policy.From(model, (_, cake) => new GridAction<NoOption>() { Amount = cake[0] / 2 });

        // Chances in proportion to the weights would give a mean return of 1.018.
        half.Profile(model, (_, cake, _) => cake[0])[1].Mean.Should().BeApproximately(0.5 * 1.1, 1e-9);
    }

    [Fact]
    public void A_weight_that_is_not_positive_and_a_criterion_that_is_no_sum_are_refused()
    {
        var model = Cake(2, Coin, (saved, _) => saved).WithWeights((_, _, z) => z[0] - 1);

        model
            .Invoking(it => BackwardPolicyIteration.Solve(it, Bias(1)))
            .Should()
            .Throw<ModelException>()
            .WithMessage("*weight*positive*");
        model
            .Invoking(it => BackwardPolicyIteration.Solve(it, Criterion.MeanVariance(1)))
            .Should()
            .Throw<SperlException>()
            .WithMessage("*Criterion.Discounted*");
    }

    [Fact]
    public void The_share_in_stocks_has_its_closed_form_and_its_policy_can_be_saved_and_checked()
    {
        // Stocks gain 0.4 or lose 0.2, so under −1/c the best share s has (1 + 0.4s) / (1 − 0.2s) = √2.
        double share = (Math.Sqrt(2) - 1) / (0.4 + 0.2 * Math.Sqrt(2));
        double equivalent = 1 / (0.5 / (1 + 0.4 * share) + 0.5 / (1 - 0.2 * share));
        var model = new GridModel<int, NoOption>(
            3,
            [0],
            new(0, 1.0),
            Wealth,
            bounds: (_, cake, _) => (0, cake[0]),
            choice: (_, cake, eat) => (cake[0] - eat.Amount, -1 / eat.Amount),
            risk: (_, _, _) => [new(0, 1, Coin)],
            chance: (_, held, _, z) => held[0] * (1 + held[1] * (z[0] - 1)),
            terminal: cake => -1 / cake[0]
        ).WithSecondAmount((_, _, _) => (0, 1), (_, saved, stocks) => ([saved[0], stocks.Amount], 0));

        BackwardPolicyIteration.Solve(model, Bias(0.6)).Policy.Save(PathOf("stocks.json"));

        var policy = GridPolicy.Load(PathOf("stocks.json"), model);
        policy.Act(0, model.Start).Second.Should().BeApproximately(share, 1e-5);
        policy.Act(0, model.Start).Amount.Should().BeApproximately(new Saver(3, 0.6, 2, Return: equivalent).Shares()[0], 1e-5);
        Equilibrium.Check(model, Bias(0.6), policy).IsEquilibrium.Should().BeTrue();
        var timid = Policy.From(model, (time, cake) => policy.Act(time, cake) with { Second = 0.2 });
        Equilibrium.Check(model, Bias(0.6), timid).Deviations[0].Preferred.Second.Should().BeApproximately(share, 1e-4);
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(1)]
    public void Search_effort_answers_to_what_the_self_believes_a_job_is_worth(double believed)
    {
        // Effort e costs e²/2 and finds a job with chance e. A job is worth 0.8 at the end, and without one the next self searches.
        var model = new GridModel<bool, NoOption>(
            2,
            [false, true],
            new(false, 1.0),
            Grid.Of(0, 2),
            bounds: (_, _, _) => (0, 0),
            choice: (_, state, _) => (state[0], 0),
            risk: (_, hasJob, _) => hasJob ? [new(true)] : [new(true, 0.5), new(false, 0.5)],
            chance: (_, position, _, _) => position,
            terminal: state => state.Status ? 0.8 : 0
        ).WithSecondAmount(
            bounds: (_, _, _) => (0, 1),
            choice: (_, state, effort) => (state.Position, -effort.Amount * effort.Amount / 2),
            chances: (_, hasJob, effort, finds) =>
                hasJob ? 1
                : finds ? effort.Amount
                : 1 - effort.Amount
        );

        var policy = DecisionMaker
            .Solve(model, Criterion.Discounted(Discount.QuasiHyperbolic(0.5, 1)), Beliefs.PartlyNaive(believed))
            .Policy;

        double imagined = believed * 0.8;
        double effort = 0.5 * (0.8 - (0.8 * imagined - imagined * imagined / 2));
        policy.Act(1, model.Start).Second.Should().BeApproximately(0.4, 1e-6);
        policy.Act(0, model.Start).Second.Should().BeApproximately(effort, 1e-6);
        policy.Profile(model, (_, state, _) => state.Status ? 1 : 0)[1].Mean.Should().BeApproximately(effort, 1e-6);
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void Each_kind_of_log_saver_has_its_closed_form_under_an_infinite_horizon()
    {
        // With later selves who eat the share s, the long-run value of a cake of 1 is W(s).
        const double Beta = 0.6;
        const double Delta = 0.95;
        double share = (1 - Delta) / (1 - Delta + Beta * Delta);
        static double LongRun(double s) => (Math.Log(s) + Delta / (1 - Delta) * Math.Log(1.06 * (1 - s))) / (1 - Delta);
        double ValueIfLater(double s) =>
            Math.Log(share) + Beta * Delta * (LongRun(s) + Math.Log(1.06 * (1 - share)) / (1 - Delta));
        var model = new Saver(FiniteMdp.Infinite, Beta, 1, Return: 1.06).Model(Grid.Logarithmic(0.001, 10, 20));

        var sophisticated = BackwardPolicyIteration.Solve(model, Bias(Beta));
        var naive = DecisionMaker.Solve(model, Bias(Beta), Beliefs.Naive);
        var committed = DecisionMaker.Solve(model, Bias(Beta), Beliefs.Precommitted);

        sophisticated.Policy.Save(PathOf("ever.json"));
        GridPolicy.Load(PathOf("ever.json"), model).Act(1000, 1.0)[0].Should().BeApproximately(share, 5e-4 * share);
        sophisticated.Value(7, 1.0).Should().BeApproximately(ValueIfLater(share), 0.02);
        $"{sophisticated}".Should().Contain("limit of long finite horizons");
        naive.StartValue.Should().BeApproximately(ValueIfLater(share), 0.02);
        naive.PerceivedStartValue.Should().BeApproximately(ValueIfLater(1 - Delta), 0.02);
        new[]
        {
            naive.Plan(3, 1.0).Act(3, 1.0)[0],
            naive.Plan(3, 1.0).Act(4, 1.0)[0],
            committed.Policy.Act(0, 1.0)[0],
            committed.Policy.Act(9, 1.0)[0],
        }
            .Should()
            .Equal([share, 1 - Delta, share, 1 - Delta], (a, b) => Math.Abs(a / b - 1) < 5e-4);
        Equilibrium.Check(model, Bias(Beta), sophisticated.Policy).IsEquilibrium.Should().BeTrue();
    }

    [Fact]
    public void The_stationary_distribution_replaces_the_dead_by_the_newborn()
    {
        // Wealth moves halfway to 1 in each period, from 0 at birth. With survival p, its mean m is p(1 + m)/2.
        var model = new GridModel<int, NoOption>(
            FiniteMdp.Infinite,
            [0],
            new(0, 0.0),
            Grid.Uniform(0, 2, 5),
            bounds: (_, _, _) => (0, 0),
            choice: (_, state, _) => (state[0], 0),
            risk: (_, _, _) => [new(0, 1, Shock.Finite((0, 0.5), (1, 0.5)))],
            chance: (_, wealth, _, z) => wealth[0] / 2 + z[0],
            survival: (_, _) => 0.8
        );

        var people = Policy.From(model, (_, _) => default).StationaryDistribution(model);

        people.Values.Sum().Should().BeApproximately(1, 1e-9);
        people.Sum(pair => pair.Value * pair.Key[0]).Should().BeApproximately(0.4 / 0.6, 1e-4);
    }

    [Fact]
    public void Those_who_save_nothing_are_spread_as_smoothly_as_their_income()
    {
        var model = Households.BufferStock.Model().WithHorizon(2);

        var people = Policy.From(model, (_, cash) => new(default, cash[0])).Distribution(model)[2];

        foreach (double cash in new[] { 0.8, 0.9, 1, 1.1, 1.3 })
        {
            double below = MathNet.Numerics.Distributions.LogNormal.CDF(-0.02, 0.2, cash);
            people.Where(pair => pair.Key[0] < cash).Sum(pair => pair.Value).Should().BeApproximately(below, 0.015);
        }
    }

    [Fact]
    public void Finite_horizons_that_cycle_for_ever_are_said_not_to_settle()
    {
        // A task costs 1, and each period of waiting 0.3. With β = 0.6, a self waits if the next one acts.
        var model = new GridModel<bool, bool>(
            FiniteMdp.Infinite,
            [false, true],
            new(false, 0.5),
            Grid.Of(0, 1),
            options: (_, isDone) => isDone ? [false] : [true, false],
            bounds: (_, _, _) => (0, 0),
            choice: (_, state, act) =>
                (
                    state[0],
                    act.Option ? -1
                    : state.Status ? 0
                    : -0.3
                ),
            risk: (_, isDone, acts) => [new(isDone || acts)],
            chance: (_, position, _, _) => position
        );

        var solution = BackwardPolicyIteration.Solve(model, Criterion.Discounted(Discount.QuasiHyperbolic(0.6, 0.99)));

        solution.Warnings.Should().Contain(warning => warning.Contains("do not settle"));
    }

    [Fact]
    public void An_infinite_horizon_without_discounting_is_refused() =>
        Cake(FiniteMdp.Infinite, Coin, (saved, _) => saved)
            .Invoking(model => BackwardPolicyIteration.Solve(model, Criterion.Discounted(Discount.Exponential(1))))
            .Should()
            .Throw<SperlException>()
            .WithMessage("*delta below 1*");

    [Fact]
    public void A_stored_policy_of_format_3_keeps_its_lattice_its_second_amount_and_its_infinite_horizon()
    {
        string path = Repository.PathOf("tests/Sperl.Tests/Fixtures/format-3/grid-infinite.json");
        static GridModel<int, NoOption> Model(int horizon) =>
            Cake(horizon, Coin, (saved, _) => saved).WithSecondAmount((_, _, _) => (0, 1), (_, saved, _) => (saved.Position, 0));

        GridAction<NoOption> action = GridPolicy.Load(path, Model(FiniteMdp.Infinite)).Act(9, new(0, 0.75));

        action.Amount.Should().BeApproximately(0.5, 1e-12);
        action.Second.Should().BeApproximately(0.25, 1e-12);
        FluentActions
            .Invoking(() => GridPolicy.Load(path, Model(2)))
            .Should()
            .Throw<SperlException>()
            .WithMessage("*infinite horizon*");
    }

    private static Criterion Bias(double beta) => Criterion.Discounted(Discount.QuasiHyperbolic(beta, 0.95));

    private static GridModel<int, NoOption> Cake(int horizon, Shock shock, Func<double, double, double> next) =>
        new(
            horizon,
            [0],
            new(0, 1.0),
            Wealth,
            bounds: (_, cake, _) => (0, cake[0]),
            choice: (_, cake, eat) => (cake[0] - eat.Amount, -1 / eat.Amount),
            risk: (_, _, _) => [new(0, 1, shock)],
            chance: (_, saved, _, z) => next(saved[0], z[0]),
            terminal: cake => -1 / cake[0]
        );
}
