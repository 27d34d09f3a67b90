namespace Sperl.Portfolio;

/// <summary>How the equilibrium ends for one risk aversion.</summary>
/// <param name="Gamma">γ, in the investor's own sense: constant, or relative to wealth.</param>
/// <param name="TerminalWealth">Under that equilibrium.</param>
public readonly record struct FrontierPoint(double Gamma, TerminalWealth TerminalWealth);

/// <summary>The means and deviations of terminal wealth that equilibria reach as γ varies.</summary>
public static class Frontier
{
    // The relative error in the deviation that still counts as meeting a target, beyond the grid's own.
    private const double AcceptedError = 1e-3;

    // Of the investor's own γ. They are closest together around it.
    private static readonly double[] Multiples = [16, 8, 4, 2.8, 2, 1.4, 1, 0.7, 0.5, 0.25];

    /// <summary>The equilibria for some values of γ, in their order.</summary>
    /// <param name="problem">Everything but γ is kept.</param>
    /// <param name="gammas">By default from 16 times the investor's own down to a quarter of it.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static IReadOnlyList<FrontierPoint> Trace(
        PortfolioProblem problem,
        IEnumerable<double>? gammas = null,
        CancellationToken cancellation = default
    ) => Points(problem, gammas, solver => solver.Refine(GridAccuracy.Policy with { OfWeights = false }).Sweep, cancellation);

    /// <summary>
    /// As <see cref="Trace"/> with its default values of γ, but on the first grid of wealth alone where one is needed. It is
    /// several times faster, and good enough for a chart.
    /// </summary>
    public static IReadOnlyList<FrontierPoint> Sketch(PortfolioProblem problem, CancellationToken cancellation = default) =>
        Points(problem, gammas: null, solver => solver.Coarse(), cancellation);

    /// <summary>
    /// The equilibrium whose terminal wealth has this standard deviation. The investor's own γ is ignored, and the one that is
    /// found is in the solution's <see cref="PortfolioSolution.Problem"/>.
    /// </summary>
    /// <exception cref="SperlException">No γ gives that deviation. The message names the nearest that one does.</exception>
    public static PortfolioSolution AtDeviation(
        PortfolioProblem problem,
        double deviation,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(problem);
        var nearest = Nearest(problem, Require.Positive(deviation), cancellation);
        if (Meets(nearest, deviation))
            return nearest;
        double reached = nearest.TerminalWealth.StandardDeviation;
        throw new SperlException(
            $"No γ gives terminal wealth a standard deviation of {MoneyText.Of(deviation)}. "
                + $"In this market and within these bounds, "
                + $"the {(reached < deviation ? "most" : "least")} is {MoneyText.Of(reached)}."
        );
    }

    internal static bool Meets(PortfolioSolution solution, double deviation) =>
        Math.Abs(solution.TerminalWealth.StandardDeviation / deviation - 1) <= AcceptedError + solution.GridError;

    internal static PortfolioSolution Nearest(PortfolioProblem problem, double deviation, CancellationToken cancellation)
    {
        // A relative γ is divided by wealth, of which a saver has about half of all that is paid in.
        double unit = problem.Investor.RelativeGamma ? problem.Investor.Wealth + problem.CashFlows.PeakPaidIn / 2 : 1;
        var search = new DeviationSearch(deviation, guess: unit / deviation);
        if (ExactPortfolio.NeedsGrid(problem))
            return search.OnGrid(new WealthSolver(problem, cancellation).WithGamma, GridAccuracy.Policy).Result.ToSolution();

        PortfolioSolution Solve(double gamma) => ExactPortfolio.Solve(problem.WithGamma(gamma), cancellation: cancellation);
        return Solve(search.InClosedForm(gamma => Solve(gamma).TerminalWealth.StandardDeviation));
    }

    private static FrontierPoint[] Points(
        PortfolioProblem problem,
        IEnumerable<double>? gammas,
        Func<WealthSolver, WealthSweep> onGrid,
        CancellationToken cancellation
    )
    {
        ArgumentNullException.ThrowIfNull(problem);
        double[] all = [.. gammas ?? Multiples.Select(multiple => multiple * problem.Investor.Gamma)];
        var solver = ExactPortfolio.NeedsGrid(problem) ? new WealthSolver(problem, cancellation) : null;
        TerminalWealth At(double gamma) =>
            solver is null
                ? ExactPortfolio.Solve(problem.WithGamma(gamma), cancellation: cancellation).TerminalWealth
                : onGrid(solver.WithGamma(gamma)).TerminalWealth;

        var points = new FrontierPoint[all.Length];
        WorkerPool.ForAll(all.Length, i => points[i] = new(all[i], At(all[i])), cancellation);
        return points;
    }
}
