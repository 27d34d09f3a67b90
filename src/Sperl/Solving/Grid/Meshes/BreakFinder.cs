using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Pair = System.Runtime.Intrinsics.Vector128<double>;

namespace Sperl;

/// <summary>
/// Locates breaks by bisection: where the option changes, a bound starts to bind or a dead end begins, and where the amount or
/// the value jumps. It changes no node, but returns those that take a cell's place.
/// </summary>
/// <param name="run">The tolerances.</param>
/// <param name="nodes">The selves of one line.</param>
/// <param name="largestAmount">For the scale of an amount.</param>
/// <param name="source">What the self at any place on the line does.</param>
internal sealed class BreakFinder(GridRun run, List<GridNode> nodes, double largestAmount, NodeSource source)
{
    // A break is located to 2⁻¹⁶ of its cell, and the edge of a dead end, which selves may press against, to 2⁻³².
    private const int Steps = 16;
    private const int DeadEndSteps = 32;

    // Where a bound starts to bind on a concave Q, neither the amount nor the value jumps. A large model then stops this early,
    // which leaves the kink within less than 1e-4 of its place on a usual grid.
    private const int StepsToKink = 10;

    // A cell may hold several changes of regime. Whatever follows the third counts as one.
    private const int MostChanges = 3;

    // The smallest jumps that are sought: as a share of the amount, of the value's change over the cell, and of the value.
    // By trial.
    private const double SmallestJump = 1e-3;
    private const double SmallestShareOfChange = 0.3;
    private const double SmallestShareOfValue = 1e-7;

    // A change that shrinks to this share within so many halvings is no jump. By trial.
    private const double Shrinkage = 0.3;
    private const int StepsToShrink = 4;

    // A new node this close to an old one, as a share of the cell, would only add noise to the slopes.
    private const double TooClose = 0.05;

    private ReadOnlySpan<GridNode> Nodes => nodes.AsSpan();

    /// <summary>Whether a cell may hold a break. A change of regime counts even if there is no work to spare for jumps.</summary>
    public bool IsSuspect(int cell, bool seeksJumps) =>
        Nodes[cell].Regime != Nodes[cell + 1].Regime || (seeksJumps && !Nodes[cell].IsSearched && Suspicion(cell) is not null);

    /// <summary>For each suspect cell, its left node and any new ones within it, with their breaks marked.</summary>
    public List<GridNode>[] Locate(List<int> cells, GridWorker team) =>
        team.Map(cells.Count, (worker, i) => Locate(cells[i], worker));

    private List<GridNode> Locate(int cell, GridWorker worker)
    {
        GridNode right = Nodes[cell + 1];
        List<GridNode> found = [Nodes[cell]];
        if (found[0].Regime == right.Regime)
        {
            found[0] = found[0] with { IsSearched = true };
            if (FindJump(found[0], right, Suspicion(cell)!.Value, worker) is var (below, above))
                Mark(found, below, above, right);
            return found;
        }
        for (int change = 1; !found[^1].HasBreak && found[^1].Regime != right.Regime; change++)
        {
            var (below, above) = FindChange(found[^1], right, worker);
            bool isLast = change == MostChanges || run.HasFixedPoints;
            Mark(found, below, isLast && above.Regime != right.Regime ? right : above, right);
        }
        return found;
    }

    private (GridNode Below, GridNode Above) FindChange(GridNode below, GridNode above, GridWorker worker)
    {
        for (int step = 0; step < StepsFor(below, above); step++)
        {
            double x = (below.X + above.X) / 2;
            if (x <= below.X || x >= above.X)
                break;
            GridNode middle = source.Between(x, below, above, worker);
            if (middle.Regime == below.Regime)
                below = middle;
            else
                above = middle;
        }
        return (below, above);
    }

    private int StepsFor(in GridNode below, in GridNode above)
    {
        if (below.Regime.IsDeadEnd || above.Regime.IsDeadEnd)
            return DeadEndSteps;
        bool isKink =
            below.Regime.Option == above.Regime.Option
            && below.IsOnlyPeak
            && above.IsOnlyPeak
            && Math.Abs(above.Amount - below.Amount) < run.MeshTolerance * below.Scale(largestAmount);
        return run.FavoursSpeed && isKink ? StepsToKink / run.Looseness : Steps;
    }

