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
    /// <param name="columns">Each function's values. Where the first is not finite, none has a value.</param>
    /// <param name="interpolationAt">How to fill in the piece that holds a given point.</param>
    public Curve(double[] points, double[] breaks, double[][] columns, Func<double, Interpolation> interpolationAt)
    {
        double[] first = columns.Length > 0 ? columns[0] : points;
        Breaks = WithEdgesOfGaps(points, breaks, first);
        pieces = new Spline[Breaks.Length + 1][];
        for (int piece = 0; piece < pieces.Length; piece++)
        {
            var (from, to) = PointsOf(piece, points, Breaks);
            if (double.IsFinite(first[from]))
                pieces[piece] = Splines(points, columns, from, to, interpolationAt(points[from]));
        }
    }

    public double[] Breaks { get; }

    /// <summary>How many of the breaks lie at or below x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int PieceAt(ReadOnlySpan<double> breaks, double x)
    {
        if (breaks.IsEmpty)
            return 0;

        // Which half holds x cannot be predicted, so it is chosen without a branch.
        int low = 0;
        for (int count = breaks.Length; count > 1; count -= count >> 1)
            low += (count >> 1) * (breaks[low + (count >> 1)] <= x ? 1 : 0);
        return low + (breaks[low] <= x ? 1 : 0);
    }

    /// <summary>The numbers of a piece's points, from the first to one past the last.</summary>
    public static (int From, int To) PointsOf(int piece, ReadOnlySpan<double> points, double[] breaks)
    {
        int from = piece == 0 ? 0 : PieceAt(points, Math.BitDecrement(breaks[piece - 1]));
        int to = piece == breaks.Length ? points.Length : PieceAt(points, Math.BitDecrement(breaks[piece]));
        return from < to
            ? (from, to)
            : throw new ArgumentException("There must be a point on each side of each break.", nameof(breaks));
    }

    /// <summary>One function's only spline, if it has no breaks.</summary>
    public Spline? Unbroken(int column) => pieces.Length == 1 ? pieces[0]?[column] : null;

    /// <summary>Replaces each x by one function's value there. Neighbours mostly lie on one piece, and are looked up together.</summary>
    public void AtEach(int column, Span<double> places)
    {
        while (!places.IsEmpty)
        {
            int piece = PieceAt(Breaks, places[0]);
            double from = piece == 0 ? double.NegativeInfinity : Breaks[piece - 1];
            double to = piece == Breaks.Length ? double.PositiveInfinity : Breaks[piece];
            int count = 1;
            while (count < places.Length && places[count] >= from && places[count] < to)
                count++;
            if (pieces[piece] is { } splines)
                splines[column].AtEach(places[..count]);
            else
                places[..count].Fill(double.NegativeInfinity);
            places = places[count..];
        }
    }

    public bool HasValuesAt(double x) => pieces[PieceAt(Breaks, x)] is not null;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double At(int column, double x) =>
        pieces[PieceAt(Breaks, x)] is { } splines ? splines[column].At(x) : double.NegativeInfinity;

    /// <summary>The breaks, and one more wherever values end without one. It lies next to the last value.</summary>
    private static double[] WithEdgesOfGaps(double[] points, double[] breaks, double[] values)
    {
        List<double>? edges = null;
        for (int i = 0; i + 1 < values.Length; i++)
        {
            bool isFinite = double.IsFinite(values[i]);
            if (isFinite != double.IsFinite(values[i + 1]) && PieceAt(breaks, points[i]) == PieceAt(breaks, points[i + 1]))
                (edges ??= []).Add(isFinite ? Math.BitIncrement(points[i]) : points[i + 1]);
        }
        return edges is null ? breaks : [.. breaks.Concat(edges).Order()];
    }

    private static Spline[] Splines(double[] points, double[][] columns, int from, int to, Interpolation interpolation)
    {
        bool isWhole = to - from == points.Length;
        var axis = new Axis(isWhole ? points : points[from..to]);
        var splines = new Spline[columns.Length];
        for (int column = 0; column < splines.Length; column++)
        {
            double[] values = columns[column];
            double? below = from == 0 ? TrendIfJagged(points, values, 0, 1) : null;
            double? above = to == points.Length ? TrendIfJagged(points, values, to - 1, -1) : null;
            splines[column] = new Spline(axis, isWhole ? values : values[from..to], interpolation, below, above);
        }
        return splines;
    }

    /// <summary>
    /// The mean slope next to an end, if the slopes there go up and down. The last cell's slope is then arbitrary, and
    /// extrapolating it could make states beyond the grid look better than they are.
    /// </summary>
    private static double? TrendIfJagged(double[] points, double[] values, int end, int inward)
    {
        int cells = points.Length / PointsPerTrendCell;
        if (cells < 2)
            return null;
        double Slope(int a, int b) => (values[b] - values[a]) / (points[b] - points[a]);
        double rises = 0;
        double falls = 0;
        double slope = Slope(end, end + inward);
        for (int i = 1, node = end + inward; i < cells; i++, node += inward)
        {
            double next = Slope(node, node + inward);
            if (next > slope)
                rises += next - slope;
            else
                falls += slope - next;
            slope = next;
        }
        double trend = Slope(end, end + inward * cells);
        return double.IsFinite(rises + falls) && Math.Min(rises, falls) > Math.Abs(trend) ? trend : null;
    }
}
