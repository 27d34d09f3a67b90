using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// Judges a cell by how far the two parabolas through it and its neighbours disagree at its middle, relative to the change in
/// value or to the amount.
/// </summary>
/// <param name="Tolerance">The largest disagreement that a cell may keep.</param>
/// <param name="LargestAmount">For the scale of an amount.</param>
/// <param name="PowerLaw">Straightens the values first, if they follow one.</param>
internal readonly record struct InterpolationError(double Tolerance, double LargestAmount, PowerTransform? PowerLaw)
{
    // An error in the amount counts this much more than one in the value. By trial.
    private const double AmountWeight = 5;

    // Widths and changes in value below this share of their own size are mostly rounding.
    private const double Negligible = 1e-9;

    /// <summary>Adds the cells of a range that are beyond the tolerance, or whose ends differ in regime, to a list.</summary>
    public List<int> PoorCells(ReadOnlySpan<GridNode> nodes, int from, int to, List<int> poor)
    {
        for (int cell = from; cell < to; cell++)
        {
            if (!nodes[cell].HasBreak && (nodes[cell].Regime != nodes[cell + 1].Regime || Of(nodes, cell) > Tolerance))
                poor.Add(cell);
        }
        return poor;
    }

    public double Of(ReadOnlySpan<GridNode> nodes, int cell)
    {
        ref readonly GridNode left = ref nodes[cell];
        double width = nodes[cell + 1].X - left.X;
        if (left.Regime.IsDeadEnd || left.Regime.Binding == Binding.Lattice || width < Negligible * Math.Abs(left.X))
            return 0;
        int first = FirstOfFour(nodes, cell);
        if (first < 0)
            return 1;

        ReadOnlySpan<GridNode> four = nodes.Slice(first, 4);
        var stencil = new Stencil(four[0].X, four[1].X, four[2].X, four[3].X);
        var (gap, steepest) = PowerLaw is { } law
            ? stencil.Compare(
                law.Apply(four[0].Value),
                law.Apply(four[1].Value),
                law.Apply(four[2].Value),
                law.Apply(four[3].Value)
            )
            : stencil.Compare(four[0].Value, four[1].Value, four[2].Value, four[3].Value);
        double size = Math.Abs(PowerLaw?.Apply(left.Value) ?? left.Value);
        double ofValue = gap * width * width / (steepest * width + Negligible * size + Rounding.Tiny);
        if (double.IsNaN(ofValue))
            return 1;
        if (left.Regime.IsAtBound)
            return ofValue;
        double amountGap = stencil.Compare(four[0].Amount, four[1].Amount, four[2].Amount, four[3].Amount).Gap;
        double ofAmount = AmountWeight * amountGap * width * width / left.Scale(LargestAmount);
        return ofAmount > ofValue ? ofAmount : ofValue;
    }

    /// <summary>The first of four nodes around a cell with no break between them, or −1 if the piece has fewer.</summary>
    private static int FirstOfFour(ReadOnlySpan<GridNode> nodes, int cell)
    {
        int first = cell > 0 && !nodes[cell - 1].HasBreak ? cell - 1 : cell;
        int last = cell + 1;
        while (last - first < 3 && last + 1 < nodes.Length && !nodes[last].HasBreak)
            last++;
        while (last - first < 3 && first > 0 && !nodes[first - 1].HasBreak)
            first--;
        return last - first < 3 ? -1 : first;
    }

    /// <summary>Four points, as the reciprocals of the distances that divided differences need.</summary>
    private readonly struct Stencil(double a, double b, double c, double d)
    {
        private readonly double ab = 1 / (b - a);
        private readonly double bc = 1 / (c - b);
        private readonly double cd = 1 / (d - c);
        private readonly double ac = 1 / (c - a);
        private readonly double bd = 1 / (d - b);

        /// <summary>The gap between the parabolas for a cell of width 1, and the size of the slope.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public (double Gap, double Steepest) Compare(double atA, double atB, double atC, double atD)
        {
            double first = (atB - atA) * ab;
            double second = (atC - atB) * bc;
            double third = (atD - atC) * cd;
            double gap = (third - second) * bd - (second - first) * ac;
            return (Math.Abs(gap) / 4, double.MaxNative(Math.Abs(second), double.MinNative(Math.Abs(first), Math.Abs(third))));
        }
    }
}
