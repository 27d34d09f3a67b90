using CsCheck;
using MathNet.Numerics.LinearAlgebra;
using Sperl.Portfolio;

namespace Sperl.Tests;

public sealed class QuadraticProgramTests
{
    [Fact]
    [Trait("Category", "Slow")]
    public void A_sequence_of_quadratic_programmes_has_the_optima_found_by_trying_every_active_set() =>
        Property.ForAll(Gen.Int, count: 150, assert: seed =>
        {
            var random = new Random(seed);
            int assets = random.Next(1, 5);
            var root = CreateMatrix.Dense(assets, assets + 1, (_, _) => random.NextDouble() - 0.3);
            var hessian = root.TransposeAndMultiply(root);
            var bounds = RandomBounds(random, assets);
            var program = new QuadraticProgram(hessian.ToRowArrays(), bounds);

            foreach (double scale in new[] { 1, 1e-3, 1e6, 1 })
            {
                var linear = CreateVector.Dense(assets, _ => scale * (random.NextDouble() - 0.3));

                double[] found = program.Maximise(linear.ToArray()).ToArray();

                found.Should().Equal(Enumerate(hessian, linear, bounds), (a, b) => Math.Abs(a - b) < 1e-6);
            }
        });

    [Fact]
    public void At_the_optimum_of_200_assets_no_shift_between_two_of_them_gains()
    {
        var market = Market.Resampled(Histories.Of(Histories.Returns(300, 200)), 52);
        var investor = new Investor
        {
            Periods = 1,
            Gamma = 50,
            FullyInvested = true,
            MaxWeight = 0.02,
        };

        double[] weights = [.. ExactPortfolio.Solve(new(market, investor with { RelativeGamma = true })).Holdings[0].Weights];

        var covariance = CreateMatrix.DenseOfRowArrays(market.First.Covariance);
        var slopes = CreateVector.Dense(market.First.Mean) - 50 * covariance * CreateVector.Dense(weights);
        weights.Sum().Should().BeApproximately(1, 1e-13);
        weights.Should().OnlyContain(weight => weight >= 0 && weight <= 0.02).And.Contain([0, 0.02]);
        double bestToBuy = slopes.Where((_, i) => weights[i] < 0.02).Max();
        double worstHeld = slopes.Where((_, i) => weights[i] > 0).Min();
        bestToBuy.Should().BeLessThan(worstHeld + 1e-13);
    }

    /// <summary>Round numbers, so that several bounds often meet in one corner.</summary>
    private static WeightBounds RandomBounds(Random random, int assets)
    {
        double[] low = random.GetItems([0, 0, -0.5, 0.25], assets);
        double[] high = random.GetItems([0.25, 0.5, 1, double.PositiveInfinity], assets);
        bool fullyInvested = random.Next(2) == 0 && high.Sum() >= 1;
        return new(low, high, fullyInvested || random.Next(3) > 0 ? 1 : double.PositiveInfinity, fullyInvested);
    }

    private static double[] Enumerate(Matrix<double> hessian, Vector<double> linear, WeightBounds bounds)
    {
        int assets = linear.Count;
        var candidates = new List<Vector<double>>();
        for (int code = 0; code < 2 * Math.Pow(3, assets); code++)
        {
            // The last row and column are the budget and its multiplier.
            var system = CreateMatrix.DenseIdentity<double>(assets + 1);
            var right = CreateVector.Dense<double>(assets + 1);
            for (int i = 0, rest = code / 2; i < assets; i++, rest /= 3)
            {
                right[i] = new[] { linear[i], bounds.Low[i], bounds.High[i] }[rest % 3];
                if (rest % 3 == 0)
                    system.SetRow(i, [.. hessian.Row(i), 1]);
            }
            if (code % 2 == 1)
            {
                system.SetRow(assets, [.. Enumerable.Repeat(1.0, assets), 0]);
                right[assets] = bounds.Budget;
            }
            candidates.Add(system.Solve(right).SubVector(0, assets));
        }

        const double Slack = 1e-8;
        return
        [
            .. candidates
                .Where(w => w.Index().All(x => x.Item >= bounds.Low[x.Index] - Slack && x.Item <= bounds.High[x.Index] + Slack))
                .Where(w => double.IsFinite(w.Sum()) && w.Sum() <= bounds.Budget + Slack)
                .Where(w => !bounds.FullyInvested || w.Sum() >= 1 - Slack)
                .MaxBy(w => linear * w - w * hessian * w / 2)!,
        ];
    }
}
