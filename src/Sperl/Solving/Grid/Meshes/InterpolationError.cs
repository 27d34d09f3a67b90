using System.Numerics;
using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// Judges a cell by how far the two parabolas through it and its neighbours disagree at its middle, relative to the change in
/// value or to the amount. The four points of those parabolas are its stencil.
/// </summary>
/// <param name="Tolerance">The largest disagreement that a cell may keep.</param>
/// <param name="LargestAmount">For the scale of an amount.</param>
/// <param name="TrustsCubics">Whether to excuse the part of the disagreement that the cubics around a cell agree on.</param>
/// <param name="PowerLaw">Straightens the values first, if they follow one.</param>
internal sealed record InterpolationError(
    double Tolerance,
    double LargestAmount,
    bool TrustsCubics,
    PowerTransform? PowerLaw = null
)
{
    // A cell is judged by two cells to either side, or three to one side if it is next to a break.
    private const int Reach = 3;

    // An error in the amount counts this much more than one in the value. By trial.
    private const double AmountWeight = 5;

    // At a kink a cubic is no better than a parabola, and the errors of several periods add up. The weight of a cell rises to this
    // with the disagreement of its cubics, and with this multiple of the square of that. By trial on the Markov income model.
    private const double KinkWeight = 6;
    private const double WeightOfSquare = 6;

    // The outermost cell of a piece has neighbours on one side only, which makes its cubic this much worse. By trial.
    private const double EdgeWeight = 4;

    // Widths and changes in value below this share of their own size are mostly rounding.
    private const double Negligible = 1e-9;

    /// <summary>Adds the cells of a range that are beyond the tolerance, or whose ends differ in regime, to a list.</summary>
    public void AddPoorCells(ReadOnlySpan<GridNode> nodes, int from, int to, List<int> poor)
    {
        using var room = new Borrowed(to - from);
        Span<double> errors = room.Span;
        Of(nodes, from, errors);
        for (int i = 0; i < errors.Length; i++)
        {
            if (errors[i] > Tolerance && Counts(nodes[from + i], nodes[from + i + 1]))
                poor.Add(from + i);
        }
    }

    /// <summary>The errors of the cells from this one on. That of a cell whose ends differ in regime is infinite.</summary>
    public void Of(ReadOnlySpan<GridNode> nodes, int from, Span<double> errors)
    {
        using var line = new NodeRows(nodes, from - Reach, errors.Length + 2 * Reach + 1, LargestAmount);
        for (int i = 0; PowerLaw is not null && i < line.Count; i++)
            line.Values[i] = PowerLaw.Apply(line.Values[i]);

        using var rows = new Borrowed(line.Places.Length, rows: 4);
        Span<double> secants = rows[0];
        Span<double> ofValues = rows[1];
        Span<double> ofAmounts = rows[2];
        Span<double> results = rows[3];
        if (LargestAmount > 0)
            Bends(line, line.Amounts, secants, ofAmounts);
        else
            ofAmounts.Clear();
        Bends(line, line.Values, secants, ofValues);
        Errors(line, secants, ofValues, ofAmounts, errors.Length, results);
        results[..errors.Length].CopyTo(errors);
    }

    /// <summary>Whether anything is interpolated in a cell, or else its break is still to be found.</summary>
    private static bool Counts(in GridNode left, in GridNode right)
    {
        bool isExempt =
            left.Regime.IsDeadEnd || left.Regime.Binding == Binding.Lattice || right.X - left.X < Negligible * Math.Abs(left.X);
        return !left.HasBreak && (left.Regime != right.Regime || !isExempt);
    }

    /// <summary>How much a disagreement counts. It is little where the cubics beside a stencil agree with its own.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> WeightOf(Vector<double> before, Vector<double> own, Vector<double> after)
    {
        Vector<double> share = Vector.MaxNumber(Vector.Abs(before - own), Vector.Abs(after - own)) / Vector.Abs(own);
        return Vector.MinNumber(Vector.Create(KinkWeight), share * (Vector<double>.One + WeightOfSquare * share));
    }

    /// <summary>
    /// For the stencil that starts at each point, by how much its parabolas differ in curvature. It comes from Newton's divided
    /// differences, which are NaN across a break. The first of those are the secants.
    /// </summary>
    [MethodImpl(Compile.Kernel)]
    private void Bends(in NodeRows line, Lanes numbers, Lanes first, Lanes bends)
    {
        using var rows = new Borrowed(line.Places.Length, rows: 2);
        Lanes second = rows[0];
        Lanes third = rows[1];
        int count = line.Count;
        Lanes x = line.Places;
        Lanes widths = line.Widths;
        for (int i = 0; i < count - 1; i += Lanes.Count)
            first[i] = (numbers[i + 1] - numbers[i]) / widths[i];
        for (int i = 0; i < count - 2; i += Lanes.Count)
            second[i] = (first[i + 1] - first[i]) / (x[i + 2] - x[i]);
        for (int i = 0; i < count - 3; i += Lanes.Count)
        {
            Vector<double> change = second[i + 1] - second[i];
            bends[i] = Vector.Abs(change);
            third[i] = change / (x[i + 3] - x[i]);
        }
        for (int i = 1; TrustsCubics && i < count - 4; i += Lanes.Count)
            bends[i] *= WeightOf(third[i - 1], third[i], third[i + 1]);
    }

    [MethodImpl(Compile.Kernel)]
    private void Errors(in NodeRows line, Lanes secants, Lanes ofValues, Lanes ofAmounts, int cells, Lanes errors)
    {
        Lanes widths = line.Widths;
        Lanes values = line.Values;
        Lanes scales = line.Scales;
        Vector<double> ofEdge = Vector.Create(TrustsCubics ? EdgeWeight : 1);
        for (int cell = Reach; cell < Reach + cells; cell += Lanes.Count)
        {
            Vector<double> width = widths[cell];
            var stencil = new Stencil(Vector.IsNaN(widths[cell - 1]), Vector.IsNaN(widths[cell + 1]));

            // Two parabolas through a cell's ends differ in its middle by a quarter of its squared width times their bend.
            Vector<double> weight = 0.25 * width * width * Vector.ConditionalSelect(stencil.IsEdge, ofEdge, Vector<double>.One);

            // The slope is the middle secant, unless both the others are steeper.
            Vector<double> ofSides = Vector.MinNative(
                Vector.Abs(stencil.Of(secants, cell)),
                Vector.Abs(stencil.Of(secants, cell + 2))
            );
            Vector<double> slope = Vector.MaxNative(Vector.Abs(stencil.Of(secants, cell + 1)), ofSides);
            Vector<double> change = slope * width + Negligible * Vector.Abs(values[cell]) + Vector.Create(Rounding.Tiny);
            Vector<double> ofValue = stencil.Of(ofValues, cell) * weight / change;
            Vector<double> ofAmount = AmountWeight * stencil.Of(ofAmounts, cell) * weight / scales[cell];

            // A piece that is too short for a stencil counts as poor.
            Vector<double> error = Vector.ConditionalSelect(Vector.GreaterThan<double>(ofAmount, ofValue), ofAmount, ofValue);
            error = Vector.ConditionalSelect(Vector.IsNaN(ofValue), Vector<double>.One, error);
            errors[cell - Reach] = Vector.ConditionalSelect(
                Vector.IsNaN(scales[cell]),
                Vector.Create(double.PositiveInfinity),
                error
            );
        }
    }

    /// <summary>Which stencils some cells take. A cell lies in the middle of its own, unless it is the first or last of a piece.</summary>
    private readonly record struct Stencil(Vector<double> IsFirst, Vector<double> IsLast)
    {
        public Vector<double> IsEdge => IsFirst | IsLast;

        /// <summary>What a row holds where those stencils start.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector<double> Of(Lanes row, int cell) =>
            Vector.ConditionalSelect(IsFirst, row[cell], Vector.ConditionalSelect(IsLast, row[cell - 2], row[cell - 1]));
    }
}
