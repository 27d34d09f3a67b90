namespace Sperl;

/// <summary>
/// Solves a model on a grid under any beliefs, or evaluates a policy on it, by running several of <see cref="GridSweep"/> in step.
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
        preferences = Bind(criterion);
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
    public GridResult Solve(Beliefs beliefs, GridOptions options, CancellationToken cancellation) =>
        GridResult.Of(model, options, Method(beliefs, options), cancellation);

    /// <summary>
    /// The first self's value alone, without the work of estimating its error. It is −∞ if there is no way through.
    /// </summary>
    public double StartValue(Beliefs beliefs, GridOptions options, CancellationToken cancellation)
    {
        var (sweep, isConsistent, hasFixedPoints) = Method(beliefs, options);
        var run = new GridRun(model, model.Grid, options, cancellation)
        {
            IsConsistent = isConsistent,
            HasFixedPoints = hasFixedPoints,
        };
        double value = sweep(run).StartValue;
        return run.HasMissedPeak ? StartValue(beliefs, options with { ScanInterval = 1 }, cancellation) : value;
    }

    public GridResult Evaluate(IPolicy<TState, TAction> policy, GridOptions options, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(policy);
        GivenPolicy given = Given(policy);
        GridAnswer Sweep(GridRun run) => GridAnswer.Of(run, GridSweep.Evaluate(run, Valuation(run), given, SweepRole.Values));
        return GridResult.Of(model, options, new(Sweep, IsConsistent: true, IsPersonal), cancellation);
    }

    /// <summary>A criterion for this model, if it can serve it.</summary>
    private Preferences<TState, TAction> Bind(Criterion given)
    {
        var bound = given.Bind<TState, TAction>(model.Horizon);
        if (model.IsInfinite && bound.Geometric is not { Delta: < 1 })
        {
            throw new SperlException(
                "An infinite horizon needs exponential or quasi-hyperbolic discounting, with delta below 1."
            );
        }
        if ((model.HasWeights || model.HasSecondAmount) && bound.DiscountWeights is null)
            throw new SperlException("A model with weights or a second amount needs a criterion from Criterion.Discounted.");
        return bound;
    }

    private GridMethod Method(Beliefs beliefs, GridOptions options)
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
            return new(run => commits ? Precommitted(run, incumbents) : Naive(run, incumbents), IsConsistent: true, IsPersonal);
        if (reasoning.Believed == criterion)
            return new(run => Sophisticated(run, incumbents), preferences.Geometric?.Beta == 1, IsPersonal);
        var imagined = Bind(reasoning.Believed);
        return new(
            run => Mistaken(run, imagined, commits, incumbents),
            commits || imagined.Geometric?.Beta == 1,
            IsPersonal || imagined.IsPersonal
        );
    }

    private GridAnswer Sophisticated(GridRun run, GivenPolicy? incumbents) =>
        GridAnswer.Of(run, GridSweep.Solve(run, Valuation(run), incumbents));

    /// <summary>Each self responds to the equilibrium of the criterion that it believes the later ones to have.</summary>
    private GridAnswer Mistaken(GridRun run, Preferences<TState, TAction> believed, bool commits, GivenPolicy? incumbents)
    {
        GridValuation own = Valuation(run);
        var imaginedPolicy = new PolicyLine[model.Horizon][][];
        IEnumerable<GridStage> imagined = GridSweep.Solve(run, Valuation(run, believed), incumbents);

        // Under β-δ with one δ, the long-run value of the imagined behaviour serves the real self too.
        bool sharesRows = believed.Geometric is { } other && other.Delta == preferences.Geometric?.Delta;
        IEnumerable<GridStage> perceived = sharesRows
            ? imagined
            : GridSweep.Evaluate(run, own, imagined.Select(stage => stage.Selves), SweepRole.Informs);
        SelfLine[][] Decide(GridStage stage)
        {
            if (commits && stage.Period.Time > 0)
                return stage.Selves;
            imaginedPolicy[stage.Period.Time] = stage.KeepPolicy();
            return GridSelves.Respond(stage.Period, own, incumbents, mayRipple: false);
        }

        static GridStage AsExpected(GridStage stage, SelfLine[][] selves) =>
            new(stage.Period, selves, Array.ConvertAll(selves, lines => Array.ConvertAll(lines, line => line.Values)));

        // The rough solution of a large model is compared by what its selves expect, which saves it a sweep.
        IEnumerable<GridStage> real =
            run.IsRough && run.FavoursSpeed && !commits
                ? perceived.Select(stage => AsExpected(stage, Decide(stage)))
                : GridSweep.Evaluate(run, own, perceived.Select(Decide), SweepRole.Values);
        return commits
            ? GridAnswer.Of(run, real)
            : GridAnswer.Of(run, real, (_, _) => imaginedPolicy) with
            {
                HasRealValues = !(run.IsRough && run.FavoursSpeed),
            };
    }

    private GridAnswer Precommitted(GridRun run, GivenPolicy? incumbents)
    {
        IEnumerable<GridStage> plan = GridSweep.Solve(run, PlannerAt(run, 0, model.Starts[0].Value), incumbents);
        return GridAnswer.Of(run, GridSweep.Evaluate(run, Valuation(run), plan.Select(stage => stage.Selves), SweepRole.Values));
    }

    /// <summary>Each self takes the first step of a plan of its own. Under discounting, the selves of one time share it.</summary>
    private GridAnswer Naive(GridRun run, GivenPolicy? incumbents)
    {
        IEnumerable<GridStage> Plan(GridRun within, int time, GridSite site) =>
            GridSweep.Solve(within, PlannerAt(within, time, site), incumbents).Take(model.Horizon - time);
        SelfLine[][] Decide(int time)
        {
            if (!IsPersonal)
                return Plan(run, time, model.Starts[0].Value).Last().Selves;
            Grid grid = run.Grid;
            GlobalSearch SearchOf(int status, int point)
            {
                GridPeriod period = Plan(run, time, new(status, grid[point])).Last().Period;
                return new(period, period.Q(period.Valuation, status), incumbents);
            }
            GlobalSearch[][] searches =
            [
                .. Enumerable
                    .Range(0, model.Statuses)
                    .Select(status => Enumerable.Range(0, grid.Count).Select(point => SearchOf(status, point)).ToArray()),
            ];
            return GridSelves.ByRule(run, status =>
                (position, worker) => searches[status][grid.Nearest(position)].Best(position, worker)
            );
        }
        PolicyLine[][][] Expected(int time, GridSite site) =>
            [.. new PolicyLine[time][][], .. Plan(run.Afterwards(), time, site).Select(stage => stage.KeepPolicy()).Reverse()];

        var decided = Enumerable.Range(0, model.Horizon).Reverse().Select(Decide);
        return GridAnswer.Of(run, GridSweep.Evaluate(run, Valuation(run), decided, SweepRole.Values), Expected);
    }

    private GridValuation Valuation(GridRun run, Preferences<TState, TAction> of) =>
        of switch
        {
            { Geometric: { } geometric } => new GeometricValuation(geometric.Beta, geometric.Delta),
            { DiscountWeights: { } weights } => new DelayValuation(weights),
            { NeedsLottery: true } => new LotteryValuation<TState, TAction>(model, of, run.IsRough),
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
