namespace Sperl.Tests;

public sealed class InterpolationTests
{
    private static readonly Axis Uneven = new([0.1, 0.25, 0.3, 0.5, 0.8, 0.9, 1.3, 1.6, 2]);

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    [InlineData(0.2)]
    public void An_axis_finds_the_cell_that_a_linear_search_finds(double skew)
    {
        double[] points = [.. Enumerable.Range(0, 200).Select(i => 50 * Math.Pow(i / 199.0, skew) - 7)];
        var axis = new Axis(points);

        foreach (double x in points.Concat(Between(-9, 45)))
            axis.Cell(x).Should().Be(Math.Clamp(points.Count(point => point <= x) - 1, 0, points.Length - 2));
    }

    [Fact]
    public void A_linear_spline_joins_its_points_and_goes_on_along_the_end_cells()
    {
        var spline = new Spline(new Axis([0, 1, 3]), [0, 2, 3], Interpolation.Linear);

        new[] { -1, 0.5, 2, 5 }.Select(spline.At).Should().Equal(-2, 1, 2.5, 4);
    }

    [Fact]
    public void A_cubic_spline_is_exact_for_a_gentle_cubic() =>
        LargestError(x => 1 + 5 * x + 0.1 * x * x * x, Interpolation.Cubic, 0.1, 2).Should().BeLessThan(1e-13);

    [Fact]
    public void A_cubic_spline_extrapolates_a_parabola_exactly() =>
        LargestError(x => 3 - x + 2 * x * x, Interpolation.Cubic, -5, 9).Should().BeLessThan(1e-10);

    [Fact]
    public void Halving_the_cells_of_a_cubic_spline_cuts_its_error_about_sixteen_times()
    {
        var coarse = new Axis([.. Enumerable.Range(0, 21).Select(i => i / 10.0)]);
        double Error(Axis axis) => LargestError(Math.Exp, Interpolation.Cubic, 0.5, 1.5, axis);

        (Error(coarse) / Error(coarse.Refined())).Should().BeInRange(12, 24);
    }

    [Theory]
    [InlineData(5)]
    [InlineData(8)]
    [InlineData(13)]
    [InlineData(43)]
    public void The_slopes_of_a_gentle_quartic_are_exact_on_any_number_of_points(int count)
    {
        double[] x = [.. Enumerable.Range(0, count).Select(i => Math.Pow(1 + (double)i / count, 2))];
        double[] slopes = new double[count];

        Slopes.Of(x, Array.ConvertAll(x, at => 9 * at + 0.002 * Math.Pow(at, 4)), slopes);

        slopes.Should().Equal(x.Select(at => 9 + 0.008 * Math.Pow(at, 3)), (a, b) => Math.Abs(a - b) < 1e-10);
    }

    [Fact]
    public void A_cubic_spline_does_not_overshoot_at_a_step()
    {
        var spline = new Spline(Uneven, [0, 0, 0, 0.01, 1, 1, 1, 1, 1], Interpolation.Cubic);

        Between(0.1, 2).Select(spline.At).Should().BeInAscendingOrder().And.OnlyContain(value => value >= 0 && value <= 1);
    }

    [Theory]
    [InlineData(-4, 0)]
    [InlineData(-1, 0)]
    [InlineData(0, 0)]
    [InlineData(0.5, 0)]
    [InlineData(-2, -0.3)]
    public void A_straightened_spline_is_exact_for_a_power_law_even_beyond_its_points(double power, double pole)
    {
        double Utility(double x) => 20 + (power == 0 ? Math.Log(x - pole) : Math.Pow(x - pole, power) / power);
        var spline = new Spline(Uneven, Array.ConvertAll(Uneven.Points, Utility), Interpolation.Straightened);

        foreach (double x in Between(0.02, 6))
            spline.At(x).Should().BeApproximately(Utility(x), 1e-8 * (1 + Math.Abs(Utility(x))));
    }

    [Fact]
    public void A_curve_keeps_a_jump_and_a_kink_sharp_at_its_breaks()
    {
        static double Broken(double x) => x < 0.4 ? x : 5 + Math.Abs(x - 1);
        double[] points = Uneven.Points;
        var curve = new Curve(points, [0.4, 1], [Array.ConvertAll(points, Broken)], _ => Interpolation.Cubic);

        foreach (double x in Between(0.1, 2))
            curve.At(0, x).Should().BeApproximately(Broken(x), 1e-12);
    }

    [Fact]
    public void A_curve_is_negative_infinity_on_a_piece_without_values()
    {
        var curve = new Curve(
            [0, 1, 2],
            [0.5],
            [
                [double.NegativeInfinity, 3, 4],
            ],
            _ => Interpolation.Cubic
        );

        new[] { 0.49, 0.5 }.Select(x => curve.At(0, x)).Should().Equal(double.NegativeInfinity, 2.5);
    }

    [Fact]
    public void A_polynomial_fit_leaves_the_weighted_least_squares_residuals()
    {
        // Squared weights of 1, 4 and 1 make the best constant 4/6. A line is no better, and a parabola is exact.
        var fit = new PolynomialFit([-1, 0, 1], [0, 1, 0], [1, 2, 1]);

        double[] largest = [fit.RaiseDegree(), fit.RaiseDegree(), fit.RaiseDegree()];

        largest.Should().Equal([2 / 3.0, 2 / 3.0, 0], (a, b) => Math.Abs(a - b) < 1e-14);
    }

    private static IEnumerable<double> Between(double low, double high) =>
        Enumerable.Range(0, 301).Select(i => low + (high - low) * i / 300);

    private static double LargestError(
        Func<double, double> function,
        Interpolation interpolation,
        double low,
        double high,
        Axis? axis = null
    )
    {
        axis ??= Uneven;
        var spline = new Spline(axis, [.. axis.Points.Select(function)], interpolation);
        return Between(low, high).Max(x => Math.Abs(spline.At(x) - function(x)));
    }
}
