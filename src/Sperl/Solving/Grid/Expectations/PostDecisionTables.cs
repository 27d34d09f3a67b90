namespace Sperl;

/// <summary>Builds a period's tables of expectations, for the options whose step splits and where a table pays.</summary>
internal sealed class PostDecisionTables
{
    // With no more outcomes than this, a table saves little, and would blur the jumps that they pass on.
    private const int FewOutcomes = 6;

    // A cell on a lattice has at least this many steps, so that a grid that crowds toward 0 gets a lattice that does too.
    private const int FewestStepsPerCell = 2;

    // The tolerance of a table's mesh, against that of the selves. Actions follow its slopes, which are less accurate than its
    // values. A large model saves time where only values count. By trial.
    private const double ToleranceForSlopes = 0.5;
    private const double ToleranceForValues = 50;

    // Without this limit, the rough solution's tables of values would get almost no added points.
    private const double LoosestTolerance = 0.15;

    private readonly GridIntegrator integrator;
    private readonly StepSplit split;
    private readonly (GridBranch Value, double Probability)[] risk;
    private readonly ITableRows rows;
    private readonly bool mayNeedLattice;

    private PostDecisionTables(
        GridIntegrator integrator,
        (GridBranch Value, double Probability)[] risk,
        StepSplit split,
        ITableRows rows
    )
    {
        this.integrator = integrator;
        this.risk = risk;
        this.split = split;
        this.rows = rows;
        mayNeedLattice = integrator.Future.IsJagged && !AllHaveDensity(risk);
    }

    /// <summary>The table of any rows, over the positions that a declared choice reaches.</summary>
    public static PostDecisionTable? Of(GridIntegrator integrator, int status, int option, ITableRows rows, GridWorker team)
    {
        var sample = new ChoiceSample(integrator.Run, integrator.Time, status, option);
        StepSplit split = integrator.Model.Split(integrator.Time, status, option);
        return new PostDecisionTables(integrator, sample.Risk, split, rows).Over(sample.Reach(), team);
    }

    /// <summary>The tables by status and option. Where one is null, each action is integrated directly.</summary>
    public static PostDecisionTable?[][] Build(GridIntegrator integrator)
    {
        GridDynamics model = integrator.Model;
        var tables = new PostDecisionTable?[model.Statuses][];
        var wanted = new List<Wanted>();
        for (int status = 0; status < model.Statuses; status++)
        {
            var options = model.Options(integrator.Time, status);
            tables[status] = new PostDecisionTable?[options.Length];
            for (int option = 0; option < options.Length; option++)
            {
                if (Pays(integrator, options[option]))
                    wanted.Add(new(status, option, options[option]));
            }
        }

        BranchMeans? shared = model.IsSplit ? new(integrator, new(integrator, wanted.Select(table => table.Risk))) : null;
        PostDecisionTable? BuildOne(GridWorker team, int i)
        {
            var (status, option, risk) = wanted[i];
            if (shared is not null)
                return Of(integrator, status, option, shared.RowsOf(i, model.Split(integrator.Time, status, option)), team);
            if (InferredSplit.Find(new(integrator.Run, integrator.Time, status, option)) is not { } split)
                return null;
            return new PostDecisionTables(
                integrator,
                risk,
                split,
                new BranchMeans(integrator, new(integrator, [risk])).RowsOf(0, split)
            ).Over([split.Reach], team);
        }

        if (shared is not null && wanted is [var first, _, ..])
        {
            StepSplit split = model.Split(integrator.Time, first.Status, first.Option);
            var reach = new ChoiceSample(integrator.Run, integrator.Time, first.Status, first.Option).Reach();
            if (TableGrid.Of(integrator, reach, split, first.Risk) is { } grid)
                shared.Prefill(0, split, grid, integrator.Run.Team);
        }
        PostDecisionTable?[] built = integrator.Run.Team.Divide(wanted.Count, BuildOne);
        foreach (var (table, result) in wanted.Zip(built))
            tables[table.Status][table.Option] = result;
        return tables;
    }

