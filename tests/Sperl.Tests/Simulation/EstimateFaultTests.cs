namespace Sperl.Tests;

public sealed class EstimateFaultTests
{
    private static readonly EstimateOptions Brief = new() { Selves = 20, Rollouts = 10 };

    [Fact]
    public void A_gain_is_estimated_where_a_state_is_a_tuple_that_holds_an_array()
    {
        var counting = Simulator.Discrete(
            horizon: 3,
            start: (Day: 0, Stock: new[] { 0 }),
            actions: (_, _) => new[] { 0, 1 },
            step: (_, x, add, _) => ((x.Day + 1, new[] { x.Stock[0] + add }), add)
        );

        var estimate = Equilibrium.Estimate(counting, Lessons.Total, Policy.From(counting, (_, _) => 0), Brief);

        estimate.Should().Be(new GainEstimate(3, 0));
    }

    [Fact]
    public void A_simulator_that_changes_an_array_in_place_is_refused()
    {
        var careless = Simulator.Discrete(
            3,
            start: _ => new[] { 0 },
            (_, _) => new[] { 1, 2 },
            (_, x, add, _) => ((x[0] += add, x).x, 0)
        );

        var estimate = () => Equilibrium.Estimate(careless, Lessons.Total, Policy.From(careless, (_, _) => 1), Brief);

        estimate.Should().Throw<ModelException>().WithMessage("*changes a state of type Int32[] in place*");
    }

    [Theory]
    [InlineData(1)]
    [InlineData(15)]
    [InlineData(100)]
    public void A_simulators_own_exception_reaches_the_caller_at_whichever_call_it_comes(int failingCall)
    {
        int calls = 0;
        var failing = Simulator.Discrete(
            3,
            0,
            (_, _) => new[] { 0, 1 },
            (_, x, _, _) => ++calls == failingCall ? throw new TimeoutException() : (x, 0)
        );

        var estimate = () => Equilibrium.Estimate(failing, Lessons.Total, Policy.From(failing, (_, _) => 0), Brief);

        estimate.Should().Throw<TimeoutException>();
    }

    [Fact]
    public void A_simulator_with_a_generator_of_its_own_gets_an_estimate_and_a_caveat()
    {
        var own = new Random(1);
        var noisy = Simulator.Discrete(3, 0, (_, _) => new[] { 0, 1 }, (_, x, work, _) => (x, work + own.NextDouble()));

        var estimate = Equilibrium.Estimate(noisy, Lessons.Total, Policy.From(noisy, (_, _) => 0));

        estimate.ExpectedDeviationGain.Should().BeApproximately(3, 4 * estimate.StandardError);
        estimate.Caveat.Should().Contain("generator of its own");
    }

    [Theory]
    [InlineData(false, 20, 0.5)]
    [InlineData(false, 400, 0.2)]
    [InlineData(true, 40, 0.5)]
    [InlineData(true, 200, 0.1)]
    [Trait("Category", "Slow")]
    public void The_standard_error_of_a_value_counts_the_chance_in_the_starts(bool asEnvironment, int episodes, double rich)
    {
        // A start of 0 or 100 is paid out, after a fair bet of 2. With γ = 1 its variance costs 2.
        var bet = Simulator.Discrete(
            horizon: 1,
            start: random => random.NextDouble() < rich ? 100 : 0,
            actions: (_, _) => new[] { "bet" },
            step: (_, wealth, _, random) => (wealth, wealth + (random.Next(2) == 0 ? 2 : -2))
        );
        var policy = Policy.From(bet, (_, _) => "bet");
        ValueEstimate Estimate(int seed) =>
            asEnvironment
                ? PolicyEvaluation.Estimate(bet.AsEnvironment()(), Criterion.MeanVariance(1), policy, episodes, seed)
                : PolicyEvaluation.Estimate(bet, Criterion.MeanVariance(1), policy, episodes, seed);

        var estimates = Enumerable.Range(1, 200).Select(Estimate).ToList();

        // Two standard errors from ten starts cover 89 %. That is 178 of 200, less four binomial deviations.
        estimates.Count(one => Math.Abs(one.Value - (100 * rich - 2)) <= 2 * one.StandardError).Should().BeGreaterThan(160);
        double error = estimates.Average(one => one.StandardError) / Math.Sqrt(estimates.Count);
        estimates.Average(one => one.Value).Should().BeApproximately(100 * rich - 2, 4 * error);
    }
}
