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
        if (PowerLawFit.For(run.Interpolation) is not { } fit || nodes.Exists(node => node.HasBreak))
            return null;
        var (points, values, _) = GridNode.Columns(Nodes);
        return fit.IfExact(points, values);
    }

    /// <summary>Searches those of the poor cells that may hold a break, and returns the cells that are poor afterwards.</summary>
    private List<int> LocateBreaks(List<int> poor, InterpolationError error)
    {
        var finder = new BreakFinder(run, nodes, largestAmount, decide, seeksJumps: nodes.Count < mostNodes);
        List<int> suspects = poor.FindAll(finder.IsSuspect);
        if (suspects.Count == 0)
            return poor;
        return Replace(suspects, team.Map(suspects.Count, (worker, i) => finder.Locate(suspects[i], worker)), poor, error);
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
        GridNode[] Halves(GridWorker worker, int i)
        {
            ref readonly GridNode left = ref Nodes[cells[i]];
            ref readonly GridNode right = ref Nodes[cells[i] + 1];

            // Where a cell spans a wide ratio, values tend to follow a power law, so it is cut at the geometric mean.
            double x = left.X > 0 && right.X > 2 * left.X ? Math.Sqrt(left.X) * Math.Sqrt(right.X) : (left.X + right.X) / 2;
            return [left, decide(x, left, right, worker) with { IsSearched = left.IsSearched }];
        }
        return Replace(cells, team.Map(cells.Count, Halves), cells, error);
    }

    /// <summary>Puts runs of nodes in the place of the left nodes of some cells, and returns the poor cells.</summary>
    /// <param name="cells">In rising order.</param>
    /// <param name="runs">One for each of them.</param>
    /// <param name="watched">The cells around which to look for poor ones, in rising order and numbered as before.</param>
    /// <param name="error">The judge.</param>
    private List<int> Replace(List<int> cells, GridNode[][] runs, List<int> watched, InterpolationError error)
    {
        // The nodes move up from the back, so each moves once.
        int end = nodes.Count;
        int added = runs.Sum(run => run.Length - 1);
        CollectionsMarshal.SetCount(nodes, end + added);
        for (int i = cells.Count - 1; i >= 0; i--)
        {
            Nodes[(cells[i] + 1)..end].CopyTo(Nodes[(cells[i] + 1 + added)..]);
            added -= runs[i].Length - 1;
            runs[i].CopyTo(Nodes[(cells[i] + added)..]);
            end = cells[i];
        }

        // Stretches that touch are judged together.
        var poor = new List<int>();
        var (from, to, next) = (0, 0, 0);
        foreach (int cell in watched)
        {
            int first = cell + added - InterpolationError.Reach;
            if (first > to)
            {
                error.PoorCells(Nodes, from, to, poor);
                from = first;
            }
            if (next < cells.Count && cells[next] == cell)
                added += runs[next++].Length - 1;
            to = Math.Min(cell + added + InterpolationError.Reach + 1, nodes.Count - 1);
        }
        error.PoorCells(Nodes, from, to, poor);
        return poor;
    }
}
