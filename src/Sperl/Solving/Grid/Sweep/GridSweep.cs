namespace Sperl;

/// <summary>What the self at a site does, and what that is worth to it.</summary>
internal delegate GridNode GridRule(GridSite site, GridLottery lottery);

/// <summary>The policy that a user supplies, in the solver's numbers. It is null where that policy has no action.</summary>
internal delegate GridChoice? GivenPolicy(int time, GridSite site);

/// <summary>
/// The backward sweep on a grid, one period at a time: <see cref="Enter"/> a period, <see cref="Decide"/> what its selves do,
/// and <see cref="Carry"/> the rows of that, or of what others decided, into the period before. A row holds the
/// numbers from which earlier selves score a state, such as the long-run value under β-δ.
/// </summary>
internal sealed class GridSweep
{
    private readonly GridRun run;
    private readonly GridDynamics model;
    private readonly bool mayRipple;
    private Surface[]? future;

    /// <param name="run">The model and the grid.</param>
    /// <param name="valuation">What the rows mean.</param>
    /// <param name="solves">
    /// Whether the choices that it carries are made by its own rows, and are not given from elsewhere.
    /// </param>
    public GridSweep(GridRun run, GridValuation valuation, bool solves)
    {
        mayRipple = solves && !valuation.IsConsistent;
        this.run = run;
        model = run.Model;
        Valuation = valuation;

        // A number that is carried takes a cubic in each of two periods. The policy and its value stay for every period.
        double perPoint = 72.0 * valuation.Width(model.Horizon - 1) + 100.0 * model.Horizon;
        MemoryBudget.Reserve(
            perPoint * run.Grid.Count * model.Statuses,
            $"This criterion, on {run.Grid.Count:N0} grid points over {model.Horizon:N0} periods,",
            valuation.IsPersonal ? "Use fewer points, or a built-in criterion in place of R and F." : "Use fewer points."
        );
    }

    public GridValuation Valuation { get; }

    public GridPeriod Period { get; private set; } = null!;

    public void Enter(int time) => Period = new(run, Valuation, time, future, mayRipple, Period?.Levels ?? 0);

    /// <summary>The selves of the period, by status and line.</summary>
    public Mesh[][] Decide(GridRule rule)
    {
        Mesh[] Lines(int status)
        {
            Func<double, double>? narrowest =
                mayRipple && !run.HasFixedPoints && Period.IntegratesDirectly(status) ? Narrowest(rule, status) : null;
            double[] points = narrowest is null ? run.Grid.Along.Points : Mesh.Thin(run.Grid.Along.Points, narrowest);
            Mesh Line(int line)
            {
                var mesh = new Mesh(run, points, (lottery, x) => rule(new(status, run.Grid.At(line, x)), lottery));
                mesh.Adapt(run.MeshTolerance, narrowest);
                return mesh;
            }
            return [.. Enumerable.Range(0, run.Grid.Lines).Select(Line)];
        }
        return [.. Enumerable.Range(0, model.Statuses).Select(Lines)];
    }

    /// <summary>Lets each self choose its best by the sweep's own valuation, and smooths the result if selves disagree.</summary>
    public Mesh[][] Solve(GivenPolicy? incumbents)
    {
        Mesh[][] selves = Decide(BestResponse(Valuation, incumbents));
        if (mayRipple)
            PolicySmoothing.Apply(run, selves);
        return selves;
    }

    /// <summary>
    /// The rule by which a self keeps its incumbent unless something beats it, or climbs from it in a local sweep.
    /// </summary>
    public GridRule BestResponse(GridValuation chooser, GivenPolicy? incumbents, bool oneStep = false)
    {
        GridPeriod period = Period;
        return (site, lottery) =>
        {
            GridChoice? incumbent = incumbents?.Invoke(period.Time, site);
            GridNode? best = null;
            int options = model.Options(period.Time, site.Status).Length;
            for (int turn = 0; turn < options; turn++)
            {
                int option = (turn + (incumbent?.Option ?? 0)) % options;
                var (low, high) = model.Bounds(period.Time, site, option);
                Argmax search = period.Search(chooser, site, option, lottery);
                Argmax.Point top = Best(search, low, high, incumbent?.Amount ?? 0, oneStep);
                if (best is null || top.Beats(new(0, best.Value)))
                    best = new(site.Position[0], new(option, top.Action), low, high, top.Value, top.Cliff);
            }
            return best ?? DeadEnd(site);
        };
    }

