using MathNet.Numerics.Distributions;

namespace Sperl.Tests;

public sealed class ApproximatorTests
{
    private readonly Random random = new(1);

    [Fact]
    public void A_polynomial_approximator_recovers_a_polynomial_whatever_the_units_of_its_inputs()
    {
        static double Truth(double x, double y) => Math.Pow(x - 1e6, 3) - 2e6 * (x - 1e6) * y + 5;
        var points = Enumerable.Range(0, 100).Select(_ => (X: 1e6 + random.NextDouble(), Y: 1e-6 * random.NextDouble())).ToList();

        var fit = Approximator
            .Polynomial(3)
            .Fit([.. points.SelectMany(p => new[] { p.X, p.Y })], [.. points.Select(p => Truth(p.X, p.Y))], 100, 1);

        At(fit, 1e6 + 0.5, 3e-7).Should().BeApproximately(Truth(1e6 + 0.5, 3e-7), 1e-8);
    }

    [Fact]
    public void Radial_features_follow_a_wave()
    {
        double[] xs = [.. Enumerable.Range(0, 200).Select(i => i / 20.0)];

        var fit = Approximator.RadialBasis(14).Fit(xs, Array.ConvertAll(xs, Math.Sin), xs.Length, 1);

        xs.Should().OnlyContain(x => Math.Abs(At(fit, x) - Math.Sin(x)) < 0.01);
    }

    [Fact]
    public void Collinear_and_empty_features_do_no_harm()
    {
        var fit = Approximator.Features(x => [0, 1, x[0], 2 * x[0], x[0] + 1]).Fit([1, 2, 3, 4], [3, 5, 7, 9], 4, 1);

        At(fit, 10).Should().BeApproximately(21, 1e-9);
    }

    [Fact]
    public void Smoothing_blends_what_batches_share_and_keeps_what_only_an_earlier_one_saw()
    {
        var oneHot = Approximator.Features(x => x[0] == 0 ? [1, 0] : [0, 1]);

        var fit = oneHot.Fit([0, 1], [10, 7], 2, 1).Fit([0], [20], 1, rate: 0.25);

        (At(fit, 0), At(fit, 1))
            .Should()
            .Match<(double, double)>(pair => Math.Abs(pair.Item1 - 12.5) + Math.Abs(pair.Item2 - 7) < 1e-12);
    }

    [Fact]
    public void Adaptive_least_squares_beats_ordinary_when_the_noise_is_uneven()
    {
        // At x = 0 there is almost no noise, which only the adaptive fits exploit.
        double ordinary = 0;
        double adaptive = 0;
        double approximator = 0;
        for (int trial = 0; trial < 200; trial++)
        {
            double[] xs = [.. Enumerable.Range(0, 200).Select(_ => 2 * random.NextDouble() - 1)];
            double[] ys = Array.ConvertAll(xs, x => Normal.Sample(random, 1 + x, Math.Abs(x)));
            double[] columns = [.. xs.Select(_ => 1.0), .. xs];
            ordinary += Math.Pow(LeastSquares.Fit(columns, ys)[0] - 1, 2);
            adaptive += Math.Pow(LeastSquares.FitAdaptive(columns, ys, Array.ConvertAll(xs, x => x * x))[0] - 1, 2);
            approximator += Math.Pow(At(Approximator.Polynomial(2, adaptive: true).Fit(xs, ys, 200, 1), 0) - 1, 2);
        }

        (ordinary / 200).Should().BeApproximately(1 / 3.0 / 200, 4 * Math.Sqrt(2.0 / 200) / 3 / 200);
        adaptive.Should().BeLessThan(ordinary / 10);
        approximator.Should().BeLessThan(ordinary / 2);
    }

    [Fact]
    public void Samples_and_features_that_are_not_finite_are_refused()
    {
        FluentActions
            .Invoking(() => LeastSquares.Fit([1, 2], [1, double.NaN]))
            .Should()
            .Throw<ArgumentException>()
            .WithParameterName("targets");
        FluentActions
            .Invoking(() => Approximator.Features(x => [Math.Log(x[0])]).Fit([-1], [0], 1, 1))
            .Should()
            .Throw<ModelException>()
            .WithMessage("*[-1] are [NaN]*");
    }

    private static double At(IApproximator function, params double[] input)
    {
        double[] output = [0];
        function.Predict(input, output);
        return output[0];
    }
}
