namespace Sperl.Portfolio;

/// <summary>
/// The equilibrium when weights depend on wealth. It halves the grid's step until two grids agree, and warns if they never do.
/// It also stops when successive grids begin to differ more. That happens once a grid resolves single rows of a short history:
/// the policy then oscillates in wealth, because an error in a later self's weights moves an earlier self's in first order.
/// A sweep costs periods × points × scenarios × assets, with about a hundred points at first.
/// </summary>
internal static class WealthSolver
{
    // Relative changes between two grids. Refinement ends below the first, and there is a warning above the second.
    private const double Tolerance = 3e-4;
    private const double WarningThreshold = 2e-3;

    // Steps of the grid's coordinate s, chosen by trial.
    private const double CoarsestStep = 0.16;
    private const double FinestStep = 0.003;
    private const double FirstStepPerPeriod = 0.004;
    private const int MostHalvings = 4;

    // Work is counted in spline evaluations, and not timed, so that results repeat. These take milliseconds and seconds.
    private const double LittleWork = 1e5;
    private const double MostWork = 1.5e8;

    // Rough costs in the same unit: a self's quadratic programmes, and one multiplication in a vector loop.
    private const double WorkPerSelf = 30;
    private const double WorkPerProduct = 1 / 16.0;

    // Rough sizes of what is held for each self: two grids, and the policy's knots.
    private const double BytesPerSelf = 400;
    private const double BytesPerWeight = 32;
    private const double UsableMemory = 0.8;

    public static PortfolioSolution Solve(PortfolioProblem problem, CancellationToken cancellation)
    {
        var (sweep, error) = Refine(problem, cancellation);
        return new(problem, sweep.Policy(), sweep.TerminalWealth) { GridError = error, Warnings = Warnings(sweep, error) };
    }

    /// <summary>The best sweep, and its largest distance to the grids next to it.</summary>
    public static (WealthSweep Sweep, double Error) Refine(PortfolioProblem problem, CancellationToken cancellation)
    {
        var grid = new WealthGrid(problem, cancellation);
        Scenarios[][] scenarios = Array.ConvertAll(problem.Market.Laws, regime => Scenarios.Of(regime, problem, cancellation));
        Scenarios[][] ScenariosAt(double step) =>
            Array.ConvertAll(scenarios, groups =>
                Array.ConvertAll(groups, group => group.WithNodeSpacing(grid.NodeSpacing(step)))
            );
        double SelvesAt(double step) => (double)problem.Investor.Periods * grid.Points(step).Length;
        double WorkAt(double step)
        {
            var groups = ScenariosAt(step).SelectMany(groups => groups);
            return SelvesAt(step)
                * groups.Sum(group => WorkPerSelf + group.Count + WorkPerProduct * group.Chances.Length * problem.AssetCount);
        }
        bool IsAffordable(double step) => step >= FinestStep && WorkAt(step) <= MostWork && FitsInMemory(problem, SelvesAt(step));

        // Each period smooths the kinks that the bounds put in the last one. A short horizon therefore starts on a finer grid,
        // if that is cheap.
        double step = Math.Clamp(FirstStepPerPeriod * problem.Investor.Periods, 2 * FinestStep, CoarsestStep);
        while (2 * step <= CoarsestStep && WorkAt(step) > LittleWork)
            step *= 2;
        if (!FitsInMemory(problem, SelvesAt(step / 2)))
        {
            throw new SperlException(
                $"Weights that depend on wealth, for {problem.AssetCount:N0} assets and {problem.Investor.Periods:N0} periods, "
                    + "do not fit in memory. Rebalance less often, or use a relative γ without contributions."
            );
        }

        bool canOscillate = scenarios.Any(groups => groups.Any(group => !group.IsNormal));
        var sweep = new WealthSweep(problem, grid, step, ScenariosAt(step), cancellation);
        double error = double.PositiveInfinity;
        for (int halvings = 0; halvings < MostHalvings && error > Tolerance; halvings++)
        {
            step /= 2;
            if (halvings > 0 && !IsAffordable(step))
                break;
            var finer = new WealthSweep(problem, grid, step, ScenariosAt(step), cancellation);
            double distance = finer.DistanceTo(sweep);
            if (canOscillate && distance > error)
                return (sweep, distance);
            sweep = finer;
            error = distance;
        }
        return (sweep, error);
    }

    private static bool FitsInMemory(PortfolioProblem problem, double selves)
    {
        double bytes = selves * problem.Market.Laws.Length * (BytesPerSelf + BytesPerWeight * problem.AssetCount);
        return bytes <= UsableMemory * GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
    }

    private static List<string> Warnings(WealthSweep sweep, double error)
    {
        var warnings = new List<string>();
        if (error > WarningThreshold)
        {
            warnings.Add(
                $"The result is approximate: it still moved by {100 * error:F1} % when the grid of wealth was last refined. "
                    + "That happens when one period can take most of wealth, or has few outcomes. "
                    + "Use more periods or a tighter leverage cap."
            );
        }
        if (sweep.UnconvergedCount > 0)
        {
            warnings.Add(
                $"The search for the best weights did not settle for {sweep.UnconvergedCount:N0} pairs of period and wealth."
            );
        }
        return warnings;
    }
}
