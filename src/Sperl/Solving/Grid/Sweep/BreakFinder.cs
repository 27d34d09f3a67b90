namespace Sperl;

/// <summary>
/// Locates breaks by bisection: where the option changes, a bound starts to bind or a dead end begins, and where the amount or
/// the value jumps.
/// </summary>
/// <param name="run">The tolerances.</param>
/// <param name="nodes">The selves of one line.</param>
/// <param name="largestAmount">For the scale of an amount.</param>
/// <param name="decide">What the self at any place on the line does.</param>
internal sealed class BreakFinder(GridRun run, GridNode[] nodes, double largestAmount, Func<GridLottery, double, GridNode> decide)
{
    private const int Steps = 16;
    private const int DeadEndSteps = 32;

    // As a share of the amount.
    private const double SmallestJump = 1e-3;

    // A new node this close to an old one, as a share of the cell, would only add noise to the slopes.
    private const double TooClose = 0.05;

    private static readonly Func<GridNode, double> Amount = node => node.Amount;
    private static readonly Func<GridNode, double> Value = node => node.Value;

    // Breaks as they were before the search, which sets new ones from several threads.
    private readonly bool[] hasBreak = Array.ConvertAll(nodes, node => node.Break is not null);

    public bool IsSuspect(int cell) =>
        !hasBreak[cell]
        && (nodes[cell].Regime != nodes[cell + 1].Regime || (!nodes[cell].IsSearched && Suspicion(cell) is not null));

    /// <summary>Marks the breaks within a cell, and returns the nodes to insert there.</summary>
    public GridNode[] Locate(int cell, GridLottery lottery)
    {
        GridNode left = nodes[cell];
        GridNode right = nodes[cell + 1];
        var found = new List<GridNode>();
        if (left.Regime == right.Regime)
        {
            left.IsSearched = true;
            if (FindJump(left, right, Suspicion(cell)!.Value, lottery) is { } jump)
                Mark(left, jump.Below, jump.Above, right, found);
            return [.. found];
        }

        // A cell may hold several changes. Whatever follows the third counts as one.
        for (int change = 1; left.Regime != right.Regime; change++)
        {
            bool isLast = change == 3 || run.HasFixedPoints;
            GridNode from = left;
            var (below, above) = Bisect(left, right, lottery, node => node.Regime == from.Regime);
            left = Mark(left, below, isLast && above.Regime != right.Regime ? right : above, right, found);
        }
        return [.. found];
    }

    private (GridNode Below, GridNode Above) Bisect(
        GridNode below,
        GridNode above,
        GridLottery lottery,
        Func<GridNode, bool> isBelow
    )
    {
        for (int step = 0; step < (below.Regime.IsDeadEnd || above.Regime.IsDeadEnd ? DeadEndSteps : Steps); step++)
        {
            double x = (below.X + above.X) / 2;
            if (x <= below.X || x >= above.X)
                break;
            GridNode middle = decide(lottery, x);
            if (isBelow(middle))
                below = middle;
            else
                above = middle;
        }
        return (below, above);
    }

    /// <summary>
    /// Sets the break between two close nodes, keeps those that are of use, and returns the first node above it.
    /// </summary>
    private GridNode Mark(GridNode left, GridNode below, GridNode above, GridNode right, List<GridNode> found)
    {
        // The edge of a dead end is often a pole. Values there are better extrapolated than interpolated.
        bool keeps = !run.HasFixedPoints && !below.Regime.IsDeadEnd && !above.Regime.IsDeadEnd;
        double margin = TooClose * (right.X - left.X);
        if (keeps && below.X - left.X > margin)
        {
            found.Add(below);
            left = below;
        }
        left.Break = below.Regime.IsDeadEnd ? above.X : Math.BitIncrement(below.X);
        if (above == right || (above.Regime == right.Regime && !(keeps && right.X - above.X > margin)))
            return right;
        found.Add(above);
        return above;
    }

    /// <summary>Follows the half that changes more. A jump keeps its size, and anything else shrinks with the interval.</summary>
    private (GridNode Below, GridNode Above)? FindJump(GridNode below, GridNode above, Suspect suspect, GridLottery lottery)
    {
        double Change(GridNode from, GridNode to) =>
            Math.Abs(suspect.Of(to) - suspect.Of(from) - suspect.Trend * (to.X - from.X));
        double earlier = Change(below, above);
        for (int step = 1; step <= Steps; step++)
        {
            double x = (below.X + above.X) / 2;
            if (x <= below.X || x >= above.X)
                return null;
            GridNode middle = decide(lottery, x);
            if (middle.Regime != below.Regime)
                return null;
            if (Change(below, middle) > Change(middle, above))
                above = middle;
            else
                below = middle;

            double change = Change(below, above);
            if (change < suspect.Threshold || (step % 4 == 0 && change < 0.3 * earlier))
                return null;
            if (step % 4 == 0)
                earlier = change;
        }
        return (below, above);
    }

    /// <summary>What may jump in a cell: it changes by more than the nodes on either side predict.</summary>
    private Suspect? Suspicion(int cell)
    {
        GridNode left = nodes[cell];
        GridNode right = nodes[cell + 1];
        if (left.Regime.IsDeadEnd)
            return null;
        if (!left.Regime.IsAtBound)
        {
            double threshold = (run.IsRough ? 2 : 1) * SmallestJump * left.Scale(largestAmount);
            var (miss, trend) = Surprise(cell, Amount);
            if (miss > threshold)
                return new(Amount, trend, threshold);
        }
        var (valueMiss, valueTrend) = Surprise(cell, Value);
        double least =
            0.3 * Math.Abs(valueTrend) * (right.X - left.X) + 1e-7 * Math.Max(Math.Abs(left.Value), Math.Abs(right.Value));
        return valueMiss > least ? new(Value, valueTrend, least) : null;
    }

    /// <summary>
    /// By how much the better of the two sides fails to predict a cell's change, and the gentler of their slopes.
    /// </summary>
    private (double Miss, double Trend) Surprise(int cell, Func<GridNode, double> of)
    {
        double Slope(int i) => (of(nodes[i + 1]) - of(nodes[i])) / (nodes[i + 1].X - nodes[i].X);
        double Centre(int i) => (nodes[i].X + nodes[i + 1].X) / 2;
        bool IsWhole(int i) => i >= 0 && i + 1 < nodes.Length && !hasBreak[i] && nodes[i].Regime == nodes[i + 1].Regime;

        double own = Slope(cell);
        double miss = double.PositiveInfinity;
        double? trend = null;
        foreach (int side in (ReadOnlySpan<int>)[-1, 1])
        {
            int near = cell + side;
            if (!IsWhole(near))
                continue;
            double slope = Slope(near);
            if (trend is null || Math.Abs(slope) < Math.Abs(trend.Value))
                trend = slope;
            if (IsWhole(near + side))
                slope += (slope - Slope(near + side)) * (Centre(cell) - Centre(near)) / (Centre(near) - Centre(near + side));
            miss = Math.Min(miss, Math.Abs(own - slope));
        }
        return ((trend is null ? Math.Abs(own) : miss) * (nodes[cell + 1].X - nodes[cell].X), trend ?? 0);
    }

    private readonly record struct Suspect(Func<GridNode, double> Of, double Trend, double Threshold);
}
