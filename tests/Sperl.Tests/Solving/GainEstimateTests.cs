namespace Sperl.Tests;

public sealed class GainEstimateTests
{
    [Fact]
    public void The_estimate_finds_what_a_procrastinator_would_gain_within_its_standard_error()
    {
        var report = new Case("procrastination");
        var naive = NaiveAgent.Solve(report.Model, report.Criterion).Policy;

        var estimate = Equilibrium.Estimate(report.Model, report.Criterion, naive, new() { Selves = 2000, Rollouts = 2 });

        // The four selves gain 3.5, 1.5, 0 and 0. One is drawn, and counts four times.
        estimate.StandardError.Should().BeApproximately(Math.Sqrt(((14 * 14 + 6 * 6) / 4.0 - 25) / 2000), 0.01);
        estimate.ExpectedDeviationGain.Should().BeApproximately(5, 4 * estimate.StandardError);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    [Trait("Category", "Slow")]
    public void The_estimated_gain_tells_a_continuous_equilibrium_from_a_timid_policy(bool lambdas)
    {
        var (market, criterion, action) = ClosedForms.MeanVariance(2, lambdas, up: 0.4, down: -0.1);
        var options = new EstimateOptions { Selves = 30, Rollouts = 400 };

        var exact = Equilibrium.Estimate(market, criterion, Policy.From(market, (time, x) => action(time, x[0])), options);
        var timid = Equilibrium.Estimate(market, criterion, Policy.From(market, (_, _) => 0.0), options);

        // Holding nothing forgoes m² / (2γ · variance) in each period.
        exact.ExpectedDeviationGain.Should().BeLessThanOrEqualTo(4 * exact.StandardError);
        timid.ExpectedDeviationGain.Should().BeApproximately(2 * 0.15 * 0.15 / (2 * 1.2 * 0.0625), 4 * timid.StandardError);
        timid.StandardError.Should().BeLessThan(0.03);
    }
}
