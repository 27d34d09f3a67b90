namespace Sperl;

/// <summary>
/// The points of the grid that a large model does not solve at first. Each is checked with one value of Q: that of the action
/// interpolated there must be the value interpolated there. Only a point that fails, as in a narrow dip, is solved.
/// </summary>
/// <param name="period">The time, the grid and the tolerance.</param>
/// <param name="q">The action values under the only option.</param>
/// <param name="line">Which line of the grid.</param>
internal sealed class SkippedPoints(GridPeriod period, AmountValues q, int line)
{
    private readonly GridRun run = period.Run;
    private readonly int stride = period.Run.Stride;
    private readonly PeakProbe probe = new(period, q, line);

    /// <summary>Adds the selves at the skipped points that the nodes do not predict.</summary>
    public void AddFailing(List<GridNode> nodes, NodeBetween decide, GridWorker team)
    {
        List<GridNode>?[] failing = team.Map(nodes.Count - 1, (worker, cell) => Failing(Mesh.Span(nodes), cell, decide, worker));
        for (int cell = failing.Length - 1; cell >= 0; cell--)
        {
            if (failing[cell] is { } solved)
                nodes.InsertRange(cell + 1, solved);
        }
    }

    private List<GridNode>? Failing(ReadOnlySpan<GridNode> nodes, int cell, NodeBetween decide, GridWorker worker)
    {
        ReadOnlySpan<GridNode> four = nodes.Slice(Math.Clamp(cell - 1, 0, nodes.Length - 4), 4);
        Regime regime = four[0].Regime;
        bool isSmooth = four[1].Regime == regime && four[2].Regime == regime && four[3].Regime == regime && !regime.IsDeadEnd;
        ref readonly GridNode left = ref nodes[cell];
        ref readonly GridNode right = ref nodes[cell + 1];
        isSmooth &= left.IsOnlyPeak && right.IsOnlyPeak;
        double tolerance = run.MeshTolerance * Math.Abs(right.Value - left.Value) + Rounding.Relative * Math.Abs(left.Value);
        var stencil = new FourPoints(four[0].X, four[1].X, four[2].X, four[3].X);
        FourPoints.Cubic amounts = stencil.Through(four[0].Amount, four[1].Amount, four[2].Amount, four[3].Amount);
        FourPoints.Cubic values = stencil.Through(four[0].Value, four[1].Value, four[2].Value, four[3].Value);

        List<GridNode>? failing = null;
        double[] points = run.Grid.Along.Points;
        for (int point = cell * stride + 1; points[point] < right.X; point++)
        {
            double x = points[point];
            GridNode node = isSmooth ? Try(x, regime.Binding, amounts.At(x), worker) : GridNode.DeadEnd(x);
            if (!(isSmooth && Math.Abs(node.Value - values.At(x)) <= tolerance))
                (failing ??= []).Add(node = decide(x, left, right, worker));
            probe.Check(point, node, worker);
        }
        return failing;
    }

    /// <summary>The self at x, if it takes the bound that binds, or else this amount.</summary>
    private GridNode Try(double x, Binding binding, double amount, GridWorker worker)
    {
        Vec position = run.Grid.At(line, x);
        if (!run.Model.TryBounds(period.Time, new(q.Status, position), q.Option, out var bounds))
            return GridNode.DeadEnd(x);
        amount = binding switch
        {
            Binding.Low => bounds.Low,
            Binding.High => bounds.High,
            _ => double.ClampNative(amount, bounds.Low, bounds.High),
        };
        return new(x, q.Option, new(amount, q.Of(position, worker).At(amount)), bounds) { IsOnlyPeak = true };
    }
}
