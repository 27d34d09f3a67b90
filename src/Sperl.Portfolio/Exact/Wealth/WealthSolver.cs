namespace Sperl.Portfolio;

/// <summary>
/// Solves on a grid, when weights depend on wealth. It halves the grid's step until two grids agree, and warns if they never do.
/// It also stops when successive grids begin to differ more. That happens once a grid resolves single rows of a short history:
/// the policy then oscillates in wealth, because an error in a later self's weights moves an earlier self's in first order.
/// A sweep costs periods × points × scenarios × assets, with about a hundred points at first.
/// </summary>
internal sealed class WealthSolver
{
    // Grids that are this many halvings finer than the first are past the stage at which their differences may still grow.
    private const int EarlyHalvings = 2;

    // Steps of the grid's coordinate s, chosen by trial.
    private const double CoarsestStep = 0.16;
    private const double FinestStep = 0.003;
    private const double FirstStepPerPeriod = 0.004;
    private const int MostHalvings = 4;

    // Work is counted, in vectors of outcomes, and not timed, so that results repeat. These take milliseconds and seconds.
    private const double LittleWork = 1e5;
    private const double MostWork = 1.5e8;

    // Rough costs in the same unit: a self's quadratic programmes, one outcome, and one multiplication in a vector loop.
    private const double WorkPerSelf = 30;
    private const double WorkPerOutcome = 1 / 4.0;
    private const double WorkPerProduct = 1 / 16.0;

    // Rough sizes of what is held for each self: two grids, and the policy's knots.
    private const double BytesPerSelf = 400;
    private const double BytesPerWeight = 32;
    private const double UsableMemory = 0.8;

    private readonly PortfolioProblem problem;
    private readonly Scenarios[][] scenarios;
    private readonly WealthGrid grid;
    private readonly CancellationToken cancellation;
    private readonly double firstStep;
    private WealthSweep? coarse;

    public WealthSolver(PortfolioProblem problem, CancellationToken cancellation)
        : this(problem, ScenariosOf(problem, cancellation), target: null, cancellation) { }

    private WealthSolver(PortfolioProblem problem, Scenarios[][] scenarios, double? target, CancellationToken cancellation)
    {
        this.problem = problem;
        this.scenarios = scenarios;
        this.cancellation = cancellation;
        grid = new(problem, cancellation) { Target = target };

        // Each period smooths the kinks that the bounds put in the last one. A short horizon therefore starts on a finer grid,
        // if that is cheap.
        firstStep = Math.Clamp(FirstStepPerPeriod * problem.Investor.Periods, 2 * FinestStep, CoarsestStep);
        while (2 * firstStep <= CoarsestStep && WorkAt(firstStep) > LittleWork)
            firstStep *= 2;
    }

    /// <summary>The cost of <see cref="Coarse"/>, in vectors of outcomes.</summary>
    public double CoarseWork => WorkAt(firstStep);

    /// <summary>Shares the scenarios, which take a while to cluster.</summary>
    public WealthSolver WithGamma(double gamma) => new(problem.WithGamma(gamma), scenarios, grid.Target, cancellation);

    /// <summary>Finds the precommitted plan that steers terminal wealth toward this target, and not the equilibrium.</summary>
    public WealthSolver WithTarget(double target) => new(problem, scenarios, target, cancellation);

    /// <summary>The first grid alone. It is good enough to steer a search.</summary>
    public WealthSweep Coarse()
    {
        if (!FitsInMemory(firstStep / 2))
        {
            throw new SperlException(
                $"Weights that depend on wealth, for {problem.AssetCount:N0} assets and {problem.Investor.Periods:N0} periods, "
                    + "do not fit in memory. Rebalance less often, or use a relative γ without cash flows."
            );
        }
        return coarse ??= SweepAt(firstStep);
    }

    /// <summary>The best sweep, and its largest distance to the grids next to it.</summary>
    public GridResult Refine(GridAccuracy accuracy)
    {
        bool canOscillate = scenarios.Any(groups => groups.Any(group => !group.IsNormal));
        var sweep = Coarse();
        var error = new GridDifference(double.PositiveInfinity, 0, 0);
        double step = firstStep;
        for (int halvings = 0; halvings < MostHalvings && error.Relative > accuracy.Tolerance; halvings++)
        {
            step /= 2;
            if (halvings > 0 && !IsAffordable(step))
                break;
            var finer = SweepAt(step);
            var difference = finer.DifferenceFrom(sweep, accuracy.OfWeights);
            bool isResolved = halvings >= EarlyHalvings || problem.Market.HasFewOutcomes;
            if (canOscillate && isResolved && difference.Relative > error.Relative)
                return new(problem, sweep, difference);
            sweep = finer;
            error = difference;
        }
        return new(problem, sweep, error);
    }

    /// <summary>Solves on the grid that served a nearly equal problem, and takes over its error.</summary>
    public GridResult Like(GridResult similar) => new(problem, SweepAt(similar.Sweep.Step), similar.Error);

    private WealthSweep SweepAt(double step) => new(problem, grid, step, ScenariosAt(step), cancellation);

    private Scenarios[][] ScenariosAt(double step) =>
        Array.ConvertAll(scenarios, groups => Array.ConvertAll(groups, group => group.WithNodeSpacing(grid.NodeSpacing(step))));

    private double SelvesAt(double step) => (double)problem.Investor.Periods * grid.Multiples(step).Length;

    private double WorkAt(double step) =>
        SelvesAt(step)
        * ScenariosAt(step)
            .SelectMany(groups => groups)
            .Sum(group =>
                WorkPerSelf + WorkPerOutcome * group.Count + WorkPerProduct * group.Chances.Length * problem.AssetCount
            );

    private bool IsAffordable(double step) => step >= FinestStep && WorkAt(step) <= MostWork && FitsInMemory(step);

    private bool FitsInMemory(double step)
    {
        double bytes = SelvesAt(step) * problem.Market.Laws.Length * (BytesPerSelf + BytesPerWeight * problem.AssetCount);
        return bytes <= UsableMemory * GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
    }

    private static Scenarios[][] ScenariosOf(PortfolioProblem problem, CancellationToken cancellation) =>
        Array.ConvertAll(problem.Market.Laws, regime => Scenarios.Of(regime, problem, cancellation));
}
