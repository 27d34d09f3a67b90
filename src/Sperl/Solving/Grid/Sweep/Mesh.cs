namespace Sperl;

/// <summary>
/// The selves along one line of the grid in one period. It starts from the given points, locates the breaks between them, and
/// adds points wherever interpolation would be poor.
/// </summary>
internal sealed class Mesh
{
    private const int Rounds = 7;

    // What is judged of a cell depends on this many cells to either side.
    private const int Reach = 3;

    private readonly GridRun run;
    private readonly Func<GridLottery, double, GridNode> decide;
    private readonly int pointsGiven;
    private PowerTransform? powerLaw;
    private int pass;

    /// <param name="run">The tolerances and the threads.</param>
    /// <param name="points">Where to start.</param>
    /// <param name="decide">What the self at any place on the line does.</param>
    public Mesh(GridRun run, double[] points, Func<GridLottery, double, GridNode> decide)
    {
        this.run = run;
        this.decide = decide;
        pointsGiven = points.Length;
        Nodes = run.Map(points.Length, (lottery, i) => decide(lottery, points[i]));
        GivenNodes = Nodes;
        LargestAmount = Nodes.Max(node => node.Regime.IsDeadEnd ? 0 : Math.Abs(node.Amount));
    }

    public GridNode[] Nodes { get; private set; }

    /// <summary>The nodes at the points that the mesh started from.</summary>
    public GridNode[] GivenNodes { get; }

    public double LargestAmount { get; }

    public double[] Points => Array.ConvertAll(Nodes, node => node.X);

    public double[] Breaks => [.. Nodes.Select(node => node.Break).OfType<double>()];

    /// <summary>Leaves out points that lie too close, as long as a few dozen remain.</summary>
    public static double[] Thin(IReadOnlyList<double> points, Func<double, double> narrowest)
    {
        var kept = new List<double>();
        foreach (double x in points)
        {
            double least = Math.Min(narrowest(x), (points[^1] - points[0]) / 30);
            if (kept.Count == 0 || x == points[^1] || (x - kept[^1] >= least && points[^1] - x >= least / 2))
                kept.Add(x);
        }
        return [.. kept];
    }

    /// <summary>Locates the breaks, and adds points.</summary>
    /// <param name="tolerance">How far two parabolas may differ within a cell, relative to its change in value.</param>
    /// <param name="narrowest">The width below which a cell at some place is not halved, if there is one.</param>
    public void Adapt(double tolerance, Func<double, double>? narrowest = null)
    {
        // Two or three points say nothing of how a function bends.
        int rounds = run.HasFixedPoints || pointsGiven < 4 ? 0 : Rounds;
        LocateBreaks();
        if (rounds > 0 && run.Interpolation == Interpolation.Straightened && Breaks.Length == 0)
        {
            // Values that follow a power law are interpolated exactly, however sharply they bend.
            var transform = PowerTransform.Fit(Points, Array.ConvertAll(Nodes, node => node.Value));
            powerLaw = transform?.IsExact == true ? transform : null;
        }
        for (int round = 0; round < rounds && Refine(tolerance, narrowest); round++)
            LocateBreaks();
    }

    public bool IsConcave()
    {
        double Slope(int cell) => (Nodes[cell + 1].Value - Nodes[cell].Value) / (Nodes[cell + 1].X - Nodes[cell].X);
        return Breaks.Length == 0 && Enumerable.Range(1, Nodes.Length - 2).All(cell => Slope(cell) <= Slope(cell - 1));
    }

    public PolicyLine ToPolicy() =>
        new(
            Points,
            Array.ConvertAll(Nodes, node => node.Amount),
            Breaks,
            [.. Nodes.Where(node => node.Break is not null).Append(Nodes[^1]).Select(node => node.Regime)],
            run.Options.LinearInterpolation ? Interpolation.Linear : Interpolation.Cubic
        );

    /// <summary>
    /// The cells worth another look. The two kinds of pass take turns, so each has seen what is older than two.
    /// </summary>
    private List<int> BeginPass()
    {
        pass++;
        var cells = new List<int>();
        for (int cell = 0; cell + 1 < Nodes.Length; cell++)
        {
            if (Nodes[cell].ChangedInPass >= pass - 2)
                cells.Add(cell);
        }
        return cells;
    }

    private void LocateBreaks()
    {
        var finder = new BreakFinder(run, Nodes, LargestAmount, decide);
        int[] cells = [.. BeginPass().Where(finder.IsSuspect)];
        Insert(cells, run.Map(cells.Length, (lottery, i) => finder.Locate(cells[i], lottery)));
    }

