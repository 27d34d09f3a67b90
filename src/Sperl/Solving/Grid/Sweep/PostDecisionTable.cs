namespace Sperl;

/// <summary>
/// The expected row of the next period, as a function of the post-decision position. Its grid is the model's own, cut or
/// extended to the positions that the choices reach.
/// </summary>
internal sealed class PostDecisionTable(StepSplit split, Grid grid, Surface rows, bool isConcave)
{
    private const int FillPoints = 8;

    // An expectation over a density has no features much narrower than the density. Finer cells would pick up only its errors.
    private const double CellsPerDeviation = 3;

    private readonly double first = grid.Along.First;
    private readonly double last = grid.Along.Last;
    private readonly Axis? across = grid.Across;

    public StepSplit Split => split;

    public Surface Rows => rows;

    /// <summary>Whether the column that selves choose by has no bumps, which could give Q two peaks close together.</summary>
    public bool IsConcave => isConcave;

    /// <summary>The table for one option, or null if its choices reach too little to tabulate.</summary>
    public static PostDecisionTable? Build(GridRun run, GridPeriod period, int status, int option)
    {
        if (StepSplit.Of(run, period.Time, status, option) is not { } split)
            return null;
        IReadOnlyList<Vec> reached = split.Reached;
        if (reached.Count == 0 || reached.Any(after => after.Length != reached[0].Length))
            return null;
        List<double>[] axes =
        [
            .. Enumerable
                .Range(0, reached[0].Length)
                .Select(i =>
                    Points(
                        run.Grid.Axes[Math.Min(i, run.Grid.Axes.Length - 1)],
                        reached.Min(after => after[i]),
                        reached.Max(after => after[i])
                    )
                ),
        ];
        Func<double, double> narrowest = _ => 0;
        if (axes is [{ Count: >= 4 } only])
        {
            var branches = run.Model.Options(period.Time, status)[option];
            DropPointsThatLeaveTheGrid(run, split, branches.MaxBy(branch => branch.Probability).Value, only);
            if (only.Count >= 4 && branches.All(branch => branch.Value.Shock.HasDensity))
                narrowest = Narrowest(split, [.. branches.Select(branch => branch.Value)], only[0], only[^1]);
            axes[0] = [.. Mesh.Thin(only, narrowest)];
        }
        if (axes.Any(points => points.Count < 4))
            return null;

        var grid = new Grid([.. axes.Select(points => new Axis([.. points]))]);
        int column = period.Valuation.MainColumn(period.Time);
        bool isConcave = grid.Across is null && period.Valuation is DiscountedValuation;
        Curve Line(int line)
        {
            var mesh = new Mesh(run, grid.Along.Points, (lottery, x) =>
            {
                double[]? row = period.ExpectAfter(split, status, option, grid.At(line, x), lottery);
                return new GridNode(x, default, 0, 0, row?[column] ?? double.NegativeInfinity) { Row = row };
            });
            mesh.Adapt(run.MeshTolerance / 2, narrowest);
            isConcave &= mesh.IsConcave();
            return new(mesh.Points, mesh.Breaks, [.. mesh.Nodes.Select(node => node.Row)], run.Interpolation);
        }
        Curve[] lines = [.. Enumerable.Range(0, grid.Lines).Select(Line)];
        return split.HasFailed
            ? null
            : new(split, grid, new Surface(grid, lines, period.Valuation.Width(period.Time + 1), run.Interpolation), isConcave);
    }

    /// <summary>Whether a position lies within the table. Any other is integrated directly.</summary>
    public bool Covers(Vec after) =>
        after[0] >= first
        && after[0] <= last
        && (across is null ? after.Length == 1 : after.Length == 2 && after[1] >= across.First && after[1] <= across.Last);

    /// <summary>The points of an axis between two ends, with even steps over whatever it does not cover.</summary>
    private static List<double> Points(Axis axis, double low, double high)
    {
        if (!(high - low > 1e-6 * Math.Abs(high)))
            return [];

        // An expectation is smoother than what it averages, and the mesh adds points where it is not.
        while (axis.Points.Length > 200)
            axis = axis.Thinned();
        double[] inside = [.. axis.Points.Where(x => x > low && x < high)];
        if (inside.Length < 4)
            return [.. Enumerable.Range(0, 4 * FillPoints).Select(i => low + (high - low) * i / (4 * FillPoints)), high];

        static IEnumerable<double> Fill(double from, double to, double width)
        {
            int steps = (int)Math.Clamp(Math.Abs(to - from) / width, 1, FillPoints);
            return Enumerable.Range(0, steps).Select(i => from + (to - from) * i / steps);
        }
        return
        [
            .. Fill(low, inside[1], inside[2] - inside[1]),
            .. inside[1..^1],
            .. Fill(high, inside[^2], inside[^2] - inside[^3]).Reverse(),
        ];
    }

    /// <summary>
    /// Below the grid there is often a pole, whose huge values would spoil the interpolation of all the others.
    /// </summary>
    private static void DropPointsThatLeaveTheGrid(GridRun run, StepSplit split, GridBranch branch, List<double> points)
    {
        while (points.Count > 0 && Outcomes(split, branch, points[0]).All(outcome => outcome.X < run.Grid.Along.First))
            points.RemoveAt(0);
    }

    /// <summary>The narrowest useful cell at each position, from the shock's standard deviation at the two ends.</summary>
    private static Func<double, double> Narrowest(StepSplit split, GridBranch[] branches, double low, double high)
    {
        double Width(GridBranch branch, double after)
        {
            GridOutcome[] outcomes = Outcomes(split, branch, after);
            static double Mean(GridOutcome[] outcomes) => outcomes.Sum(outcome => outcome.Chance * outcome.X);
            double mean = Mean(outcomes);
            double deviation = Math.Sqrt(outcomes.Sum(outcome => outcome.Chance * Math.Pow(outcome.X - mean, 2)));
            double step = (after == low ? 1e-6 : -1e-6) * (high - low);
            double speed = Math.Abs((Mean(Outcomes(split, branch, after + step)) - mean) / step);
            return Math.Min(deviation / speed / CellsPerDeviation, high - low);
        }
        double atLow = branches.Min(branch => Width(branch, low));
        double atHigh = branches.Min(branch => Width(branch, high));
        return after => double.IsFinite(atLow + atHigh) ? atLow + (atHigh - atLow) * (after - low) / (high - low) : 0;
    }

    private static GridOutcome[] Outcomes(StepSplit split, GridBranch branch, double after)
    {
        var outcomes = new GridOutcome[branch.Shock.Start.Values.Length];
        split.Expand(after, branch.Status, branch.Shock.Start, outcomes);
        return outcomes;
    }
}
