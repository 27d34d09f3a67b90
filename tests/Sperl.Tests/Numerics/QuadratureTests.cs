using MathNet.Numerics.Distributions;

namespace Sperl.Tests;

public sealed class QuadratureTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(6)]
    public void A_Gauss_rule_of_n_nodes_has_the_moments_up_to_2n_minus_1(int nodes)
    {
        double[] values = [.. Enumerable.Range(1, 40).Select(i => Math.Sqrt(i) / 4)];
        double[] weights = [.. Enumerable.Range(1, 40).Select(i => i / 820.0)];

        var rule = GaussRule.Of(values, weights, nodes).ToArray();

        rule.Should().HaveCount(nodes);
        for (int power = 0; power < 2 * nodes; power++)
        {
            double moment = values.Zip(weights, (value, weight) => weight * Math.Pow(value, power)).Sum();
            rule.Sum(node => node.Weight * Math.Pow(node.Value, power)).Should().BeApproximately(moment, 1e-12 * moment);
        }
    }

    [Fact]
    public void A_Gauss_rule_has_no_more_nodes_than_there_are_distinct_values() =>
        GaussRule
            .Of([2, 5, 2, 2], [1, 1, 1, 1], nodes: 4)
            .SelectMany(node => new[] { node.Value, node.Weight })
            .Should()
            .Equal([2, 0.75, 5, 0.25], (a, b) => Math.Abs(a - b) < 1e-12);

    [Theory]
    [InlineData(-4.03)]
    [InlineData(0.51)]
    [InlineData(3.3)]
    public void The_quantile_table_of_a_lognormal_is_exponential_in_the_score(double score) =>
        QuantileTable.Of(new LogNormal(0.1, 0.4)).At(score).Should().BeApproximately(Math.Exp(0.1 + 0.4 * score), 1e-7);

    [Fact]
    public void The_quantile_table_knows_which_ends_are_bounded() =>
        QuantileTable.Of(new Exponential(2)).IsBounded.Should().Be((true, false));

    [Fact]
    public void Finer_rules_for_a_density_converge_on_an_expectation_with_a_kink()
    {
        var factor = new DensityFactor(QuantileTable.Of(new Normal()), nodes: 7);
        double Error(int level) =>
            Math.Abs(factor.Rule(level).Sum(node => node.Probability * Math.Abs(node.Value[0])) - Math.Sqrt(2 / Math.PI));

        // By Euler and Maclaurin, the trapezoid rule misses E|Z| by step² · φ(0) / 6.
        foreach (int level in new[] { 2, 4, 6 })
            (Error(level) / Math.Pow(DensityFactor.ScoreStep(level), 2)).Should().BeApproximately(Normal.PDF(0, 1, 0) / 6, 1e-3);
    }

    [Fact]
    public void The_rule_of_two_independent_shocks_multiplies_their_means()
    {
        Quadrature rule = Shock
            .From(new LogNormal(0, 0.5))
            .And(Shock.Finite((1, 0.25), (3, 0.75)))
            .Rule(default(Resolution).Raised(0, by: 2));

        double mean = rule.Values.Zip(rule.Chances, (value, chance) => chance * value[0] * value[1]).Sum();

        mean.Should().BeApproximately(2.5 * Math.Exp(0.125), 1e-6);
    }
}
