using System.Runtime.InteropServices;

namespace Sperl;

/// <summary>When a cell of a mesh is good enough.</summary>
/// <param name="Tolerance">The largest <see cref="InterpolationError"/> that it may keep.</param>
/// <param name="TrustsCubics">Whether only the error of cubics counts, and not that of parabolas, which is larger.</param>
/// <param name="Narrowest">The width below which a cell at some place is not halved, if there is one.</param>
/// <param name="MostAdded">Replaces the run's limit on the nodes that are added.</param>
internal readonly record struct MeshAccuracy(
    double Tolerance,
    bool TrustsCubics = false,
    Func<double, double>? Narrowest = null,
    int? MostAdded = null
);

/// <summary>
/// Adapts the nodes along a line. Only a cell that its neighbours predict poorly gets more work: it is searched for a break, and
/// if it has none, it is halved.
/// </summary>
internal sealed class Mesh
{
    // A cell is halved at most this often.
    private const int Rounds = 7;

    // A new node changes the verdict on this many cells to either side.
    private const int Reach = 2;

    // Thinning leaves at least about this many points.
    private const int FewestCells = 30;

    private readonly GridRun run;
    private readonly List<GridNode> nodes;
    private readonly NodeBetween decide;
    private readonly GridWorker team;
    private readonly int mostNodes;
    private readonly double largestAmount;

    private Mesh(GridRun run, List<GridNode> nodes, NodeBetween decide, GridWorker team, int mostAdded)
    {
        this.run = run;
        this.nodes = nodes;
        this.decide = decide;
        this.team = team;
        mostNodes = nodes.Count + mostAdded;
        largestAmount = GridNode.LargestAmount(Nodes);
    }

    private Span<GridNode> Nodes => CollectionsMarshal.AsSpan(nodes);

    public static Span<GridNode> Span(List<GridNode> nodes) => CollectionsMarshal.AsSpan(nodes);

    /// <summary>Leaves out points that lie too close, as long as a few dozen remain.</summary>
    public static double[] Thin(double[] points, Func<double, double> narrowest)
    {
        var kept = new List<double>();
        foreach (double x in points)
        {
            double least = Math.Min(narrowest(x), (points[^1] - points[0]) / FewestCells);
            if (kept.Count == 0 || x == points[^1] || (x - kept[^1] >= least && points[^1] - x >= least / 2))
                kept.Add(x);
        }
        return [.. kept];
    }

    /// <summary>Marks the breaks between the nodes, and inserts more nodes wherever interpolation would be poor.</summary>
    /// <param name="run">The budget.</param>
    /// <param name="nodes">The nodes at the given points.</param>
    /// <param name="decide">The node at any other place.</param>
    /// <param name="accuracy">When a cell is good enough.</param>
    /// <param name="team">Does the work.</param>
    public static void Adapt(GridRun run, List<GridNode> nodes, NodeBetween decide, MeshAccuracy accuracy, GridWorker team)
    {
        // Two or three points say nothing of how a function bends.
        int rounds = run.HasFixedPoints || nodes.Count < 4 ? 0 : Rounds;
        var mesh = new Mesh(run, nodes, decide, team, accuracy.MostAdded ?? run.MostAddedPoints);
        var error = new InterpolationError(accuracy.Tolerance, mesh.largestAmount, accuracy.TrustsCubics);
        List<int> poor = mesh.LocateBreaks(error.PoorCells(mesh.Nodes, 0, nodes.Count - 1, []), error);
        if (rounds > 0 && poor.Count > 0 && mesh.ExactPowerLaw() is { } law)
        {
            error = error with { PowerLaw = law, TrustsCubics = false };
            poor = error.PoorCells(mesh.Nodes, 0, nodes.Count - 1, []);
        }
        for (int round = 0; round < rounds && poor.Count > 0; round++)
            poor = mesh.LocateBreaks(mesh.Halve(poor, error, accuracy.Narrowest), error);
    }

