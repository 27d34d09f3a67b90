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

    /// <summary>The same, but only with transforms that need no search for their pole.</summary>
    QuicklyStraightened,
}

/// <summary>
/// One continuous function, as a line or a cubic in each cell. Beyond its ends it goes on along its tangent, or along the
/// parabola or power law that it has followed.
/// </summary>
internal sealed class Spline
{
    private readonly Axis axis;
    private readonly double[] values;
    private readonly PowerLawFit? fit;
    private readonly double? slopeBelow;
    private readonly double? slopeAbove;

    // Entry i is a polynomial in x − Points[i], and the last is the tangent at the last point. A linear spline has none.
    private readonly Cubic[]? cubics;

    // If there is one, the cubics give transformed values.
    private readonly PowerTransform? transform;

    // Few splines are ever extrapolated, and the search for a power law is dear.
    private Extrapolation? below;
    private Extrapolation? above;

    /// <param name="axis">The points.</param>
    /// <param name="values">The value at each. The spline keeps the array.</param>
    /// <param name="interpolation">How to fill in between them.</param>
    /// <param name="slopeBelow">The slope to go on with below the first point, if its own cannot be trusted.</param>
    /// <param name="slopeAbove">The same above the last point.</param>
    public Spline(Axis axis, double[] values, Interpolation interpolation, double? slopeBelow = null, double? slopeAbove = null)
    {
        this.axis = axis;
        this.values = values;
        this.slopeBelow = slopeBelow;
        this.slopeAbove = slopeAbove;
        if (interpolation == Interpolation.Linear)
            return;
        fit = (slopeBelow ?? slopeAbove) is null ? PowerLawFit.For(interpolation) : null;
        transform = fit?.IfNeeded(axis.Points, values);
        cubics = Hermite(axis.Points, transform is null ? values : transform.Apply(values));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double At(double x)
    {
        if (!(x >= axis.First && x < axis.Last))
            return x == axis.Last ? values[^1] : Beyond(x);
        return Within(x);
    }

    /// <summary>Replaces each x by the value there, or by NaN unless it lies from the first point to short of the last.</summary>
    public void WithinEach(Span<double> places) => Each(places, extrapolates: false);

    /// <summary>Replaces each x by the value there. That is several times faster than one by one.</summary>
    public void AtEach(Span<double> places)
    {
        if (transform is not { InvertsInVectors: true })
        {
            Each(places, extrapolates: true);
            return;
        }
        foreach (ref double x in places)
        {
            int cell = axis.Cell(x);
            x =
                x < axis.First ? (below ??= Extrapolate(isAbove: false)).Polynomial.At(x - axis.First)
                : x > axis.Last ? (above ??= Extrapolate(isAbove: true)).Polynomial.At(x - axis.Last)
                : cubics![cell].At(x - axis.Points[cell]);
        }
        transform.InvertEach(places);
    }

    /// <summary>The value of a plain cubic spline, from its slopes alone. That takes a quarter of the memory, and more time.</summary>
    /// <param name="points">In rising order.</param>
    /// <param name="values">The value at each.</param>
    /// <param name="slopes">What <see cref="Slopes.Of"/> gives for them.</param>
    /// <param name="point">The last point at or below x, or the first if there is none.</param>
    /// <param name="x">The place.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double OfSlopes(
        ReadOnlySpan<double> points,
        ReadOnlySpan<double> values,
        ReadOnlySpan<double> slopes,
        int point,
        double x
    )
    {
        double step = x - points[point];
        if (step >= 0 && point + 1 < points.Length)
            return Cubic.Of(points, values, slopes, point).At(step);
        return new Cubic(values[point], slopes[point], Slopes.CurvatureIfParabola(points, values, atStart: step < 0), 0).At(step);
    }

