using MathNet.Numerics.Distributions;

namespace Sperl.Tests;

public sealed class ShockTests
{
    [Fact]
    public void Three_nodes_of_a_normal_are_those_of_Gauss_and_Hermite() =>
        Shock
            .From(new Normal(1, 2), nodes: 3)
            .Outcomes.SelectMany(node => new[] { node.Value[0], node.Probability })
            .Should()
            .Equal([1 - 2 * Math.Sqrt(3), 1 / 6.0, 1, 2 / 3.0, 1 + 2 * Math.Sqrt(3), 1 / 6.0], (a, b) => Math.Abs(a - b) < 1e-7);

    [Fact]
    public void The_rule_of_any_distribution_has_its_mean_and_variance()
    {
        foreach (
            var law in new IContinuousDistribution[]
            {
                new LogNormal(0, 0.3),
                new ContinuousUniform(2, 5),
                new Gamma(0.5, 2),
                new Beta(2, 5),
            }
        )
        {
            var nodes = Shock.From(law).Outcomes;
            nodes.Sum(node => node.Probability * node.Value[0]).Should().BeApproximately(law.Mean, 1e-8);
            nodes
                .Sum(node => node.Probability * Math.Pow(node.Value[0] - law.Mean, 2))
                .Should()
                .BeApproximately(law.Variance, 1e-8);
        }
    }

    [Fact]
    public void Expectations_that_a_few_nodes_miss_are_integrated_finely()
    {
        static double Absolute(Vec z) => Math.Abs(z[0]);
        double[] sample = [.. Enumerable.Range(0, 1000).Select(i => Math.Tan(i))];

        Mean(Shock.From(new StudentT(0, 1, 5)), Absolute).Should().BeApproximately(4 * Math.Sqrt(5) / (3 * Math.PI), 1e-4);
        Mean(Shock.From(new LogNormal(0, 1)), z => 1 / z[0]).Should().BeApproximately(Math.Exp(0.5), 1e-4);
        Mean(Shock.From(new Normal(), nodes: 1), z => z[0] > 1 ? 1 : 0).Should().BeApproximately(0.158655, 2e-3);
        Mean(Shock.From(new Normal()).And(Shock.From(new Exponential(2))), z => Absolute(z) * z[1])
            .Should()
            .BeApproximately(Math.Sqrt(0.5 / Math.PI), 1e-3);
        Mean(Shock.FromSample(sample), Absolute).Should().BeApproximately(sample.Average(Math.Abs), 1e-3);
    }

    [Fact]
    public void An_expectation_that_does_not_exist_gives_a_warning() =>
        Solve(Shock.From(new Exponential(1)), z => 1 / z[0]).Warnings.Should().ContainSingle();

    [Fact]
    [Trait("Category", "Slow")]
    public void Every_continuous_distribution_of_MathNET_is_right_or_refused()
    {
        IContinuousDistribution[] right =
        [
            new Beta(0.3, 0.4),
            new BetaScaled(2, 3, 1, 4),
            new Burr(1, 3, 2),
            new Chi(3),
            new ChiSquared(1),
            new ContinuousUniform(2, 5),
            new Erlang(3, 2),
            new Exponential(2),
            new FisherSnedecor(5, 12),
            new Gamma(0.02, 2),
            new InverseGamma(5, 2),
            new InverseGaussian(1, 500),
            new Laplace(1, 2),
            new Logistic(1, 2),
            new LogNormal(0, 1),
            new Normal(1e6, 0.01),
            new Pareto(1, 3),
            new Rayleigh(2),
            new SkewedGeneralizedError(0, 1, 0.3, 1.5),
            new SkewedGeneralizedT(0, 1, 0.3, 2, 5),
            new Stable(2, 0, 1, 0),
            new StudentT(0, 1, 5),
            new Triangular(0, 3, 1),
            new TruncatedPareto(1, 3, 10),
            new Weibull(0.7, 2),
        ];
        IContinuousDistribution[] refused = [new Cauchy(), new Stable(1.5, 0, 1, 0), new Pareto(1, 2.05)];

        foreach (var law in right)
        {
            var shock = Shock.From(law);
            Mean(shock, z => z[0] - law.Mean).Should().BeApproximately(0, 1e-4 * law.StdDev, $"{law}");
            Mean(shock, z => Math.Pow(z[0] - law.Mean, 2)).Should().BeApproximately(law.Variance, 1e-3 * law.Variance, $"{law}");
        }
        foreach (var law in refused)
            law.Invoking(it => Shock.From(it)).Should().Throw<ModelException>().WithMessage("*variance*");
        var all = typeof(Normal)
            .Assembly.GetExportedTypes()
            .Where(type => type.IsClass && type.IsAssignableTo(typeof(IContinuousDistribution)));
        all.Should().BeSubsetOf(right.Concat(refused).Select(law => law.GetType()));
    }

    [Fact]
    public void A_simulation_draws_from_the_distribution_and_not_from_its_nodes()
    {
        var model = Paying(Shock.From(new Exponential(1), nodes: 2), z => z[0] < 0.1 ? 1 : 0);

        double share = Policy.From(model, (_, _) => 0).Simulate(model, 10_000).Average(life => life.TotalReward);

        share.Should().BeApproximately(1 - Math.Exp(-0.1), 4 * 0.3 / 100);
    }

    [Fact]
    public void A_sample_with_few_values_keeps_just_those() =>
        Shock
            .FromSample([3, 1, 3, 3])
            .Outcomes.SelectMany(node => new[] { node.Value[0], node.Probability })
            .Should()
            .Equal([1, 0.25, 3, 0.75], (a, b) => Math.Abs(a - b) < 1e-12);

    [Fact]
    public void Independent_shocks_combine_into_a_vector() =>
        Shock
            .Finite((1, 0.25), (2, 0.75))
            .And(Shock.Finite((5, 0.5), (6, 0.5)))
            .Outcomes.Should()
            .HaveCount(4)
            .And.Contain((Vec.Of(2, 5), 0.375));

    [Fact]
    public void An_invalid_shock_is_refused()
    {
        FluentActions.Invoking(() => Shock.Finite((1, 0.5))).Should().Throw<ModelException>().WithMessage("*sum to 0.5*");
        FluentActions
            .Invoking(() => Shock.From(new Cauchy()))
            .Should()
            .Throw<ModelException>()
            .WithMessage("*no finite variance*");
    }

    private static ContinuousModel Paying(Shock shock, Func<Vec, double> reward) =>
        new(1, 0.0, Grid.Of(0, 1), shock, (_, _) => (0, 0), (_, x, _, z) => (x, reward(z)));

    private static GridSolution Solve(Shock shock, Func<Vec, double> reward) =>
        BackwardPolicyIteration.Solve(Paying(shock, reward), Criterion.Discounted(Discount.Exponential(1)));

    private static double Mean(Shock shock, Func<Vec, double> reward) => Solve(shock, reward).StartValue;
}