    /// <summary>The rule by which a self does as it is told.</summary>
    public GridRule Obey(GivenPolicy policy)
    {
        GridPeriod period = Period;
        return (site, lottery) =>
        {
            if (model.Options(period.Time, site.Status).Length == 0 || policy(period.Time, site) is not { } choice)
                return DeadEnd(site);
            var (low, high) = model.Bounds(period.Time, site, choice.Option);
            return new(site.Position[0], choice, low, high, period.Score(Valuation, site, choice, lottery, period.Levels));
        };
    }

    /// <summary>Makes these selves the future of the period before, and returns what their choices are worth to them.</summary>
    public ValueLine[][] Carry(Mesh[][] selves)
    {
        var values = new ValueLine[selves.Length][];
        future = new Surface[selves.Length];
        for (int status = 0; status < selves.Length; status++)
        {
            var lines = selves[status].Select((mesh, line) => CarryLine(mesh, status, line)).ToArray();
            values[status] = Array.ConvertAll(lines, line => line.Values);
            Curve[] rows = Array.ConvertAll(lines, line => line.Rows);
            future[status] = new(run.Grid, rows, Valuation.Width(Period.Time), run.Interpolation);
        }
        return values;
    }

    private static GridNode DeadEnd(GridSite site) => new(site.Position[0], default, 0, 0, double.NegativeInfinity);

    private Argmax.Point Best(Argmax search, double low, double high, double incumbent, bool oneStep)
    {
        Argmax.Point first = search.Try(Math.Clamp(incumbent, low, high));
        if (run.Options.LocalRadius is not { } radius)
            return search.Over(low, high, first);
        return oneStep ? search.Near(low, high, radius, first) : search.Climb(low, high, radius, first, run.Cancellation);
    }

    /// <summary>
    /// The narrowest cell that the period's rule resolves, from a few selves. Near 0, where poles are, it is narrower.
    /// </summary>
    private Func<double, double> Narrowest(GridRule rule, int status)
    {
        double[] all = run.Grid.Along.Points;
        var places = new Axis([.. Enumerable.Range(0, 9).Select(i => all[(all.Length - 1L) * i / 8]).Distinct()]);
        double[] spacings = run.Map(places.Points.Length, (lottery, i) =>
        {
            var site = new GridSite(status, run.Grid.At(run.Grid.Lines / 2, places.Points[i]));
            GridNode node = rule(site, lottery);
            return node.Regime.IsDeadEnd ? 0 : Period.NodeSpacing(site, node.Choice, lottery);
        });
        var spacing = new Spline(places, spacings, Interpolation.Linear);
        return x => Math.Min(1.5 * spacing.At(x), 0.04 * Math.Abs(x));
    }

    private (ValueLine Values, Curve Rows) CarryLine(Mesh mesh, int status, int line)
    {
        var results = run.Map(mesh.Nodes.Length, (lottery, i) => Follow(status, line, mesh.Nodes[i], lottery));
        var values = ValueLine.Of(mesh, Array.ConvertAll(results, result => result.Value));
        double[]?[] rows = Array.ConvertAll(results, result => result.Row);
        return (values, new Curve(values.Points, values.Breaks, rows, run.Interpolation));
    }

    private (double Value, double[]? Row) Follow(int status, int line, GridNode node, GridLottery lottery)
    {
        if (node.Regime.IsDeadEnd)
            return (double.NegativeInfinity, null);
        var site = new GridSite(status, run.Grid.At(line, node.X));
        var result = Period.Follow(site, node.Choice, lottery);
        if (result.Row is not null || node.Choice == node.OwnChoice)
            return result;

        // Smoothing has pushed the action over the edge of what is allowed.
        node.Choice = node.OwnChoice;
        return Period.Follow(site, node.Choice, lottery);
    }
}