    /// <summary>Sets the break between two close nodes, and adds those of them that are of use to the nodes found so far.</summary>
    private void Mark(List<GridNode> found, in GridNode below, in GridNode above, in GridNode right)
    {
        // The edge of a dead end is often a pole. Values there are better extrapolated than interpolated.
        bool keeps = !run.HasFixedPoints && !below.Regime.IsDeadEnd && !above.Regime.IsDeadEnd;
        double margin = TooClose * (right.X - found[^1].X);
        if (keeps && below.X - found[^1].X > margin)
            found.Add(below);
        found[^1] = found[^1] with { Break = below.Regime.IsDeadEnd ? above.X : Math.BitIncrement(below.X) };
        if (above.X < right.X && (above.Regime != right.Regime || (keeps && right.X - above.X > margin)))
            found.Add(above);
    }

    /// <summary>Follows the half that changes more. A jump keeps its size, and anything else shrinks with the interval.</summary>
    private (GridNode Below, GridNode Above)? FindJump(GridNode below, GridNode above, Suspect suspect, GridWorker worker)
    {
        double earlier = suspect.Change(below, above);
        for (int step = 1; step <= Steps; step++)
        {
            double x = (below.X + above.X) / 2;
            if (x <= below.X || x >= above.X)
                return null;
            GridNode middle = source.Between(x, below, above, worker);
            if (middle.Regime != below.Regime)
                return null;
            if (suspect.Change(below, middle) > suspect.Change(middle, above))
                above = middle;
            else
                below = middle;

            double change = suspect.Change(below, above);
            if (change < suspect.Threshold || (step % StepsToShrink == 0 && change < Shrinkage * earlier))
                return null;
            if (step % StepsToShrink == 0)
                earlier = change;
        }
        return (below, above);
    }

    /// <summary>What may jump in a cell: it changes by more than the nodes on either side predict.</summary>
    private Suspect? Suspicion(int cell)
    {
        ref readonly GridNode left = ref Nodes[cell];
        ref readonly GridNode right = ref Nodes[cell + 1];
        var (miss, trend) = Surprise(cell);
        double threshold = run.Looseness * SmallestJump * left.Scale(largestAmount);
        if (!left.Regime.IsAtBound && miss[1] > threshold)
            return new(IsAmount: true, trend[1], threshold);
        double least =
            SmallestShareOfChange * Math.Abs(trend[0]) * (right.X - left.X)
            + SmallestShareOfValue * double.MaxNative(Math.Abs(left.Value), Math.Abs(right.Value));
        return miss[0] > least ? new(IsAmount: false, trend[0], least) : null;
    }

    /// <summary>
    /// By how much the better of the two sides fails to predict a cell's change, and the gentler of their slopes. Each pair holds
    /// that of the value first, and that of the amount second.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (Pair Miss, Pair Trend) Surprise(int cell)
    {
        ReadOnlySpan<GridNode> line = Nodes;
        Secant own = Secant.Of(line, cell);
        Pair miss = Vector128.Create(double.PositiveInfinity);
        Pair? trend = null;
        for (int side = -1; side <= 1; side += 2)
        {
            if (!IsWhole(line, cell + side))
                continue;
            var (centre, slope) = Secant.Of(line, cell + side);
            trend = trend is { } other ? Vector128.MinMagnitudeNumber(other, slope) : slope;
            if (IsWhole(line, cell + 2 * side))
            {
                Secant far = Secant.Of(line, cell + 2 * side);
                slope += (slope - far.Slope) * ((own.Centre - centre) / (centre - far.Centre));
            }
            miss = Vector128.MinNative(miss, Vector128.Abs(own.Slope - slope));
        }
        double width = line[cell + 1].X - line[cell].X;
        return trend is { } gentler ? (miss * width, gentler) : (Vector128.Abs(own.Slope) * width, Pair.Zero);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsWhole(ReadOnlySpan<GridNode> line, int cell) =>
        cell >= 0 && cell + 1 < line.Length && !line[cell].HasBreak && line[cell].Regime == line[cell + 1].Regime;

    private static double Rise(in GridNode from, in GridNode to, bool ofAmount) =>
        ofAmount ? to.Amount - from.Amount : to.Value - from.Value;

    private readonly record struct Secant(double Centre, Pair Slope)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Secant Of(ReadOnlySpan<GridNode> line, int cell)
        {
            ref readonly GridNode left = ref line[cell];
            ref readonly GridNode right = ref line[cell + 1];
            return new((left.X + right.X) / 2, (right.ValueAndAmount - left.ValueAndAmount) / (right.X - left.X));
        }
    }

    /// <summary>The amount or the value, its slope apart from any jump, and the smallest jump that counts.</summary>
    private readonly record struct Suspect(bool IsAmount, double Trend, double Threshold)
    {
        public double Change(in GridNode from, in GridNode to) => Math.Abs(Rise(from, to, IsAmount) - Trend * (to.X - from.X));
    }
}