    [MethodImpl(Compile.Kernel)]
    private static Cubic[] Hermite(double[] x, double[] values)
    {
        using var slopes = new Borrowed(x.Length);
        Slopes.Of(x, values, slopes.Span);
        var cubics = GC.AllocateUninitializedArray<Cubic>(x.Length);
        for (int i = 0; i + 1 < x.Length; i++)
            cubics[i] = Cubic.Of(x, values, slopes.Span, i);
        cubics[^1] = new(values[^1], slopes.Span[^1], 0, 0);
        return cubics;
    }

    private void Each(Span<double> places, bool extrapolates)
    {
        bool isPlain = cubics is not null && transform is null;
        for (int i = 0; i < places.Length; i++)
        {
            if (isPlain && (i += PlainRun(places[i..])) == places.Length)
                return;
            double x = places[i];
            places[i] = !double.IsNaN(x) && (extrapolates || (x >= axis.First && x < axis.Last)) ? At(x) : double.NaN;
        }
    }

    /// <summary>Does the leading places that lie within the cubics, and counts them. A loop without calls is much faster.</summary>
    [MethodImpl(Compile.Kernel)]
    private int PlainRun(Span<double> places)
    {
        Cubic[] plain = cubics!;
        CellIndex index = axis.Index;
        double last = axis.Last;
        for (int i = 0; i < places.Length; i++)
        {
            double x = places[i];
            if (x >= index.First && x < last)
            {
                var (cell, step) = index.Locate(x);
                places[i] = plain[cell].At(step);
            }
            else if (!double.IsNaN(x))
            {
                return i;
            }
        }
        return places.Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Within(double x)
    {
        var (cell, step) = axis.Index.Locate(x);
        if (cubics is null)
            return values[cell] + step * Secant(cell);
        double value = cubics[cell].At(step);
        return transform is null ? value : transform.Invert(value);
    }

    private double Secant(int cell) => (values[cell + 1] - values[cell]) * (1 / (axis.Points[cell + 1] - axis.Points[cell]));

    private double Beyond(double x) =>
        x < axis.First
            ? (below ??= Extrapolate(isAbove: false)).At(x - axis.First)
            : (above ??= Extrapolate(isAbove: true)).At(x - axis.Last);

    private Extrapolation Extrapolate(bool isAbove)
    {
        double[] x = axis.Points;
        int end = isAbove ? x.Length - 1 : 0;
        double? trend = isAbove ? slopeAbove : slopeBelow;
        if (cubics is null)
            return new(new(values[end], trend ?? (x.Length < 2 ? 0 : Secant(Math.Min(end, x.Length - 2))), 0, 0), null);

        var tangent = new Cubic(cubics[end].Value, trend ?? cubics[end].Slope, 0, 0);
        if (transform is not null)
            return new(tangent, transform);
        return fit?.ForExtrapolation(x, values, isAbove) is { } law
            ? new(tangent.Straightened(law), law)
            : new(tangent with { Square = Slopes.CurvatureIfParabola(x, values, atStart: !isAbove) }, null);
    }

    private readonly record struct Cubic(double Value, double Slope, double Square, double Cube)
    {
        /// <summary>Hermite's cubic on one cell.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Cubic Of(ReadOnlySpan<double> x, ReadOnlySpan<double> values, ReadOnlySpan<double> slopes, int cell)
        {
            double perWidth = 1 / (x[cell + 1] - x[cell]);
            double secant = (values[cell + 1] - values[cell]) * perWidth;
            var (start, end) = (slopes[cell], slopes[cell + 1]);
            double square = (2 * (secant - start) + (secant - end)) * perWidth;
            return new(values[cell], start, square, (start - secant + (end - secant)) * perWidth * perWidth);
        }

        public double At(double step) => Value + step * (Slope + step * (Square + step * Cube));

        /// <summary>The tangent of the transformed function.</summary>
        public Cubic Straightened(PowerTransform law)
        {
            double straight = law.Apply(Value);
            return new(straight, Slope / law.SlopeAt(straight), 0, 0);
        }
    }

    private sealed record Extrapolation(Cubic Polynomial, PowerTransform? Transform)
    {
        public double At(double step) => Transform?.Invert(Polynomial.At(step)) ?? Polynomial.At(step);
    }
}
