namespace Sperl;

/// <summary>
/// The best amounts under one option along a line of the grid. A few selves search all their amounts. Each of the others stands
/// between two that are solved, and takes the cheapest search that the evidence allows:
/// <list type="bullet">
/// <item>Newton's method from their amounts, if both found Q concave;</item>
/// <item>the post-decision positions between theirs, if the best position is known to rise with the state;</item>
/// <item>otherwise a scan of its own.</item>
/// </list>
/// </summary>
internal sealed class AmountSearch
{
    // The relative error that Newton's method may leave. When selves agree, it costs earlier ones only in second order.
    private const double ToleranceIfConsistent = 1e-6;
    private const double ToleranceIfRipplesGrow = 1e-9;

    // Scoring a lottery is so dear that even in a small model only one self in this many scans. By trial.
    private const int ScanIntervalOfLotteries = 8;

    // A search by monotonicity cuts the line into so many stretches, which threads can share.
    private const int MonotoneStretches = 4;

    private readonly GridDynamics model;
    private readonly Grid grid;
    private readonly int time;
    private readonly AmountValues q;
    private readonly GlobalSearch scan;
    private readonly PeakProbe probe;
    private readonly int line;
    private readonly int stride;
    private readonly int scanInterval;
    private readonly double tolerance;

    public AmountSearch(GridPeriod period, AmountValues q, GlobalSearch scan, int line, double[] points)
    {
        (model, grid, time) = (period.Run.Model, period.Run.Grid, period.Time);
        this.q = q;
        this.scan = scan;
        this.line = line;
        probe = new(period, q, line);
        stride = points == period.Run.SparseAlong.Points ? period.Run.Stride : 1;
        bool isOfLotteries = period.Valuation.KeepsLotteries;
        scanInterval =
            isOfLotteries ? period.Run.Options.ScanInterval ?? Math.Max(period.Run.ScanInterval, ScanIntervalOfLotteries)
            : q.MayHaveClosePeaks ? 1
            : period.Run.ScanInterval / stride;
        tolerance = period.MayRipple && !isOfLotteries ? ToleranceIfRipplesGrow : ToleranceIfConsistent;
        Monotone = q.MayHaveClosePeaks ? MonotoneSearch.IfItHolds(period, q, line, points) : null;
    }

    public MonotoneSearch? Monotone { get; }

    /// <summary>The selves at these points, from coarse to fine.</summary>
    public List<GridNode> Along(double[] points, GridWorker team)
    {
        int[] anchors = Anchors(points.Length);
        List<GridNode> nodes = team.BorrowNodes(points.Length);
        GridNode unknown = GridNode.DeadEnd(double.NaN);
        team.For(anchors.Length, (worker, i) =>
            Mesh.Span(nodes)[anchors[i]] = Between(points[anchors[i]], unknown, unknown, worker)
        );
        if (anchors.Length == points.Length)
            return nodes;

        team.For(anchors.Length - 1, (worker, i) => Fill(Mesh.Span(nodes), points, anchors[i], anchors[i + 1], worker));
        for (int i = 1; i + 1 < anchors.Length; i++)
            probe.CheckScans(nodes[anchors[i - 1]], nodes[anchors[i]], nodes[anchors[i + 1]]);
        return nodes;
    }

    /// <inheritdoc cref="NodeBetween"/>
    public GridNode Between(double x, in GridNode left, in GridNode right, GridWorker worker)
    {
        Vec position = grid.At(line, x);
        if (
            scanInterval > 1
            && left.IsOnlyPeak
            && right.IsOnlyPeak
            && TryNewton(position, left, right, worker, out GridNode node)
        )
        {
            return node;
        }
        return Monotone?.Best(position, left.After, right.After, worker) ?? scan.Under(q.Option, position, incumbent: 0, worker);
    }

    /// <summary>The points whose selves search all their amounts: the ends, and some that shift with time and status.</summary>
    private int[] Anchors(int count)
    {
        // A step of 7 is prime to most intervals, so neighbouring lines scan different selves.
        int interval = Monotone is null ? scanInterval : Math.Max(1, count / MonotoneStretches);
        var anchors = new List<int>(count / interval + 2) { 0 };
        for (int i = 1 + (int)(7L * (time + q.Status + line) % interval); i < count - 1; i += interval)
            anchors.Add(i);
        anchors.Add(count - 1);
        return [.. anchors];
    }

    private void Fill(Span<GridNode> nodes, double[] points, int from, int to, GridWorker worker)
    {
        if (to - from < 2)
            return;
        int middle = (from + to) / 2;
        nodes[middle] = Between(points[middle], nodes[from], nodes[to], worker);
        probe.Check(middle * stride, nodes[middle], worker);
        Fill(nodes, points, from, middle, worker);
        Fill(nodes, points, middle, to, worker);
    }

    private bool TryNewton(in Vec position, in GridNode left, in GridNode right, GridWorker worker, out GridNode node)
    {
        double x = position[0];
        if (model.TryBounds(time, new(q.Status, position), q.Option, out var bounds))
        {
            double guess =
                left.Regime != right.Regime || !left.Regime.IsAtBound
                    ? left.Amount + (right.Amount - left.Amount) * (x - left.X) / (right.X - left.X)
                : left.Regime.Binding == Binding.Low ? bounds.Low
                : bounds.High;
            double range = bounds.High - bounds.Low;
            double size = double.MaxNative(Math.Abs(left.Amount), Math.Abs(right.Amount));
            double scale = size > 0 && size < range ? size : range;
            AmountValues.Objective objective = q.Of(position, worker);
            if (NewtonSearch.TryFrom(ref objective, guess, bounds, scale, tolerance, out Candidate peak))
            {
                node = new(x, q.Option, peak, bounds) { IsOnlyPeak = true };
                return true;
            }
        }
        node = default;
        return false;
    }
}