    private static bool Pays(GridIntegrator integrator, (GridBranch Value, double Probability)[] risk)
    {
        if (integrator.Model.HasSecondAmount || integrator.Valuation.IsPersonal || integrator.Valuation.KeepsLotteries)
            return false;
        if (integrator.Future.IsJagged)
            return true;
        int outcomes = 0;
        foreach (var (branch, _) in risk)
            outcomes += branch.Shock.Rule(integrator.Resolution).Values.Length;

        // A concave future has no jumps to blur, and unless ripples grow, a table's own small errors do no harm.
        bool isBenign = integrator.Future.IsConcave && !integrator.MayRipple;
        return integrator.Model.IsSplit
            ? outcomes > FewOutcomes || (outcomes > 1 && isBenign)
            : outcomes > FewOutcomes && (isBenign || !integrator.Resolution.IsCoarsest || AllHaveDensity(risk));
    }

    private static bool AllHaveDensity((GridBranch Value, double Probability)[] risk) =>
        Array.TrueForAll(risk, branch => branch.Value.Shock.HasDensity);

    /// <summary>The table over the positions that choices reach, or null if they reach too little to tabulate.</summary>
    private PostDecisionTable? Over((double Low, double High)[] reach, GridWorker team)
    {
        if (TableGrid.Of(integrator, reach, split, risk) is not var (along, across, narrowest))
            return null;
        var lines = team.Divide(across?.Points.Length ?? 1, (worker, line) =>
            LineAt(across?.Points[line] ?? double.NaN, along, narrowest, worker)
        );
        return split.HasFailed ? null : new(split, along, across, lines, rows.MainColumn, integrator);
    }

    private PostDecisionTable.Line LineAt(double y, double[] along, Func<double, double>? narrowest, GridWorker team)
    {
        GridRun run = integrator.Run;
        bool hasLattice = mayNeedLattice && double.IsNaN(y);
        var source = new TableNodes(rows, y, hasLattice ? LeadsToJagged : null);
        List<GridNode> nodes = source.Along(along, team);
        double share = integrator.Role == SweepRole.Values && run.FavoursSpeed ? ToleranceForValues : ToleranceForSlopes;
        double tolerance = Math.Min(share * run.MeshTolerance, LoosestTolerance);
        Mesh.Adapt(run, nodes, source, new(tolerance, run.TrustsCubics(integrator.MayRipple), narrowest), team);

        var (points, values, breaks) = GridNode.Columns(nodes.AsSpan());
        bool[] isOnLattice = [];
        if (hasLattice && nodes.Exists(node => node.Regime.Binding == Binding.Lattice))
            (points, isOnLattice) = WithLattice(nodes);
        team.Nodes.Recycle(nodes);
        double[][] columns = rows.Width == 1 && points.Length == values.Length ? [values] : source.Columns(points, team);
        Interpolation InterpolationAt(double x) =>
            isOnLattice.Length > 0 && isOnLattice[Array.BinarySearch(points, x)] ? Interpolation.Linear : run.Interpolation;
        return new(points, columns, isOnLattice, new Curve(points, breaks, columns, InterpolationAt));
    }

    private bool LeadsToJagged(double after) =>
        Array.Exists(risk, branch =>
            !branch.Value.Dies
            && Array.Exists(TableGrid.Outcomes(split, branch.Value, after), next =>
                integrator.Future.IsJaggedAt(branch.Value, next.X)
            )
        );

    /// <summary>The points, with even steps within each cell that leads to where the future is jagged.</summary>
    private (double[] Points, bool[] IsOnLattice) WithLattice(List<GridNode> nodes)
    {
        GridRun run = integrator.Run;
        double step = (nodes[^1].X - nodes[0].X) / run.LatticeSteps;
        var points = new List<double>();
        var isOnLattice = new List<bool>();
        for (int i = 0; i < nodes.Count; i++)
        {
            bool isJagged = nodes[i].Regime.Binding == Binding.Lattice;
            double cell = isJagged && !nodes[i].HasBreak && i + 1 < nodes.Count ? nodes[i + 1].X - nodes[i].X : 0;
            int steps = cell > 0 ? Math.Max((int)Math.Ceiling(cell / step), FewestStepsPerCell / run.Looseness) : 1;
            for (int k = 0; k < steps; k++)
            {
                double x = nodes[i].X + cell * k / steps;
                if (k > 0 && !(x > points[^1] && x < nodes[i + 1].X))
                    continue;
                points.Add(x);
                isOnLattice.Add(isJagged);
            }
        }
        return ([.. points], [.. isOnLattice]);
    }

    private sealed record Wanted(int Status, int Option, (GridBranch Value, double Probability)[] Risk);
}
