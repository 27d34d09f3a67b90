using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// Several functions of one variable that share their points and their breaks. A break is where they may jump or have a kink,
/// and nothing is interpolated across one. On a piece without values, where no action is allowed, they are all −∞.
/// </summary>
internal sealed class Curve
{
    // The trend at an end is taken over the nearest tenth of the points. By trial.
    private const int PointsPerTrendCell = 10;

    private readonly Spline[]?[] pieces;

    /// <param name="points">In rising order, with at least one between any two breaks.</param>
    /// <param name="breaks">In rising order. A break belongs to the piece above it.</param>
    /// <param name="rows">The functions' values at each point, or null.</param>
    /// <param name="interpolation">How to fill in between points.</param>
    public Curve(double[] points, double[] breaks, double[]?[] rows, Interpolation interpolation)
    {
        Breaks = breaks;
        pieces = new Spline[breaks.Length + 1][];
        for (int piece = 0, from = 0; piece < pieces.Length; piece++)
        {
            int to = from;
            while (to < points.Length && (piece == breaks.Length || points[to] < breaks[piece]))
                to++;
            if (to == from)
                throw new ArgumentException("There must be a point on each side of each break.", nameof(breaks));
            pieces[piece] = Splines(points, rows, from, to, interpolation);
            from = to;
        }
    }

    public double[] Breaks { get; }

    public int PieceAt(double x) => PieceAt(Breaks, x);

    /// <summary>How many of the breaks lie at or below x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int PieceAt(double[] breaks, double x)
    {
        int low = 0;
        int high = breaks.Length;
        while (low < high)
        {
            int middle = (low + high) >> 1;
            if (breaks[middle] <= x)
                low = middle + 1;
            else
                high = middle;
        }
        return low;
    }

    public bool HasValues(int piece) => pieces[piece] is not null;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double At(int column, double x) => pieces[PieceAt(x)]?[column].At(x) ?? double.NegativeInfinity;

    private static Spline[]? Splines(double[] points, double[]?[] rows, int from, int to, Interpolation interpolation)
    {
        if (rows.AsSpan(from..to).IndexOf((double[]?)null) >= 0)
            return null;
        var axis = new Axis(points[from..to]);
        var splines = new Spline[rows[from]!.Length];
        double[] values = new double[to - from];
        for (int column = 0; column < splines.Length; column++)
        {
            for (int i = 0; i < values.Length; i++)
                values[i] = rows[from + i]![column];
            double? below = from == 0 ? TrendIfJagged(points, rows, column, 0, 1) : null;
            double? above = to == points.Length ? TrendIfJagged(points, rows, column, to - 1, -1) : null;
            splines[column] = new Spline(axis, values, interpolation, below, above);
        }
        return splines;
    }

    /// <summary>
    /// The mean slope next to an end, if the slopes there go up and down. The last cell's slope is then arbitrary, and
    /// extrapolating it could make states beyond the grid look better than they are.
    /// </summary>
    private static double? TrendIfJagged(double[] points, double[]?[] rows, int column, int end, int inward)
    {
        int cells = points.Length / PointsPerTrendCell;
        double Slope(int a, int b) => ((rows[b]?[column] - rows[a]?[column]) ?? double.NaN) / (points[b] - points[a]);
        double rises = 0;
        double falls = 0;
        for (int i = 1, node = end + inward; i < cells; i++, node += inward)
        {
            double change = Slope(node, node + inward) - Slope(node - inward, node);
            rises += Math.Max(change, 0);
            falls += Math.Max(-change, 0);
        }
        double trend = Slope(end, end + inward * cells);
        return Math.Min(rises, falls) > Math.Abs(trend) ? trend : null;
    }
}
