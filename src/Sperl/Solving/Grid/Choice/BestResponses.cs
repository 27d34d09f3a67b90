namespace Sperl;

/// <summary>The best responses along one line of the grid: the best amount under each option, and then the best option.</summary>
internal sealed class BestResponses : NodeSource
{
    private readonly GridRun run;
    private readonly GlobalSearch scan;
    private readonly int line;
    private readonly double[] points;
    private readonly AmountSearch[] searches;

    // With several options, the best under each at the given points. The losers there guide the search between them.
    private readonly List<GridNode>[] byOption;

    /// <summary>Solves the selves at the given points.</summary>
    public BestResponses(GridPeriod period, AmountValues[] q, GlobalSearch scan, int line, double[] points, GridWorker team)
    {
        run = period.Run;
        this.scan = scan;
        this.line = line;
        this.points = points;
        searches = scan.NeedsIncumbent ? [] : Array.ConvertAll(q, option => new AmountSearch(period, option, scan, line, points));
        byOption = Array.ConvertAll(searches, search => search.Along(points, team));
        Nodes = searches.Length switch
        {
            0 => [.. team.Map(points.Length, (worker, i) => scan.Best(run.Grid.At(line, points[i]), worker))],
            1 => byOption[0],
            _ => [.. points.Select((_, i) => byOption.Select(nodes => nodes[i]).Aggregate(Better))],
        };
    }

    /// <summary>The selves of the line. They are the caller's to refine and smooth.</summary>
    public List<GridNode> Nodes { get; }

    /// <summary>Decides more of them. With only one option there is nothing to compare.</summary>
    public NodeSource Source => searches is [var only] ? only.Source : this;

    public override GridNode Between(double x, in GridNode left, in GridNode right, GridWorker worker)
    {
        if (searches.Length == 0)
            return scan.Best(run.Grid.At(line, x), worker);

        int cell = Curve.PieceAt(points, x) - 1;
        GridNode best = GridNode.DeadEnd(x);
        for (int option = 0; option < searches.Length; option++)
        {
            GridNode below = left.Regime.Option == option ? left : byOption[option][cell];
            GridNode above = right.Regime.Option == option ? right : byOption[option][cell + 1];
            best = Better(best, searches[option].Source.Between(x, below, above, worker));
        }
        return best;
    }

    /// <summary>The finished line. Between selves on a lattice, it has every switch from one of its points to another.</summary>
    public SelfLine ToSelves()
    {
        SelfLine selves = SelfLine.Of(Nodes.AsSpan(), run.Options.LinearInterpolation);
        return selves.Policy.HasLattice ? UpperEnvelope.Complete(selves, Nodes, option => searches[option].Monotone!) : selves;
    }

    private static GridNode Better(GridNode best, GridNode other) => Candidate.Beats(other.Value, best.Value) ? other : best;
}
