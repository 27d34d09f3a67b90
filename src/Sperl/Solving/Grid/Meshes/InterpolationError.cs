using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// Judges a cell by how far the two parabolas through it and its neighbours disagree at its middle, relative to the change in
/// value or to the amount.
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

    // Cells are judged so many at a time, so that their differences fit on the stack.
    private const int Batch = 48;

    /// <summary>Adds the cells of a range that are beyond the tolerance, or whose ends differ in regime, to a list.</summary>
    [SkipLocalsInit]
    public List<int> PoorCells(ReadOnlySpan<GridNode> nodes, int from, int to, List<int> poor)
    {
        Span<Differences> values = stackalloc Differences[Batch + 2 * Reach];
        Span<Differences> amounts = stackalloc Differences[Batch + 2 * Reach];
        for (; from < to; from += Batch)
        {
            int end = Math.Min(to, from + Batch);
            Divide(nodes, from - Reach, end + Reach, values, amounts);
            for (int cell = from; cell < end; cell++)
            {
                ref readonly GridNode left = ref nodes[cell];
                ref readonly GridNode right = ref nodes[cell + 1];
                if (left.HasBreak)
                    continue;
                if (left.Regime != right.Regime || Of(left, right, values[(cell - from)..], amounts[(cell - from)..]) > Tolerance)
                    poor.Add(cell);
            }
        }
        return poor;
    }

    public double Of(ReadOnlySpan<GridNode> nodes, int cell)
    {
        Span<Differences> values = stackalloc Differences[2 * Reach + 1];
        Span<Differences> amounts = stackalloc Differences[2 * Reach + 1];
        Divide(nodes, cell - Reach, cell + 1 + Reach, values, amounts);
        return Of(nodes[cell], nodes[cell + 1], values, amounts);
    }

    /// <summary>How far the two parabolas differ in the middle of a cell of this width.</summary>
    private static double Gap(ReadOnlySpan<Differences> around, int last, double width) =>
        Math.Abs(around[last].Second - around[last - 1].Second) * width * width / 4;

    /// <summary>How much that counts. It is little where the cubics beside them agree with theirs, as on a smooth function.</summary>
    private static double WeightOf(ReadOnlySpan<Differences> around, int last)
    {
        double own = around[last].Third;
        double departure = double.MaxNumber(Math.Abs(around[last - 1].Third - own), Math.Abs(around[last + 1].Third - own));
        double share = departure / Math.Abs(own);
        return double.MinNumber(KinkWeight, share * (1 + WeightOfSquare * share));
    }

    /// <summary>The error of one cell, from the differences of the cells within its reach.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Of(in GridNode left, in GridNode right, ReadOnlySpan<Differences> values, ReadOnlySpan<Differences> amounts)
    {
        double width = right.X - left.X;
        if (left.Regime.IsDeadEnd || left.Regime.Binding == Binding.Lattice || width < Negligible * Math.Abs(left.X))
            return 0;

        // The last of three cells without a break between them, with this one in their middle if possible.
        int last =
            amounts[Reach + 1].IsWhole ? Reach + 1
            : amounts[Reach + 2].IsWhole ? Reach + 2
            : Reach;
        double edge = last == Reach + 1 ? 1 : EdgeWeight;

        // The slope is the middle secant, unless both the others are steeper.
        double ofSides = double.MinNative(Math.Abs(values[last - 2].First), Math.Abs(values[last].First));
        double slope = double.MaxNative(Math.Abs(values[last - 1].First), ofSides);
        double size = Math.Abs(Straightened(left.Value));
        double ofValue = Gap(values, last, width) / (slope * width + Negligible * size + Rounding.Tiny);
        if (double.IsNaN(ofValue))
            return 1;
        if (TrustsCubics && KinkWeight * edge * ofValue > Tolerance)
            ofValue *= edge * WeightOf(values, last);
        if (left.Regime.IsAtBound)
            return ofValue;

        double ofAmount = AmountWeight * Gap(amounts, last, width) / left.Scale(LargestAmount);
        if (TrustsCubics && KinkWeight * edge * ofAmount > Tolerance)
            ofAmount *= edge * WeightOf(amounts, last);
        return ofAmount > ofValue ? ofAmount : ofValue;
    }

    private double Straightened(double value) => PowerLaw is null ? value : PowerLaw.Apply(value);

    /// <summary>The divided differences that end with each of a range of cells, which may reach beyond the line.</summary>
    private void Divide(ReadOnlySpan<GridNode> nodes, int from, int to, Span<Differences> values, Span<Differences> amounts)
    {
        Differences ofValues = Differences.None;
        Differences ofAmounts = Differences.None;
        double oneBefore = double.NaN;
        double twoBefore = double.NaN;
        for (int cell = from; cell < to; cell++)
        {
            if (cell < 0 || cell + 1 >= nodes.Length || nodes[cell].HasBreak)
            {
                ofValues = ofAmounts = Differences.None;
            }
            else
            {
                ref readonly GridNode left = ref nodes[cell];
                ref readonly GridNode right = ref nodes[cell + 1];
                var (perOne, perTwo, perThree) = (1 / (right.X - left.X), 1 / (right.X - oneBefore), 1 / (right.X - twoBefore));
                ofValues = ofValues.Next((Straightened(right.Value) - Straightened(left.Value)) * perOne, perTwo, perThree);
                ofAmounts = ofAmounts.Next((right.Amount - left.Amount) * perOne, perTwo, perThree);
                (twoBefore, oneBefore) = (oneBefore, left.X);
            }
            values[cell - from] = ofValues;
            amounts[cell - from] = ofAmounts;
        }
    }

    /// <summary>Newton's divided differences over one, two and three cells. They are NaN across a break.</summary>
    private readonly record struct Differences(double First, double Second, double Third)
    {
        public static Differences None => new(double.NaN, double.NaN, double.NaN);

        public bool IsWhole => !double.IsNaN(Third);

        /// <summary>Those that end one cell further on, from its secant and the reciprocals of their widths.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Differences Next(double secant, double perTwo, double perThree)
        {
            double second = (secant - First) * perTwo;
            return new(secant, second, (second - Second) * perThree);
        }
    }
}
