namespace Sperl.Tests;

/// <summary>
/// Policies with weights, a second amount and an infinite horizon are saved, opened and checked. Each eats a cake under utility
/// −1/c, for which a risky return is worth as much as a sure one at its harmonic mean.
/// </summary>
public sealed class StoredGridPolicyTests : Sandbox
{
    private static readonly Criterion Bias = Criterion.Discounted(Discount.QuasiHyperbolic(0.6, 0.95));

    // Stocks gain 0.4 or lose 0.2, so the best share s has (1 + 0.4s) / (1 − 0.2s) = √2.
    private static readonly double BestShare = (Math.Sqrt(2) - 1) / (0.4 + 0.2 * Math.Sqrt(2));

    public static TheoryData<string> Kinds => ["weights", "second-amount", "endless"];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_stored_policy_has_its_closed_form_and_passes_the_check(string kind)
    {
        var (model, eaten, second) = Problem(kind);

        var policy = GridPolicy.Load(Repository.PathOf($"tests/Sperl.Tests/Fixtures/format-3/grid-{kind}.json"), model);

        GridAction<NoOption> action = policy.Act(0, new(0, 1.3));
        action.Amount.Should().BeApproximately(1.3 * eaten, 5e-4 * eaten);
        action.Second.Should().BeApproximately(second, 1e-4);
        Equilibrium.Check(model, Bias, policy).IsEquilibrium.Should().BeTrue();
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_saved_policy_acts_as_it_did_and_a_greedier_one_fails_the_check(string kind)
    {
        var (model, _, _) = Problem(kind);
        var solved = BackwardPolicyIteration.Solve(model, Bias).Policy;

        solved.Save(PathOf("policy.json"));
        var policy = GridPolicy.Load(PathOf("policy.json"), model);

        foreach (double cake in new[] { 0.01, 0.77, 30 })
            policy.Act(2, new(0, cake)).Should().Be(solved.Act(2, new(0, cake)));
        var greedy = Policy.From(model, (time, cake) =>
            policy.Act(time, cake) with
            {
                Amount = 1.05 * policy.Act(time, cake).Amount,
            }
        );
        Equilibrium.Check(model, Bias, greedy).IsEquilibrium.Should().BeFalse();
    }

    [Fact]
    public void A_policy_without_end_is_simulated_and_profiled_over_the_first_periods_and_refused_beyond()
    {
        var (model, eaten, _) = Problem("endless");
        var policy = GridPolicy.Load(Repository.PathOf("tests/Sperl.Tests/Fixtures/format-3/grid-endless.json"), model);

        policy
            .Profile(model.WithHorizon(5), (_, cake, _) => cake[0])[4]
            .Mean.Should()
            .BeApproximately(Math.Pow(1.1 * (1 - eaten), 4), 1e-3);
        policy.Panel(model.WithHorizon(5), people: 3).Should().HaveCount(15);
        Action[] endless =
        [
            () => _ = policy.Simulate(model, 1).ToList(),
            () => _ = policy.Panel(model, 1).ToList(),
            () => policy.Profile(model, (_, cake, _) => cake[0]),
        ];
        endless.Should().AllSatisfy(call => call.Should().Throw<SperlException>().WithMessage("*WithHorizon(periods)*"));
        model.WithHorizon(5).Invoking(it => it.WithHorizon(3)).Should().Throw<SperlException>().WithMessage("*5 periods*");
    }

    [Fact]
    public void A_continuous_model_without_end_is_simulated_over_its_first_periods_and_refused_beyond()
    {
        var model = new Saver(FiniteMdp.Infinite, 0.6, 1).Model(Grid.Logarithmic(0.001, 10, 20));
        var policy = Policy.From(model, (_, cake) => (Vec)(cake[0] / 2));

        policy.Simulate(model.WithHorizon(3), 1).Single().Steps[2].State[0].Should().BeApproximately(1.03 * 1.03 / 4, 1e-12);
        model
            .Invoking(it => policy.Simulate(it, 1).ToList())
            .Should()
            .Throw<SperlException>()
            .WithMessage("*WithHorizon(periods)*");
    }

    /// <summary>A model, the share of its cake that the first self eats, and that self's second amount.</summary>
    private static (GridModel<int, NoOption> Model, double Eaten, double Second) Problem(string kind)
    {
        static double Eaten(int horizon, double inStocks) =>
            new Saver(horizon, 0.6, 2, Return: 1 / (0.5 / (1 + 0.4 * inStocks) + 0.5 / (1 - 0.2 * inStocks))).Shares()[0];
        return kind switch
        {
            "weights" => (Cake(3, (saved, _) => saved[0]).WithWeights((_, _, z) => 1 / z[0]), Eaten(3, 1), 0),
            "endless" => (Cake(FiniteMdp.Infinite, (saved, z) => saved[0] * z), Eaten(1000, 1), 0),
            _ => (
                Cake(3, (held, z) => held[0] * (1 + held[1] * (z - 1)))
                    .WithSecondAmount((_, _, _) => (0, 1), (_, saved, stocks) => ([saved[0], stocks.Amount], 0)),
                Eaten(3, BestShare),
                BestShare
            ),
        };
    }

    private static GridModel<int, NoOption> Cake(int horizon, Func<Vec, double, double> next)
    {
        var coin = Shock.Finite((1.4, 0.5), (0.8, 0.5));
        return new(
            horizon,
            [0],
            new(0, 1.0),
            Grid.Logarithmic(0.01, 20, 12),
            bounds: (_, cake, _) => (0, cake[0]),
            choice: (_, cake, eat) => (cake[0] - eat.Amount, -1 / eat.Amount),
            risk: (_, _, _) => [new(0, 1, coin)],
            chance: (_, saved, _, z) => next(saved, z[0]),
            terminal: cake => -1 / cake[0]
        );
    }
}
