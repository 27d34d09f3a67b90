namespace Sperl;

/// <summary>
/// Solves a model on a grid under any beliefs, or evaluates a policy on it, by running <see cref="GridSweep"/>s in step.
/// </summary>
internal sealed class GridSolver<TState, TAction>
{
    private readonly GridDynamics<TState, TAction> model;
    private readonly Criterion criterion;
    private readonly Preferences<TState, TAction> preferences;

    public GridSolver(GridDynamics<TState, TAction> model, Criterion criterion)
    {
        ArgumentNullException.ThrowIfNull(criterion);
        this.model = model;
        this.criterion = criterion;
        preferences = criterion.Bind<TState, TAction>(model.Horizon);
    }

    public bool IsPersonal => preferences.IsPersonal;

    public GivenPolicy Given(IPolicy<TState, TAction> policy) =>
        (time, site) =>
        {
            try
            {
                return model.ChoiceOf(time, site, policy.Act(time, model.StateOf(site)));
            }
            catch (DeadEndException)
            {
                return null;
            }
        };

    public GridValuation Valuation(GridRun run) => Valuation(run, preferences);

    /// <summary>The answer under these beliefs, with an estimate of its error.</summary>
    public GridResult Solve(Beliefs beliefs, GridOptions options, CancellationToken cancellation)
    {
        var (sweep, hasFixedPoints) = Method(beliefs, options);
        return GridResult.Of(new GridRun(model, model.Grid, options, cancellation) { HasFixedPoints = hasFixedPoints }, sweep);
    }

    /// <summary>
    /// The first self's value alone, without the work of estimating its error. It is −∞ if there is no way through.
    /// </summary>
    public double StartValue(Beliefs beliefs, GridOptions options, CancellationToken cancellation)
    {
        var (sweep, hasFixedPoints) = Method(beliefs, options);
        return sweep(new GridRun(model, model.Grid, options, cancellation) { HasFixedPoints = hasFixedPoints }).StartValue;
    }

    public GridResult Evaluate(IPolicy<TState, TAction> policy, GridOptions options, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(policy);
        GivenPolicy given = Given(policy);
        GridAnswer Sweep(GridRun run)
        {
            var real = new GridSweep(run, Valuation(run), solves: false);
            return Play(run, real, _ => real.Decide(real.Obey(given)), isConsistent: true);
        }
        return GridResult.Of(new GridRun(model, model.Grid, options, cancellation) { HasFixedPoints = IsPersonal }, Sweep);
    }

    private static PolicyLine[][] ToPolicy(Mesh[][] selves) =>
        Array.ConvertAll(selves, lines => Array.ConvertAll(lines, line => line.ToPolicy()));

    private (Func<GridRun, GridAnswer> Sweep, bool HasFixedPoints) Method(Beliefs beliefs, GridOptions options)
    {
        ArgumentNullException.ThrowIfNull(beliefs);
        GivenPolicy? incumbents = options.InitialPolicy switch
        {
            null => null,
            IPolicy<TState, TAction> initial => Given(initial),
            _ => throw new SperlException("InitialPolicy is a policy for a ContinuousModel. Leave it out for a GridModel."),
        };
        Reasoning reasoning = beliefs.Under(criterion);
        bool commits = reasoning.Kind == ReasoningKind.Commitment;
        if (reasoning.Plans && preferences.IsNonlinear)
        {
            throw new SperlException(
                $"A {beliefs} self has no Bellman equation under a criterion with a G, such as mean-variance. "
                    + "Use sophisticated or partly naive beliefs."
            );
        }
        if (commits && IsPersonal && model.Starts.Length > 1)
        {
            throw new SperlException(
                "Under a criterion with an R or F, each start has a plan of its own. Solve for one start at a time."
            );
        }
        if (reasoning.Believed is null)
            return (run => commits ? Precommitted(run, incumbents) : Naive(run, incumbents), IsPersonal);
        if (reasoning.Believed == criterion)
            return (run => Sophisticated(run, incumbents), IsPersonal);
        var imagined = reasoning.Believed.Bind<TState, TAction>(model.Horizon);
        return (run => Mistaken(run, imagined, commits, incumbents), IsPersonal || imagined.IsPersonal);
    }

    private GridAnswer Sophisticated(GridRun run, GivenPolicy? incumbents)
    {
        var real = new GridSweep(run, Valuation(run), solves: true);
        return Play(run, real, _ => real.Solve(incumbents), real.Valuation.IsConsistent);
    }

    /// <summary>Each self responds to the equilibrium of the criterion that it believes the later ones to have.</summary>
    private GridAnswer Mistaken(GridRun run, Preferences<TState, TAction> believed, bool commits, GivenPolicy? incumbents)
    {
        GridValuation own = Valuation(run);
        var imagined = new GridSweep(run, Valuation(run, believed), solves: true);

        // Under β-δ with one δ, the long-run value of the imagined behaviour serves the real self too.
        bool sharesRows = believed.Geometric is { } other && other.Delta == preferences.Geometric?.Delta;
        GridSweep perceived = sharesRows ? imagined : new GridSweep(run, own, solves: false);
        var imaginedPolicy = new PolicyLine[model.Horizon][][];
        Mesh[][] Decide(int time)
        {
            imagined.Enter(time);
            if (!sharesRows)
                perceived.Enter(time);
            Mesh[][] expected = imagined.Solve(incumbents);
            Mesh[][] selves = commits && time > 0 ? expected : perceived.Decide(perceived.BestResponse(own, incumbents));
            imagined.Carry(expected);
            if (!sharesRows)
                perceived.Carry(expected);
            imaginedPolicy[time] = ToPolicy(expected);
            return selves;
        }

        var real = new GridSweep(run, own, solves: false);
        return commits
            ? Play(run, real, Decide, isConsistent: true)
            : Play(run, real, Decide, imagined.Valuation.IsConsistent, (_, _) => imaginedPolicy);
    }

