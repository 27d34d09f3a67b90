namespace Sperl.Portfolio;

/// <summary>How the equilibrium ends for one risk aversion.</summary>
/// <param name="Gamma">γ, in the investor's own sense: constant, or relative to wealth.</param>
/// <param name="TerminalWealth">Under that equilibrium.</param>
public readonly record struct FrontierPoint(double Gamma, TerminalWealth TerminalWealth);

/// <summary>The means and deviations of terminal wealth that equilibria reach as γ varies.</summary>
public static class Frontier
{
    // The search covers a factor of e¹⁶, nine million, on each side of its first guess.
    private const double LogRange = 16;

    // Regula falsi needs about ten steps. The cap only stops a search on a jagged function.
    private const int MostSteps = 40;

    // While the target is not yet bracketed, each step is this much bolder than the last. Chosen by trial.
    private const double StrideGrowth = 3;

    // Relative errors in the deviation. The search aims below the grid's own error, or near rounding without a grid.
    private const double GridTolerance = 1e-4;
    private const double ClosedFormTolerance = 1e-10;
    private const double AcceptedError = 1e-3;

    /// <summary>The equilibria for some values of γ, in their order.</summary>
    /// <param name="problem">Everything but γ is kept.</param>
    /// <param name="gammas">By default from 16 times the investor's own down to a quarter of it.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static IReadOnlyList<FrontierPoint> Trace(
        PortfolioProblem problem,
        IEnumerable<double>? gammas = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(problem);
        double[] multiples = [16, 8, 4, 2.8, 2, 1.4, 1, 0.7, 0.5, 0.25];
        double[] all = [.. gammas ?? multiples.Select(multiple => multiple * problem.Investor.Gamma)];
        var points = new FrontierPoint[all.Length];
        WorkerPool.ForAll(
            all.Length,
            i => points[i] = new(all[i], TerminalWealthAt(problem, all[i], cancellation)),
            cancellation
        );
        return points;
    }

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
            FormattableString.Invariant($"No γ gives terminal wealth a standard deviation of {deviation}. ")
                + FormattableString.Invariant(
                    $"In this market and within these bounds, the {(reached < deviation ? "most" : "least")} is {reached:G4}."
                )
        );
    }

    internal static bool Meets(PortfolioSolution solution, double deviation) =>
        Math.Abs(solution.TerminalWealth.StandardDeviation / deviation - 1) <= AcceptedError + solution.GridError;

    internal static PortfolioSolution Nearest(PortfolioProblem problem, double deviation, CancellationToken cancellation) =>
        ExactPortfolio.Solve(problem.WithGamma(NearestGamma(problem, deviation, cancellation)), cancellation: cancellation);

    /// <summary>
    /// Finds the root of log(deviation / target) in log γ, which is linear when there are no bounds: first outward until the
    /// root is bracketed, then by the Illinois variant of regula falsi.
    /// </summary>
    private static double NearestGamma(PortfolioProblem problem, double deviation, CancellationToken cancellation)
    {
        double tolerance = ExactPortfolio.NeedsGrid(problem) ? GridTolerance : ClosedFormTolerance;
        double guess = Math.Log((problem.Investor.RelativeGamma ? problem.Investor.Wealth : 1) / deviation);
        double nearest = guess;
        double leastResidual = double.PositiveInfinity;
        (double LogGamma, double Residual) Try(double logGamma)
        {
            double reached = TerminalWealthAt(problem, Math.Exp(logGamma), cancellation).StandardDeviation;
            double residual = Math.Max(-LogRange, Math.Log(reached / deviation));
            if (Math.Abs(residual) < leastResidual)
            {
                nearest = logGamma;
                leastResidual = Math.Abs(residual);
            }
            return (logGamma, residual);
        }

        var latest = Try(guess);
        var other = latest;
        for (double stride = 1; leastResidual > tolerance && latest.Residual * other.Residual > 0; stride *= StrideGrowth)
        {
            if (Math.Abs(latest.LogGamma - guess) >= LogRange - 1e-9)
                return Math.Exp(nearest);
            other = latest;
            latest = Try(Math.Clamp(latest.LogGamma + stride * latest.Residual, guess - LogRange, guess + LogRange));
        }
        for (int step = 0; step < MostSteps && leastResidual > tolerance; step++)
        {
            if (Math.Abs(latest.LogGamma - other.LogGamma) < tolerance)
                break;
            var next = Try(
                latest.LogGamma - latest.Residual * (latest.LogGamma - other.LogGamma) / (latest.Residual - other.Residual)
            );
            other = next.Residual * latest.Residual < 0 ? latest : (other.LogGamma, other.Residual / 2);
            latest = next;
        }
        return Math.Exp(nearest);
    }

    /// <summary>On a grid this skips building the policy, which takes most of a solve's time.</summary>
    private static TerminalWealth TerminalWealthAt(PortfolioProblem problem, double gamma, CancellationToken cancellation) =>
        ExactPortfolio.NeedsGrid(problem)
            ? WealthSolver.Refine(problem.WithGamma(gamma), cancellation).Sweep.TerminalWealth
            : ExactPortfolio.Solve(problem.WithGamma(gamma), cancellation: cancellation).TerminalWealth;
}
