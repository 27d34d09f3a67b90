namespace Sperl.Tests;

public sealed class MomentMatchingTests
{
    [Theory]
    [InlineData(1, 0)]
    [InlineData(1, -400)]
    [InlineData(1e6, 0)]
    [InlineData(1e-6, 1)]
    public void Two_readings_of_one_number_give_their_weighted_mean_in_any_unit(double unit, double start)
    {
        var fit = MomentMatching.Estimate([1, 3], [0.5, 1], [new("mean", start)], p => [unit * p["mean"], unit * p["mean"]]);

        // The weights are 4 and 1, and J is the squared gap over the sum of the variances.
        double error = 1 / Math.Sqrt(5);
        (unit * fit.Estimates["mean"].Value).Should().BeApproximately(1.4, error / 30);
        (unit * fit.Estimates["mean"].StandardError).Should().BeApproximately(error, 1e-6);
        fit.JStatistic.Should().BeApproximately(3.2, 1e-3);
        fit.PValue.Should().BeApproximately(0.07364, 1e-4);
        (fit.DegreesOfFreedom, fit.Converged, fit.Warnings.Count).Should().Be((1, true, 0));
    }

    [Fact]
    public void Correlated_readings_give_generalised_least_squares()
    {
        double[,] covariance =
        {
            { 1, 1.5 },
            { 1.5, 4 },
        };

        var fit = MomentMatching.Estimate([1, 3], covariance, [new("mean", 0)], p => [p["mean"], p["mean"]]);

        // The weights are (4 − 1.5) / 2 and (1 − 1.5) / 2, and the variance is (4 − 1.5²) / 2.
        fit.Estimates["mean"].Value.Should().BeApproximately(0.5, 0.03);
        fit.Estimates["mean"].StandardError.Should().BeApproximately(Math.Sqrt(0.875), 1e-9);
        fit.JStatistic.Should().BeApproximately(2, 1e-3);
        fit.Profile("mean", [0.5 + 1.96 * Math.Sqrt(0.875)])[0].LogLikelihood.Should().BeApproximately(-1 - 1.92, 1e-2);
    }

    [Fact]
    public void Discount_factors_give_back_present_bias_and_patience_even_where_the_model_ends_nearby()
    {
        static double[] Factors(double beta, double delta) =>
            delta < 1 ? [beta * delta, beta * Math.Pow(delta, 10), beta * Math.Pow(delta, 50)] : throw new ArgumentException("δ");

        var fit = MomentMatching.Estimate(Factors(0.6, 0.998), [1e-3, 1e-3, 1e-3], [new("beta", 1), new("delta", 0.9)], p =>
            Factors(p["beta"], p["delta"])
        );

        fit.Estimates["beta"].Value.Should().BeApproximately(0.6, fit.Estimates["beta"].StandardError / 5);
        fit.Estimates["delta"].Value.Should().BeApproximately(0.998, fit.Estimates["delta"].StandardError / 5);
        fit.Moments.Should().Equal(Factors(0.6, 0.998), (fitted, target) => Math.Abs(fitted - target) < 2e-4);
        fit.Warnings.Should().BeEmpty();
    }

    [Theory]
    [InlineData(1e-4)]
    [InlineData(3e-3)]
    public void A_moment_that_falls_in_a_sawtooth_has_the_standard_error_of_its_trend(double tooth)
    {
        // Within a tooth the slope is +2, and over many it is −2.
        double Share(double beta) => 2 * beta - 4 * tooth * Math.Round(beta / tooth) + 2;

        var fit = MomentMatching.Estimate([0.6], [0.04], [new("beta", 0.9, 0, 1)], p => [Share(p["beta"])]);

        fit.Estimates["beta"].Value.Should().BeApproximately(0.7, 0.004 + tooth);
        fit.Estimates["beta"].StandardError.Should().BeApproximately(0.02, 0.003);
        (fit.PValue, fit.Converged).Should().Be((null, true));
    }

