namespace Sperl;

/// <summary>
/// Judges a cell by how far the two parabolas through it and its neighbours disagree at its middle, relative to the change in
/// value or to the amount.
/// </summary>
/// <param name="Tolerance">The largest disagreement that a cell may keep.</param>
/// <param name="LargestAmount">For the scale of an amount.</param>
/// <param name="TrustsCubics">Whether to excuse the part of the disagreement that the cubics around a cell agree on.</param>
/// <param name="PowerLaw">Straightens the values first, if they follow one.</param>
internal readonly record struct InterpolationError(
    double Tolerance,
    double LargestAmount,
    bool TrustsCubics,
    PowerTransform? PowerLaw = null
)
{
    // An error in the amount counts this much more than one in the value. By trial.
    private const double AmountWeight = 5;

    // At a kink a cubic is no better than a parabola, and the errors of several periods add up. By trial.
    private const double KinkWeight = 2;

    // The outermost cell of a piece has neighbours on one side only, which makes its cubic this much worse. By trial.
    private const double EdgeWeight = 4;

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

        double edge = cell == first + 1 ? 1 : EdgeWeight;
        ReadOnlySpan<GridNode> four = nodes.Slice(first, 4);
        var stencil = new FourPoints(four[0].X, four[1].X, four[2].X, four[3].X);
        var (gap, slope) = PowerLaw is { } law
            ? stencil.CompareParabolas(
                law.Apply(four[0].Value),
                law.Apply(four[1].Value),
                law.Apply(four[2].Value),
                law.Apply(four[3].Value)
            )
            : stencil.CompareParabolas(four[0].Value, four[1].Value, four[2].Value, four[3].Value);
        double size = Math.Abs(PowerLaw?.Apply(left.Value) ?? left.Value);
        double ofValue = gap * width * width / (slope * width + Negligible * size + Rounding.Tiny);
        if (double.IsNaN(ofValue))
            return 1;
        if (TrustsCubics && KinkWeight * edge * ofValue > Tolerance)
            ofValue *= edge * ShareUnexplained(nodes, first, ofAmount: false);
        if (left.Regime.IsAtBound)
            return ofValue;

        double amountGap = stencil.CompareParabolas(four[0].Amount, four[1].Amount, four[2].Amount, four[3].Amount).Gap;
        double ofAmount = AmountWeight * amountGap * width * width / left.Scale(LargestAmount);
        if (TrustsCubics && KinkWeight * edge * ofAmount > Tolerance)
            ofAmount *= edge * ShareUnexplained(nodes, first, ofAmount: true);
        return ofAmount > ofValue ? ofAmount : ofValue;
    }

    /// <summary>
    /// By what share the cubic term of four nodes differs from that of the fours next to them. It is small where the
    /// function is smooth, and at its limit at a kink.
    /// </summary>
    private static double ShareUnexplained(ReadOnlySpan<GridNode> nodes, int first, bool ofAmount)
    {
        static double CubicTerm(ReadOnlySpan<GridNode> four, bool ofAmount)
        {
            var points = new FourPoints(four[0].X, four[1].X, four[2].X, four[3].X);
            return ofAmount
                ? points.Through(four[0].Amount, four[1].Amount, four[2].Amount, four[3].Amount).Leading
                : points.Through(four[0].Value, four[1].Value, four[2].Value, four[3].Value).Leading;
        }
        double own = CubicTerm(nodes[first..], ofAmount);
        double below = first > 0 && !nodes[first - 1].HasBreak ? CubicTerm(nodes[(first - 1)..], ofAmount) : double.NaN;
        double above =
            first + 4 < nodes.Length && !nodes[first + 3].HasBreak ? CubicTerm(nodes[(first + 1)..], ofAmount) : double.NaN;
        return double.MinNumber(KinkWeight, double.MaxNumber(Math.Abs(below / own - 1), Math.Abs(above / own - 1)));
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
}
