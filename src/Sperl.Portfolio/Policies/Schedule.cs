namespace Sperl.Portfolio;

/// <summary>
/// One period's amounts as a piecewise linear function of wealth. Bounds on weights that hold at the knots hold between them.
/// </summary>
/// <param name="Wealths">The knots, rising.</param>
/// <param name="Amounts">By knot, then by asset.</param>
/// <param name="SlopeBelow">What each amount gains for each unit of wealth, below the first knot.</param>
/// <param name="SlopeAbove">The same above the last knot.</param>
internal sealed record Schedule(double[] Wealths, double[][] Amounts, double[] SlopeBelow, double[] SlopeAbove)
{
    public static Schedule Constant(double[] amounts) => Affine(amounts, new double[amounts.Length]);

    public static Schedule Affine(double[] atZero, double[] slope) => new([0], [atZero], slope, slope);

    /// <summary>These shares of wealth, and nothing without wealth.</summary>
    public static Schedule Proportional(double[] weights)
    {
        var nothing = new double[weights.Length];
        return new([0], [nothing], nothing, weights);
    }

    public double[] At(double wealth)
    {
        int found = Array.BinarySearch(Wealths, wealth);
        int knot = found >= 0 ? found : Math.Max(0, ~found - 1);
        double[] amounts = [.. Amounts[knot]];
        double beyond = wealth - Wealths[knot];
        if (beyond < 0 || knot == Wealths.Length - 1)
        {
            Spans.AddScaled(amounts, beyond, beyond < 0 ? SlopeBelow : SlopeAbove);
            return amounts;
        }

        double share = beyond / (Wealths[knot + 1] - Wealths[knot]);
        for (int asset = 0; asset < amounts.Length; asset++)
            amounts[asset] += share * (Amounts[knot + 1][asset] - amounts[asset]);
        return amounts;
    }
}
