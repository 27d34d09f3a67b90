namespace Sperl;

/// <summary>A policy along the first state variable, at one time and status.</summary>
/// <param name="points">In rising order, with at least one between any two breaks.</param>
/// <param name="amounts">The amount at each.</param>
/// <param name="breaks">Where the policy may jump or have a kink. A break belongs to the piece above it.</param>
/// <param name="regimes">One for each piece between breaks.</param>
/// <param name="isLinear">Whether every piece is interpolated linearly. One on a lattice always is.</param>
internal sealed class PolicyLine(
    ArraySegment<double> points,
    ArraySegment<double> amounts,
    double[] breaks,
    Regime[] regimes,
    bool isLinear
)
{
    /// <summary>A change of this share of the amount counts as a jump. It is the default tolerance of the check.</summary>
    public const double NoticeableJump = 0.005;

    /// <summary>An amount that passes through 0 is measured against this share of the largest nearby. By trial.</summary>
    public const double LeastScale = 0.02;

    // The first point of each piece, and the slopes at its points. They are found when first needed, and often never are.
    private int[]? starts;
    private double[]?[]? slopes;

    public ArraySegment<double> Points => points;

    public ArraySegment<double> Amounts => amounts;

    public double[] Breaks => breaks;

    public Regime[] Regimes => regimes;

    public bool IsLinear => isLinear;

    /// <summary>In a model with a second amount: that amount at each point, as a policy with the same breaks.</summary>
    public PolicyLine? Second { get; private init; }

    public bool HasLattice => Array.Exists(regimes, regime => regime.Binding == Binding.Lattice);

    public bool HasDeadEnd => Array.Exists(regimes, regime => regime.IsDeadEnd);

    public int PieceAt(double x) => Curve.PieceAt(breaks, x);

    public Regime RegimeAt(double x) => regimes[PieceAt(x)];

    public double AmountAt(double x) => AmountOn(PieceAt(x), x);

    public double AmountOn(int piece, double x)
    {
        // A solution has thousands of lines, so each is searched in place and gets no index.
        Range range = RangeOf(piece);
        ReadOnlySpan<double> places = points.AsSpan(range);
        ReadOnlySpan<double> values = amounts.AsSpan(range);
        int point = Math.Max(Curve.PieceAt(places, x) - 1, 0);
        if (!isLinear && regimes[piece].Binding != Binding.Lattice)
        {
            return Spline.OfSlopes(
                places,
                values,
                (slopes ??= new double[regimes.Length][])[piece] ??= SlopesOf(places, values),
                point,
                x
            );
        }
        int cell = Math.Min(point, places.Length - 2);
        double slope = cell < 0 ? 0 : (values[cell + 1] - values[cell]) * (1 / (places[cell + 1] - places[cell]));
        return values[point] + (x - places[point]) * slope;
    }

    public PolicyLine WithSecond(double[] seconds) =>
        new(points, amounts, breaks, regimes, isLinear) { Second = new(points, seconds, breaks, regimes, isLinear) };

    /// <summary>The same line, for keeping.</summary>
    public PolicyLine KeptIn(NumberStore store)
    {
        ArraySegment<double> kept = store.Keep(points);
        return new(kept, store.Keep(amounts), breaks, regimes, isLinear)
        {
            Second = Second is null ? null : new(kept, store.Keep(Second.Amounts), breaks, regimes, isLinear),
        };
    }

    /// <summary>Other functions on the same points, with the same breaks and lattices.</summary>
    public Curve Through(double[][] columns, Interpolation interpolation) =>
        new(points.Count == points.Array!.Length ? points.Array : [.. points], breaks, columns, x =>
            RegimeAt(x).Binding == Binding.Lattice ? Interpolation.Linear : interpolation
        );

    /// <summary>The nearest break, or NaN.</summary>
    public double BreakNear(double x) => breaks.Length == 0 ? double.NaN : breaks.MinBy(place => Math.Abs(place - x));

    /// <summary>The stretches in which the amount jumps although the option stays the same: single breaks, and lattices.</summary>
    public IEnumerable<(double From, double To)> Jumps()
    {
        double? least = null;
        for (int piece = 0; piece < regimes.Length; piece++)
        {
            if (regimes[piece].Binding == Binding.Lattice)
                yield return (piece == 0 ? points[0] : breaks[piece - 1], piece == breaks.Length ? points[^1] : breaks[piece]);
            if (piece == breaks.Length || regimes[piece].IsDeadEnd || regimes[piece].Option != regimes[piece + 1].Option)
                continue;

            least ??= LeastScale * Spans.LargestMagnitude(amounts);
            double below = AmountOn(piece, breaks[piece]);
            double above = AmountOn(piece + 1, breaks[piece]);
            if (Math.Abs(above - below) > NoticeableJump * Math.Max(least.Value, Math.Max(Math.Abs(above), Math.Abs(below))))
                yield return (breaks[piece], breaks[piece]);
        }
    }

    private Range RangeOf(int piece)
    {
        starts ??= AllStarts();
        return starts[piece]..starts[piece + 1];
    }

    private int[] AllStarts() =>
        [.. Enumerable.Range(0, regimes.Length).Select(piece => Curve.PointsOf(piece, points, breaks).From), points.Count];

    private static double[] SlopesOf(ReadOnlySpan<double> places, ReadOnlySpan<double> values)
    {
        double[] slopes = new double[places.Length];
        Slopes.Of(places, values, slopes);
        return slopes;
    }
}
