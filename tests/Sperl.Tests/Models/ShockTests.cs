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
}
