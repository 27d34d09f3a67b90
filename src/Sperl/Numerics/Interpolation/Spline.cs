using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>How a function is filled in between its points.</summary>
internal enum Interpolation
{
    Linear,

    /// <summary>Shape-preserving cubics.</summary>
    Cubic,

    /// <summary>The same, after a <see cref="PowerTransform"/> wherever one helps.</summary>
    Straightened,
}

/// <summary>
/// One continuous function, as a cubic in each cell. Beyond its ends it goes on along its tangent, or along the parabola or
/// power law that it has followed.
/// </summary>
internal sealed class Spline
{
    private readonly Axis axis;
    private readonly PowerTransform? transform;
    private readonly bool transformsInside;

    // Entry i is a polynomial in x − Points[i] that holds from that point on. An extra last entry holds below the first point.
    private readonly Cubic[] cubics;

    /// <param name="axis">The points.</param>
    /// <param name="values">The value at each.</param>
    /// <param name="interpolation">How to fill in between them.</param>
    /// <param name="slopeBelow">The slope to go on with below the first point, if its own cannot be trusted.</param>
    /// <param name="slopeAbove">The same above the last point.</param>
    public Spline(Axis axis, double[] values, Interpolation interpolation, double? slopeBelow = null, double? slopeAbove = null)
    {
        this.axis = axis;
        double[] x = axis.Points;
        transform =
            interpolation == Interpolation.Straightened && (slopeBelow ?? slopeAbove) is null
                ? PowerTransform.Fit(x, values)
                : null;
        transformsInside = transform?.IsNeededInside == true;
        if (transformsInside)
            values = Array.ConvertAll(values, transform!.Apply);

        cubics = new Cubic[x.Length + 1];
        double[]? slopes = interpolation == Interpolation.Linear ? null : Slopes.Of(x, values);
        double secant = 0;
        for (int i = 0; i + 1 < x.Length; i++)
        {
            double perWidth = 1 / (x[i + 1] - x[i]);
            secant = (values[i + 1] - values[i]) * perWidth;
            double start = slopes?[i] ?? secant;
            double end = slopes?[i + 1] ?? secant;
            double square = (2 * (secant - start) + (secant - end)) * perWidth;
            cubics[i] = new(values[i], start, square, (start - secant + (end - secant)) * perWidth * perWidth);
        }

        bool mayBeParabola = slopes is not null && transform is null;
        cubics[^2] = new(
            values[^1],
            slopeAbove ?? slopes?[^1] ?? secant,
            mayBeParabola ? Slopes.CurvatureIfParabola(x, values, x.Length - 5) : 0,
            0
        );
        cubics[^1] = new(
            values[0],
            slopeBelow ?? cubics[0].Slope,
            mayBeParabola ? Slopes.CurvatureIfParabola(x, values, 0) : 0,
            0
        );
        if (transform is not null && !transformsInside)
        {
            cubics[^2] = Straightened(cubics[^2], transform);
            cubics[^1] = Straightened(cubics[^1], transform);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double At(double x)
    {
        int point = x >= axis.Last ? cubics.Length - 2 : axis.Cell(x);
        double step = x - axis.Points[point];
        ref readonly Cubic cubic = ref cubics[step < 0 ? cubics.Length - 1 : point];
        double value = cubic.Value + step * (cubic.Slope + step * (cubic.Square + step * cubic.Cube));
        return transformsInside || (transform is not null && (step < 0 || x >= axis.Last)) ? transform!.Invert(value) : value;
    }

    private static Cubic Straightened(Cubic tangent, PowerTransform transform)
    {
        double straight = transform.Apply(tangent.Value);
        return new(straight, tangent.Slope / transform.SlopeAt(straight), 0, 0);
    }

    private readonly record struct Cubic(double Value, double Slope, double Square, double Cube);
}