    /// <summary>
    /// Halves the cells in which interpolation is poorest, as far as the budget goes, and says whether there were any.
    /// </summary>
    private bool Refine(double tolerance, Func<double, double>? narrowest)
    {
        int budget = pointsGiven + run.MostAddedPoints - Nodes.Length;
        var poor = new List<(int Cell, double Need)>();
        foreach (int cell in BeginPass())
        {
            double need = Need(cell);
            if (need > tolerance && !(Nodes[cell + 1].X - Nodes[cell].X < narrowest?.Invoke(Nodes[cell].X)))
                poor.Add((cell, need));
        }
        var chosen = poor.Count <= budget ? poor : poor.OrderByDescending(item => item.Need).Take(budget);
        int[] cells = [.. chosen.Select(item => item.Cell).Order()];
        Insert(cells, run.Map(cells.Length, (lottery, i) => new[] { decide(lottery, Middle(cells[i])) }));
        foreach (int cell in cells.Select((cell, before) => cell + before))
            Nodes[cell + 1].IsSearched = Nodes[cell].IsSearched;
        return cells.Length > 0;
    }

    /// <summary>The geometric mean where a cell spans a wide ratio, since values there tend to follow a power law.</summary>
    private double Middle(int cell)
    {
        double left = Nodes[cell].X;
        double right = Nodes[cell + 1].X;
        return left > 0 && right > 2 * left ? Math.Sqrt(left) * Math.Sqrt(right) : (left + right) / 2;
    }

    /// <summary>
    /// How far the two parabolas through a cell disagree at its middle, relative to the change in value or to the amount.
    /// </summary>
    private double Need(int cell)
    {
        GridNode left = Nodes[cell];
        double width = Nodes[cell + 1].X - left.X;
        if (left.Break is not null || left.Regime.IsDeadEnd || width < 1e-9 * Math.Abs(left.X))
            return 0;

        int first = cell;
        int last = cell + 1;
        bool CanGrowDown() => first > 0 && Nodes[first - 1].Break is null;
        if (CanGrowDown())
            first--;
        while (last - first < 3 && last + 1 < Nodes.Length && Nodes[last].Break is null)
            last++;
        while (last - first < 3 && CanGrowDown())
            first--;
        if (last - first < 3)
            return 1;

        ReadOnlySpan<GridNode> four = Nodes.AsSpan(first, 4);
        ReadOnlySpan<double> values = [Straight(four[0]), Straight(four[1]), Straight(four[2]), Straight(four[3])];
        var (valueGap, steepest) = Disagreement(four, values);
        double ofValue = valueGap * width * width / (steepest * width + 1e-9 * Math.Abs(values[cell - first]) + double.Epsilon);
        if (double.IsNaN(ofValue))
            return 1;
        if (left.Regime.IsAtBound)
            return ofValue;
        double amountGap = Disagreement(four, [four[0].Amount, four[1].Amount, four[2].Amount, four[3].Amount]).Gap;
        return Math.Max(ofValue, 5 * amountGap * width * width / left.Scale(LargestAmount));
    }

    private double Straight(GridNode node) => powerLaw?.Apply(node.Value) ?? node.Value;

    private static (double Gap, double Steepest) Disagreement(ReadOnlySpan<GridNode> four, ReadOnlySpan<double> values)
    {
        double first = (values[1] - values[0]) / (four[1].X - four[0].X);
        double second = (values[2] - values[1]) / (four[2].X - four[1].X);
        double third = (values[3] - values[2]) / (four[3].X - four[2].X);
        double gap = (third - second) / (four[3].X - four[1].X) - (second - first) / (four[2].X - four[0].X);
        return (Math.Abs(gap) / 4, Math.Max(Math.Abs(second), Math.Min(Math.Abs(first), Math.Abs(third))));
    }

    private void Insert(int[] cells, GridNode[][] added)
    {
        if (cells.Length == 0)
            return;
        foreach (int cell in cells)
        {
            for (int near = Math.Max(0, cell - Reach); near <= Math.Min(cell + Reach, Nodes.Length - 1); near++)
                Nodes[near].ChangedInPass = pass;
        }
        foreach (GridNode node in added.SelectMany(inCell => inCell))
            node.ChangedInPass = pass;

        var nodes = new List<GridNode>(Nodes.Length + 2 * cells.Length);
        for (int node = 0, next = 0; node < Nodes.Length; node++)
        {
            nodes.Add(Nodes[node]);
            if (next < cells.Length && cells[next] == node)
                nodes.AddRange(added[next++]);
        }
        Nodes = [.. nodes];
    }
}