    /// <summary>Values that follow a power law are interpolated exactly, however sharply they bend.</summary>
    private PowerTransform? ExactPowerLaw()
    {
        if (PowerLawFit.For(run.Interpolation) is not { } fit)
            return null;
        using var points = new Borrowed(nodes.Count);
        using var values = new Borrowed(nodes.Count);
        for (int i = 0; i < nodes.Count; i++)
        {
            if (Nodes[i].HasBreak)
                return null;
            (points.Span[i], values.Span[i]) = (Nodes[i].X, Nodes[i].Value);
        }
        return fit.IfExact(points.Span, values.Span);
    }

    /// <summary>Searches those of the poor cells that may hold a break, and returns the cells that are poor afterwards.</summary>
    private List<int> LocateBreaks(List<int> poor, InterpolationError error)
    {
        var finder = new BreakFinder(run, nodes, largestAmount, decide, seeksJumps: nodes.Count < mostNodes);
        List<int> suspects = poor.FindAll(finder.IsSuspect);
        if (suspects.Count == 0)
            return poor;
        GridNode[][] found = team.Map(suspects.Count, (worker, i) => finder.Locate(suspects[i], worker));
        var (cells, added) = (new List<int>(), team.BorrowNodes(0));
        for (int i = 0; i < suspects.Count; i++)
        {
            nodes[suspects[i]] = found[i][0];
            foreach (GridNode node in found[i].AsSpan(1))
            {
                cells.Add(suspects[i]);
                added.Add(node);
            }
        }
        return Insert(cells, added, poor, error);
    }

    /// <summary>Halves the poorest cells, as far as the budget goes, and returns the cells near them that are still poor.</summary>
    private List<int> Halve(List<int> poor, InterpolationError error, Func<double, double>? narrowest)
    {
        List<int> cells = poor.FindAll(cell =>
            Nodes[cell].Regime == Nodes[cell + 1].Regime
            && !(Nodes[cell + 1].X - Nodes[cell].X < narrowest?.Invoke(Nodes[cell].X))
        );
        if (cells.Count > mostNodes - nodes.Count)
            cells = [.. cells.OrderByDescending(cell => error.Of(Nodes, cell)).Take(mostNodes - nodes.Count).Order()];
        List<GridNode> middles = team.BorrowNodes(cells.Count);
        team.For(cells.Count, (worker, i) =>
        {
            ref readonly GridNode left = ref Nodes[cells[i]];
            ref readonly GridNode right = ref Nodes[cells[i] + 1];

            // Where a cell spans a wide ratio, values tend to follow a power law, so it is cut at the geometric mean.
            double x = left.X > 0 && right.X > 2 * left.X ? Math.Sqrt(left.X) * Math.Sqrt(right.X) : (left.X + right.X) / 2;
            Span(middles)[i] = decide(x, left, right, worker) with { IsSearched = left.IsSearched };
        });
        return Insert(cells, middles, cells, error);
    }

    /// <summary>Puts new nodes into their cells, and returns the poor cells.</summary>
    /// <param name="cells">The cell of each new node.</param>
    /// <param name="newNodes">A borrowed list of them, in rising order.</param>
    /// <param name="watched">The cells around which to look for poor ones, in rising order and numbered as before.</param>
    /// <param name="error">The judge.</param>
    private List<int> Insert(List<int> cells, List<GridNode> newNodes, List<int> watched, InterpolationError error)
    {
        // The nodes move up from the back, so each moves once.
        int end = nodes.Count;
        CollectionsMarshal.SetCount(nodes, end + cells.Count);
        for (int i = cells.Count - 1; i >= 0; i--)
        {
            int after = cells[i] + 1;
            Nodes[after..end].CopyTo(Nodes[(after + i + 1)..]);
            Nodes[after + i] = newNodes[i];
            end = after;
        }
        team.Recycle(newNodes);

        // Stretches that touch are judged together.
        var poor = new List<int>();
        var (from, to, added) = (0, 0, 0);
        foreach (int cell in watched)
        {
            int first = cell + added - Reach;
            if (first > to)
            {
                error.PoorCells(Nodes, from, to, poor);
                from = first;
            }
            while (added < cells.Count && cells[added] == cell)
                added++;
            to = Math.Min(cell + added + Reach + 1, nodes.Count - 1);
        }
        error.PoorCells(Nodes, from, to, poor);
        return poor;
    }
}