    [Fact]
    public void A_simulation_whose_seed_is_not_fixed_gets_a_warning()
    {
        var random = new Random(1);

        var fit = MomentMatching.Estimate([1, 1, 1, 1], [0.01, 0.01, 0.01, 0.01], [new("level", 1)], p =>
            Enumerable.Range(0, 4).Select(_ => p["level"] + random.NextDouble() - 0.5)
        );

        fit.Warnings.Should().ContainMatch("*not smooth in level*");
    }

    [Fact]
    public void Parameters_that_enter_only_as_a_product_or_not_at_all_are_not_identified()
    {
        FreeParameter[] parameters = [new("beta", 0.9), new("delta", 0.8), new("unused", 1), new("level", 0)];

        var fit = MomentMatching.Estimate([0.5, 0.25, 0.125, 7], [0.01, 0.01, 0.01, 1], parameters, p =>
            [.. Enumerable.Range(1, 3).Select(power => Math.Pow(p["beta"] * p["delta"], power)), p["level"]]
        );

        fit.Estimates.Values.Select(estimate => estimate.IsIdentified).Should().Equal(false, false, false, true);
        fit.Warnings.Should().ContainMatch("*do not identify beta, delta, unused*moments*");
        fit.DegreesOfFreedom.Should().Be(2);
    }

    [Fact]
    public void A_model_that_cannot_match_the_targets_says_so()
    {
        var rejected = MomentMatching.Estimate([0, 1], [0.1, 0.1], [new("mean", 0)], p => [p["mean"], p["mean"]]);
        var bounded = MomentMatching.Estimate([2], [0.1], [new("beta", 0.5, 0, 1)], p => [p["beta"]]);

        rejected.ToString().Should().Contain("reject the model: J = 50 with 1 degrees of freedom");
        bounded.Warnings.Should().ContainMatch("beta is at its bound*").And.ContainMatch("*does not reach the targets*");
    }

    [Fact]
    public void Bad_targets_and_moments_are_refused_by_name()
    {
        FreeParameter[] beta = [new("beta", 0.5)];
        static void Refuses(Action estimate, string message) => estimate.Should().Throw<Exception>().WithMessage(message);

        Refuses(() => MomentMatching.Estimate([1, double.NaN], [1, 1], beta, _ => [1, 1]), "Target 1 is NaN*");
        Refuses(() => MomentMatching.Estimate([1, 1], [1, 0], beta, _ => [1, 1]), "The standard error of target 1 is 0*");
        Refuses(() => MomentMatching.Estimate([1, 1], [1], beta, _ => [1, 1]), "*1 standard errors for 2 targets*");
        Refuses(
            () =>
                MomentMatching.Estimate(
                    [1, 1],
                    new double[,]
                    {
                        { 1, 1 },
                        { 1, 1 },
                    },
                    beta,
                    _ => [1, 1]
                ),
            "*positive definite*"
        );
        Refuses(
            () =>
                MomentMatching.Estimate(
                    [1, 1],
                    new double[,]
                    {
                        { 1, 0.5 },
                        { 0, 1 },
                    },
                    beta,
                    _ => [1, 1]
                ),
            "*symmetric*"
        );
        Refuses(() => MomentMatching.Estimate([1], [1], [.. beta, new("delta", 1)], _ => [1]), "2 parameters cannot*");
        Refuses(() => MomentMatching.Estimate([1, 1], [1, 1], beta, _ => [1]), "*gives 1 moments at beta = 0.5*");
        Refuses(() => MomentMatching.Estimate([1, 1], [1, 1], beta, _ => [1, double.NaN]), "*moment 1 is NaN at beta = 0.5*");
    }

    [Fact]
    [Trait("Category", "Slow")]
    public void The_savings_of_simulated_people_give_back_their_present_bias()
    {
        var (means, covariance) = SmallLifeCycle.Survey(SmallLifeCycle.Solve(beta: 0.7), people: 2000, seed: 1);

        var fit = MomentMatching.Estimate(means, covariance, [new("beta", 1, 0.1, 1.5)], p =>
            SmallLifeCycle.Moments(SmallLifeCycle.Solve(p["beta"]))
        );

        var beta = fit.Estimates["beta"];
        beta.Value.Should().BeApproximately(0.7, 4 * beta.StandardError);
        beta.StandardError.Should().BeLessThan(0.02);
        fit.Converged.Should().BeTrue();
    }
}
