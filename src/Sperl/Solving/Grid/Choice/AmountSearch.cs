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

    // The second solution of a large model is interpolated no better than this.
    private const double ToleranceOfSketch = 1e-4;

    // Scoring a lottery is so dear that even in a small model only one self in this many scans. By trial.
    private const int ScanIntervalOfLotteries = 8;

    // A search by monotonicity cuts the line into so many stretches, which threads can share.
    private const int MonotoneStretches = 4;

    // This is prime to most intervals, so neighbouring lines scan different selves.
    private const long ShiftOfAnchors = 7;

    private readonly NodeSource alone;
    private readonly PeakProbe probe;
    private readonly int stride;
    private readonly int scanInterval;
    private readonly long shift;

    public AmountSearch(GridPeriod period, AmountValues q, GlobalSearch scan, int line, double[] points)
    {
        var values = new LineValues(period, q, line);
        probe = new(values);
        stride = points == period.Run.SparseAlong.Points ? period.Run.Stride : 1;
        bool isOfLotteries = period.Valuation.KeepsLotteries;
        scanInterval =
            isOfLotteries ? period.Run.Options.ScanInterval ?? Math.Max(period.Run.ScanInterval, ScanIntervalOfLotteries)
            : q.MayHaveClosePeaks ? 1
            : period.Run.ScanInterval / stride;
        shift = ShiftOfAnchors * (period.Time + q.Status + line);
        double tolerance =
            period.MayRipple && !isOfLotteries ? ToleranceIfRipplesGrow
            : period.Run.IsSketch ? ToleranceOfSketch
            : ToleranceIfConsistent;
        Monotone = q.MayHaveClosePeaks ? MonotoneSearch.IfItHolds(period, q, line, points) : null;
        alone = new SearchAlone(period.Run.Grid, line, q.Option, scan, Monotone);
        Source = scanInterval > 1 ? new NeighbourSearch(values, tolerance, alone) : alone;
    }

    public MonotoneSearch? Monotone { get; }

    /// <summary>Decides a self between two others.</summary>
    public NodeSource Source { get; }

    /// <summary>The selves at these points, from coarse to fine.</summary>
    public List<GridNode> Along(double[] points, GridWorker team)
    {
        int[] anchors = Anchors(points.Length);
        List<GridNode> nodes = team.Nodes.Borrow(points.Length);
        GridNode unknown = GridNode.DeadEnd(double.NaN);
        team.For(anchors.Length, (worker, i) =>
            nodes.AsSpan()[anchors[i]] = alone.Between(points[anchors[i]], unknown, unknown, worker)
        );
        if (anchors.Length == points.Length)
            return nodes;

        team.ForRanges(anchors.Length - 1, (worker, from, to) =>
            Bisect(nodes.AsSpan(), points, anchors.AsSpan(from..(to + 1)), worker)
        );

        // Where every self has searched in full, starting again would find nothing more.
        if (scanInterval == 1)
            return nodes;
        team.ForRanges(nodes.Count, (worker, from, to) => probe.Check(nodes.AsSpan()[from..to], from * stride, stride, worker));
        for (int i = 1; i + 1 < anchors.Length; i++)
            probe.CheckScans(nodes[anchors[i - 1]], nodes[anchors[i]], nodes[anchors[i + 1]]);
        return nodes;
    }

    /// <summary>The points whose selves search all their amounts: the ends, and some that shift with time and status.</summary>
    private int[] Anchors(int count)
    {
        int interval = Monotone is null ? scanInterval : Math.Max(1, count / MonotoneStretches);
        var anchors = new List<int>(count / interval + 2) { 0 };
        for (int i = 1 + (int)(shift % interval); i < count - 1; i += interval)
            anchors.Add(i);
        anchors.Add(count - 1);
        return [.. anchors];
    }

    /// <summary>Decides the selves between anchors: first the middle one of each stretch, then of each half, and so on.</summary>
    private void Bisect(Span<GridNode> nodes, double[] points, ReadOnlySpan<int> anchors, GridWorker worker)
    {
        using var room = new Borrowed<Gap>(anchors[^1] - anchors[0]);
        Span<Gap> gaps = room.Span;
        int count = 0;
        void Add(Span<Gap> gaps, int left, int right)
        {
            int middle = (left + right) / 2;
            if (middle > left)
                gaps[count++] = new(points[middle], left, middle, right);
        }

        for (int i = 1; i < anchors.Length; i++)
            Add(gaps, anchors[i - 1], anchors[i]);
        int done = 0;
        while (done < count)
        {
            ReadOnlySpan<Gap> level = gaps[done..count];
            Source.Fill(nodes, level, worker);
            done = count;
            foreach (var (_, left, middle, right) in level)
            {
                Add(gaps, left, middle);
                Add(gaps, middle, right);
            }
        }
    }

    /// <summary>The search of a self who has no guess: by monotonicity if that holds, and otherwise by a scan.</summary>
    private sealed class SearchAlone(Grid grid, int line, int option, GlobalSearch scan, MonotoneSearch? monotone) : NodeSource
    {
        public override GridNode Between(double x, in GridNode left, in GridNode right, GridWorker worker)
        {
            Vec position = grid.At(line, x);
            return monotone?.Best(position, left.After, right.After, worker)
                ?? scan.Under(option, position, incumbent: 0, worker);
        }
    }
}
