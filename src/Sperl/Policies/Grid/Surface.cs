using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// Functions of one or two state variables: a <see cref="Curve"/> along the first variable for each point of the second.
/// </summary>
internal sealed class Surface
{
    // So many outcomes are looked up at a time, on the stack.
    private const int Batch = 128;

    private readonly Axis? across;
    private readonly bool isLinear;
    private readonly PowerTransform?[] transforms = [];

    // For each cell of the second variable, the breaks of all the lines that are interpolated there.
    private readonly double[][] breaks;

    /// <param name="along">The points of the first variable that every line started from.</param>
    /// <param name="across">The second variable, if there is one. It has a point for each line.</param>
    /// <param name="lines">The curves.</param>
    /// <param name="columns">How many functions there are.</param>
    /// <param name="interpolation">How to fill in between lines.</param>
    public Surface(double[] along, Axis? across, Curve[] lines, int columns, Interpolation interpolation)
    {
        Lines = lines;
        this.across = across;
        isLinear = interpolation == Interpolation.Linear || lines.Length < 4;
        breaks = across is null ? [lines[0].Breaks] : [.. Enumerable.Range(0, lines.Length - 1).Select(BreaksAround)];
        HasBreaks = Array.Exists(lines, line => line.Breaks.Length > 0);
        if (across is not null && PowerLawFit.For(interpolation) is { } fit)
            transforms = [.. Enumerable.Range(0, columns).Select(column => TransformAcross(fit, along, column))];
    }

    public bool HasBreaks { get; }

    private Curve[] Lines { get; }

    private int Stencil => isLinear ? 2 : 4;

    /// <summary>
    /// Where, along the first variable, the functions may jump or have a kink. With one variable, y is ignored.
    /// </summary>
    public double[] BreaksAt(double y) => breaks[across?.Cell(y) ?? 0];

    /// <summary>The value, which is −∞ where no action is allowed. With one variable, y is ignored.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double At(int column, double x, double y) => across is null ? Lines[0].At(column, x) : Between(column, x, y);

    public double At(int column, Vec state) => At(column, state[0], across is null ? 0 : state[1]);

    /// <summary>With one variable: replaces each x by the value there.</summary>
    public void AtEach(int column, Span<double> places) => Lines[0].AtEach(column, places);

    public bool HasValues(double x, double y)
    {
        if (across is null)
            return LineHasValues(0, x);
        int cell = across.Cell(y);
        return (y == across.Points[cell + 1] || LineHasValues(cell, x))
            && (y == across.Points[cell] || LineHasValues(cell + 1, x));
    }

    /// <summary>Σ chance × value.</summary>
    public double Mean(int column, ReadOnlySpan<GridOutcome> outcomes)
    {
        if (across is null)
            return MeanAlong(column, outcomes);
        double sum = 0;
        foreach (ref readonly var outcome in outcomes)
            sum += outcome.Chance * Between(column, outcome.X, outcome.Y);
        return sum;
    }

    /// <summary>
    /// The cubic through four points, within one of their cells. If its two parabolas disagree, it is the cell's straight line,
    /// which cannot overshoot. Beyond the points it is a line too, unless they lie on one parabola.
    /// </summary>
    public static double Cubic(ReadOnlySpan<double> y, ReadOnlySpan<double> v, int cell, double at)
    {
        Span<double> secants = [(v[1] - v[0]) / (y[1] - y[0]), (v[2] - v[1]) / (y[2] - y[1]), (v[3] - v[2]) / (y[3] - y[2])];
        double lowerCurvature = (secants[1] - secants[0]) / (y[2] - y[0]);
        double upperCurvature = (secants[2] - secants[1]) / (y[3] - y[1]);
        double gap = Math.Abs(upperCurvature - lowerCurvature);
        bool isInside = at >= y[0] && at <= y[3];
        bool isSmooth =
            gap <= Slopes.SameCurvature * Math.Abs(lowerCurvature)
            || (isInside && gap * (y[cell + 1] - y[cell]) <= Slopes.Agreement * Math.Abs(secants[cell]));
        if (!isSmooth || !double.IsFinite(gap))
            return v[cell] + secants[cell] * (at - y[cell]);
        double third = isInside ? (upperCurvature - lowerCurvature) / (y[3] - y[0]) : 0;
        return v[0] + (at - y[0]) * (secants[0] + (at - y[1]) * (lowerCurvature + (at - y[2]) * third));
    }

    [SkipLocalsInit]
    private double MeanAlong(int column, ReadOnlySpan<GridOutcome> outcomes)
    {
        Span<double> values = stackalloc double[Batch];
        double sum = 0;
        while (!outcomes.IsEmpty)
        {
            int count = Math.Min(Batch, outcomes.Length);
            for (int i = 0; i < count; i++)
                values[i] = outcomes[i].X;
            AtEach(column, values[..count]);
            for (int i = 0; i < count; i++)
                sum += outcomes[i].Chance * values[i];
            outcomes = outcomes[count..];
        }
        return sum;
    }

    private int FirstLine(int cell) => isLinear ? cell : Math.Clamp(cell - 1, 0, Lines.Length - 4);

    private double[] BreaksAround(int cell) =>
        [.. Lines.Skip(FirstLine(cell)).Take(Stencil).SelectMany(line => line.Breaks).Distinct().Order()];

    private bool LineHasValues(int line, double x) => Lines[line].HasValuesAt(x);

    private double Between(int column, double x, double y)
    {
        double[] points = across!.Points;
        int cell = across.Cell(y);
        if (y == points[cell] || y == points[cell + 1])
            return Lines[y == points[cell] ? cell : cell + 1].At(column, x);

        int first = FirstLine(cell);
        Span<double> values = [0, 0, 0, 0];
        for (int i = 0; i < Stencil; i++)
            values[i] = Lines[first + i].At(column, x);
        double below = values[cell - first];
        double above = values[cell + 1 - first];
        if (double.IsNegativeInfinity(below) || double.IsNegativeInfinity(above))
            return double.NegativeInfinity;
        if (isLinear)
            return below + (above - below) * (y - points[cell]) / (points[cell + 1] - points[cell]);

        if (transforms.Length > 0 && transforms[column] is { } transform)
        {
            Span<double> straight = [0, 0, 0, 0];
            for (int i = 0; i < 4; i++)
                straight[i] = transform.Apply(values[i]);
            if (straight[0] > 0 && straight[3] > 0 && double.IsFinite(straight[0] + straight[1] + straight[2] + straight[3]))
                return transform.Invert(Cubic(points.AsSpan(first, 4), straight, cell - first, y));
        }
        return Cubic(points.AsSpan(first, 4), values, cell - first, y);
    }

    /// <summary>The transform that straightens the values across the lines at one place, if it also does so elsewhere.</summary>
    private PowerTransform? TransformAcross(PowerLawFit fit, double[] along, int column)
    {
        double[] Section(double x) => Array.ConvertAll(Lines, line => line.At(column, x));

        // The values curve most at the first point, so the fit is best there, unless that point lies on a pole.
        var atFirst = fit.Of(across!.Points, Section(along[0]));
        var further = atFirst?.IsExact == true ? null : fit.Of(across.Points, Section(along[along.Length / 4]));
        if ((further?.IsExact == true ? further : atFirst) is not { } transform)
            return null;
        foreach (double x in (double[])[along[along.Length / 2], along[^1]])
        {
            double[] values = Section(x);
            double rest = PowerLawFit.Roughness(across.Points, transform.Apply(values));
            if (!(rest <= PowerLawFit.Roughness(across.Points, values) + 1e-6))
                return null;
        }
        return transform;
    }
}