    private GridAnswer Precommitted(GridRun run, GivenPolicy? incumbents)
    {
        var planner = new GridSweep(run, PlannerAt(run, 0, model.Starts[0].Value), solves: true);
        Mesh[][] Decide(int time)
        {
            planner.Enter(time);
            Mesh[][] selves = planner.Solve(incumbents);
            planner.Carry(selves);
            return selves;
        }
        return Play(run, new GridSweep(run, Valuation(run), solves: false), Decide, isConsistent: true);
    }

    /// <summary>
    /// Each self takes the first step of a plan of its own. Under discounting, the selves of one time share it.
    /// </summary>
    private GridAnswer Naive(GridRun run, GivenPolicy? incumbents)
    {
        (GridSweep Sweep, PolicyLine[][][] Later) Plan(GridRun within, int time, GridSite site)
        {
            var planner = new GridSweep(within, PlannerAt(within, time, site), solves: true);
            var later = new PolicyLine[model.Horizon][][];
            for (int period = model.Horizon - 1; period > time; period--)
            {
                planner.Enter(period);
                Mesh[][] selves = planner.Solve(incumbents);
                planner.Carry(selves);
                later[period] = ToPolicy(selves);
            }
            planner.Enter(time);
            return (planner, later);
        }

        var real = new GridSweep(run, Valuation(run), solves: false);
        Mesh[][] Decide(int time)
        {
            Grid grid = run.Grid;
            GridRule[] rules =
            [
                .. Enumerable
                    .Range(0, IsPersonal ? model.Statuses * grid.Count : 1)
                    .Select(self => Plan(run, time, new(self / grid.Count, grid[self % grid.Count])).Sweep)
                    .Select(planner => planner.BestResponse(planner.Valuation, incumbents)),
            ];
            return real.Decide(
                (site, lottery) => rules[IsPersonal ? site.Status * grid.Count + grid.Nearest(site.Position) : 0](site, lottery)
            );
        }
        return Play(run, real, Decide, isConsistent: true, (time, site) => Plan(run.Afterwards(), time, site).Later);
    }

    /// <summary>Evaluates what the selves decide, period by period.</summary>
    /// <param name="run">The grid.</param>
    /// <param name="real">The sweep that carries what really happens.</param>
    /// <param name="decide">The selves of a period.</param>
    /// <param name="isConsistent">Whether the selves that others reckon with all agree.</param>
    /// <param name="expects">What a self expects of later periods, or null if it is right.</param>
    private GridAnswer Play(
        GridRun run,
        GridSweep real,
        Func<int, Mesh[][]> decide,
        bool isConsistent,
        Func<int, GridSite, PolicyLine[][][]>? expects = null
    )
    {
        var periods = new PolicyLine[model.Horizon][][];
        var values = new ValueTable(run);
        ValueTable perceived = expects is null ? values : new ValueTable(run);
        for (int time = model.Horizon - 1; time >= 0; time--)
        {
            real.Enter(time);
            Mesh[][] selves = decide(time);
            values.Periods[time] = real.Carry(selves);
            periods[time] = ToPolicy(selves);
            if (expects is not null)
            {
                perceived.Periods[time] = Array.ConvertAll(selves, lines =>
                    Array.ConvertAll(lines, mesh => ValueLine.Of(mesh, Array.ConvertAll(mesh.Nodes, node => node.Value)))
                );
            }
            run.Report(1 - (double)time / model.Horizon);
        }

        var policy = new PolicyTable(model, run.Grid, periods);
        PolicyTable Plan(int time, GridSite site) =>
            expects is null ? policy : new(model, run.Grid, [.. periods[..(time + 1)], .. expects(time, site)[(time + 1)..]]);
        return new(policy, values, perceived, Plan, isConsistent);
    }

    private GridValuation Valuation(GridRun run, Preferences<TState, TAction> of) =>
        of switch
        {
            { Geometric: { } geometric } => new GeometricValuation(geometric.Beta, geometric.Delta),
            { DiscountWeights: { } weights } => new DelayValuation(weights),
            _ => new OutlookValuation<TState, TAction>(model, run.Grid, of),
        };

    private GridValuation PlannerAt(GridRun run, int time, GridSite site) =>
        preferences.DiscountWeights is { } weights
            ? new PlannerValuation(weights, time)
            : new OutlookValuation<TState, TAction>(model, run.Grid, preferences, new(time, model.StateOf(site)));
}

internal static class GridSolver
{
    public static GridSolver<TState, TAction> Solver<TState, TAction>(
        this GridDynamics<TState, TAction> model,
        Criterion criterion
    ) => new(model, criterion);
}
