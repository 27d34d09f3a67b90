namespace Sperl.Tests;

/// <summary>What a solution offers, on a cake of two periods under log utility with β = ½ and δ = 1.</summary>
public sealed class GridSolutionTests : Sandbox
{
    private static readonly Criterion PresentBias = Criterion.Discounted(Discount.QuasiHyperbolic(0.5, 1));
    private static readonly Criterion Sum = Criterion.Discounted(Discount.Exponential(1));
    private static readonly Grid Wealth = Grid.Logarithmic(0.01, 2, 20);

    // The first self eats half. It would have the rest shared evenly, but the second self eats two thirds of it.
    private static readonly double Planned = Math.Log(0.5) + 0.5 * Math.Log(0.25 * 0.25);
    private static readonly double Real = Math.Log(0.5) + 0.5 * Math.Log(1 / 3.0 / 6);

    [Fact]
    public void A_naive_solution_gives_the_real_and_the_perceived_value_and_the_plan()
    {
        var solution = DecisionMaker.Solve(Cake(), PresentBias, Beliefs.Naive);
        var simple = DecisionMaker.Solve(new Saver(2, 0.5, 1, Delta: 1, Return: 1).Model(Wealth), PresentBias, Beliefs.Naive);

        solution.Value(0, new("a", 1.0)).Should().BeApproximately(Real, 1e-8);
        solution.PerceivedValue(0, new("a", 1.0)).Should().BeApproximately(Planned, 1e-8);
        simple.PerceivedValue(0, 1.0).Should().BeApproximately(Planned, 1e-8);
        solution.Plan(0, new("a", 1.0)).Act(1, new("a", 0.5)).Amount.Should().BeApproximately(0.25, 1e-8);
        solution.OffGridProbability.Should().Be(0);
    }

    [Fact]
    public void A_given_policy_is_evaluated_on_a_model_with_statuses() =>
        PolicyEvaluation
            .Evaluate(Cake(), PresentBias, Policy.From(Cake(), (_, cake) => new(default, cake[0] / 2)))
            .StartValue.Should()
            .BeApproximately(Planned, 1e-8);

    [Fact]
    public void Commitment_is_priced_on_a_model_with_statuses()
    {
        // The weights sum to 2, so keeping the share s of the cake adds 2 log s.
        double worth = 1 - Math.Exp((Real - Planned) / 2);

        Commitment.Share(fee => Cake(fee: fee), PresentBias, Beliefs.Sophisticated).Should().BeApproximately(worth, 1e-7);
        Commitment.Sum(sum => Cake(start: 1 - sum), PresentBias, Beliefs.Sophisticated).Should().BeApproximately(worth, 1e-7);
    }

    [Fact]
    public void Models_states_and_policies_describe_themselves()
    {
        var simple = new Saver(2, 0.5, 1).Model(Wealth);
        var solution = BackwardPolicyIteration.Solve(Cake(), PresentBias);

        $"{simple}".Should().Be("2 periods on 20 points from [0.01] to [2]");
        $"{BackwardPolicyIteration.Solve(simple, Sum).Policy}".Should().Be($"A policy for {simple}");
        $"{solution.Policy}".Should().Be("A policy for 2 periods and 1 statuses on 20 points from [0.01] to [2]");
        $"{solution}".Should().StartWith("Worth -2.13833 to the first self");
        $"{Cake().Start}; {new GridAction<string>("ride", 0.5)}".Should().Be("a [1]; ride 0.5");
        $"{Shock.Finite((1, 0.5), (2, 0.5))}".Should().Be("A shock with 2 outcomes");
        $"{Shock.FromSample([1, 2, 3], nodes: 2)}".Should().Be("A shock integrated from 2 nodes up");
    }

    [Fact]
    public void A_sample_rules_an_action_out_by_its_worst_value()
    {
        var shock = Shock.FromSample([.. Enumerable.Range(0, 21).Select(i => i / 20.0)], nodes: 2);
        var model = OnePeriod((u, z) => u > 1 + z ? double.NegativeInfinity : u, shock);

        BackwardPolicyIteration.Solve(model, Sum).Policy.Act(0, 0.5)[0].Should().BeApproximately(1, 1e-5);
    }

    [Theory]
    [InlineData(double.NaN, 1, "*post-decision position*and the reward*")]
    [InlineData(1, double.NaN, "*give the next position [NaN]*")]
    public void A_split_step_that_gives_no_number_is_refused(double after, double next, string message)
    {
        var model = new GridModel<int, NoOption>(
            horizon: 1,
            statuses: [0],
            start: new(0, 1.0),
            Wealth,
            bounds: (_, _, _) => (0, 1),
            choice: (_, _, _) => (after, 0),
            risk: (_, _, _) => [new(0)],
            chance: (_, _, _, _) => next
        );

        model.Invoking(it => BackwardPolicyIteration.Solve(it, Sum)).Should().Throw<ModelException>().WithMessage(message);
    }

    [Theory]
    [InlineData(33, 1)]
    [InlineData(401, 3.06)]
    public void A_denser_scan_finds_a_narrower_peak(int scanPoints, double expected)
    {
        var model = OnePeriod((u, _) => Math.Max(-Math.Pow(u - 1, 2), 1 - 1e4 * Math.Pow(u - 3.06, 2)));

        var policy = BackwardPolicyIteration.Solve(model, Sum, new() { ScanPoints = scanPoints }).Policy;

        policy.Act(0, 0.5)[0].Should().BeApproximately(expected, 1e-6);
    }

    [Theory]
    [InlineData(0.01, false)]
    [InlineData(0.03, true)]
    public void The_check_passes_an_action_within_its_tolerance(double tolerance, bool passes)
    {
        var model = OnePeriod((u, _) => -Math.Pow(u - 1, 2));

        var check = Equilibrium.Check(model, Sum, Policy.From(model, (_, _) => 1.02), new() { Tolerance = tolerance });

        check.IsEquilibrium.Should().Be(passes);
    }

    [Fact]
    public void A_policy_over_two_state_variables_comes_back_from_its_file()
    {
        var model = new ContinuousModel(
            1,
            [0.5, 0.5],
            Grid.Uniform(0, 1, 5).By(Grid.Uniform(0, 1, 4)),
            Shock.None,
            (_, _) => (-1, 4),
            (_, x, u, _) => (x, -Math.Pow(u - x[0] - 2 * x[1], 2))
        );
        BackwardPolicyIteration.Solve(model, Sum).Policy.Save(PathOf("plane.json"));

        GridPolicy.Load(PathOf("plane.json"), model).Act(0, [0.3, 0.9])[0].Should().BeApproximately(2.1, 1e-6);
    }

    private static ContinuousModel OnePeriod(Func<double, double, double> reward, Shock? shock = null) =>
        new(1, 0.5, Grid.Of(0, 1), shock ?? Shock.None, (_, _) => (0, 4), (_, x, u, z) => (x, reward(u, z[0])));

    private static GridModel<string, NoOption> Cake(double fee = 0, double start = 1) =>
        new(
            horizon: 2,
            statuses: ["a"],
            start: new("a", start),
            Wealth,
            bounds: (_, cake, _) => (0, cake[0]),
            choice: (_, cake, eat) => (cake[0] - eat.Amount, Math.Log((1 - fee) * eat.Amount)),
            risk: (_, status, _) => [new(status)],
            chance: (_, left, _, _) => left,
            terminal: cake => Math.Log((1 - fee) * cake[0])
        );
}
