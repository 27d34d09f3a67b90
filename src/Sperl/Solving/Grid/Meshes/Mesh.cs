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

    private readonly List<GridNode> nodes;
    private readonly NodeSource source;
    private readonly Func<double, double>? narrowest;
    private readonly GridWorker team;
    private readonly BreakFinder finder;
    private readonly int mostNodes;

    // The cells that are beyond the tolerance, and the nodes that are being added, both in rising order.
    private readonly List<int> poor;
    private readonly List<Gap> gaps;

    private InterpolationError error;

    private Mesh(GridRun run, List<GridNode> nodes, NodeSource source, MeshAccuracy accuracy, GridWorker team)
    {
        this.nodes = nodes;
        this.source = source;
        this.team = team;
        narrowest = accuracy.Narrowest;
        mostNodes = nodes.Count + (accuracy.MostAdded ?? run.MostAddedPoints);
        double largestAmount = GridNode.LargestAmount(Nodes);
        finder = new(run, nodes, largestAmount, source);
        error = new(accuracy.Tolerance, largestAmount, accuracy.TrustsCubics);
        poor = team.Cells.Borrow();
        gaps = team.Gaps.Borrow();
    }

    private Span<GridNode> Nodes => nodes.AsSpan();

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
    /// <param name="source">The node at any other place.</param>
    /// <param name="accuracy">When a cell is good enough.</param>
    /// <param name="team">Does the work.</param>
    public static void Adapt(GridRun run, List<GridNode> nodes, NodeSource source, MeshAccuracy accuracy, GridWorker team)
    {
        // Two or three points say nothing of how a function bends.
        int rounds = run.HasFixedPoints || nodes.Count < 4 ? 0 : Rounds;
        var mesh = new Mesh(run, nodes, source, accuracy, team);
        mesh.JudgeAll();
        mesh.LocateBreaks();
        if (rounds > 0 && mesh.poor.Count > 0 && mesh.ExactPowerLaw(run.Interpolation) is { } law)
        {
            mesh.error = mesh.error with { PowerLaw = law, TrustsCubics = false };
            mesh.JudgeAll();
        }
        for (int round = 0; round < rounds && mesh.poor.Count > 0; round++)
        {
            mesh.Halve();
            mesh.LocateBreaks();
        }
        team.Cells.Recycle(mesh.poor);
        team.Gaps.Recycle(mesh.gaps);
    }

    /// <summary>Where a cell spans a wide ratio, values tend to follow a power law, so it is cut at the geometric mean.</summary>
    private static double Middle(double left, double right) =>
        left > 0 && right > 2 * left ? Math.Sqrt(left) * Math.Sqrt(right) : (left + right) / 2;

    /// <summary>Values that follow a power law are interpolated exactly, however sharply they bend.</summary>
    private PowerTransform? ExactPowerLaw(Interpolation interpolation)
    {
        if (PowerLawFit.For(interpolation) is not { } fit)
            return null;
        using var rows = new Borrowed(nodes.Count, rows: 2);
        Span<double> points = rows[0];
        Span<double> values = rows[1];
        ReadOnlySpan<GridNode> line = Nodes;
        for (int i = 0; i < line.Length; i++)
        {
            if (line[i].HasBreak)
                return null;
            (points[i], values[i]) = (line[i].X, line[i].Value);
        }
        return fit.IfExact(points, values);
    }

    /// <summary>Searches those of the poor cells that may hold a break.</summary>
    private void LocateBreaks()
    {
        List<int>? suspects = null;
        foreach (int cell in poor)
        {
            if (finder.IsSuspect(cell, seeksJumps: nodes.Count < mostNodes))
                (suspects ??= []).Add(cell);
        }
        if (suspects is not null)
            Replace(suspects, finder.Locate(suspects, team));
    }

    /// <summary>Puts the nodes that were found for each of some cells in the place of its left node.</summary>
    private void Replace(List<int> cells, List<GridNode>[] found)
    {
        bool hasNewBreak = false;
        gaps.Clear();
        for (int i = 0; i < cells.Count; i++)
        {
            nodes[cells[i]] = found[i][0];
            hasNewBreak |= found[i] is not [{ HasBreak: false }];
            foreach (GridNode node in found[i].AsSpan()[1..])
                gaps.Add(Gap.In(cells[i], node.X));
        }
        if (!hasNewBreak)
            return;

        Gap.Open(nodes, gaps.AsSpan());
        int next = 0;
        foreach (List<GridNode> ofCell in found)
        {
            foreach (GridNode node in ofCell.AsSpan()[1..])
                nodes[gaps[next++].Node] = node;
        }
        JudgeAgain();
    }

    /// <summary>Halves the poorest cells, as far as the budget goes.</summary>
    private void Halve()
    {
        poor.RemoveAll(cell => Nodes[cell].Regime != Nodes[cell + 1].Regime);
        if (narrowest is not null)
            poor.RemoveAll(cell => Nodes[cell + 1].X - Nodes[cell].X < narrowest(Nodes[cell].X));
        if (poor.Count > mostNodes - nodes.Count)
            KeepPoorest(mostNodes - nodes.Count);

        gaps.Clear();
        foreach (int cell in poor)
            gaps.Add(Gap.In(cell, Middle(Nodes[cell].X, Nodes[cell + 1].X)));
        Gap.Open(nodes, gaps.AsSpan());
        source.Fill(nodes, gaps, team);
        foreach (Gap gap in gaps)
        {
            if (Nodes[gap.Left].IsSearched)
                Nodes[gap.Node] = Nodes[gap.Node] with { IsSearched = true };
        }
        JudgeAgain();
    }

    private void KeepPoorest(int count)
    {
        double[] errors = new double[nodes.Count - 1];
        error.Of(Nodes, 0, errors);
        int[] poorest = [.. poor.OrderByDescending(cell => errors[cell]).Take(count).Order()];
        poor.Clear();
        poor.AddRange(poorest);
    }

    private void JudgeAll() => Judge(0, nodes.Count);

    /// <summary>Judges the stretch that held the poor cells before the gaps were filled.</summary>
    private void JudgeAgain()
    {
        if (poor.Count > 0)
            Judge(poor[0] - Reach, poor[^1] + gaps.Count + Reach + 1);
    }

    private void Judge(int from, int to)
    {
        poor.Clear();
        error.AddPoorCells(Nodes, Math.Max(from, 0), Math.Min(to, nodes.Count - 1), poor);
    }
}
