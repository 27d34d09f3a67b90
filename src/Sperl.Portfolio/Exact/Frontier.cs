namespace Sperl.Portfolio;

/// <summary>How the equilibrium ends for one risk aversion.</summary>
/// <param name="Gamma">γ, in the investor's own sense: constant, or relative to wealth.</param>
/// <param name="TerminalWealth">Under that equilibrium.</param>
public readonly record struct FrontierPoint(double Gamma, TerminalWealth TerminalWealth);

/// <summary>The means and deviations of terminal wealth that equilibria reach as γ varies.</summary>
public static class Frontier
{
    // The search covers a factor of e¹⁶, nine million, on each side of its first guess.
    private const double Reach = 16;
    private const int MostSteps = 40;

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
        WorkerPool.ForAll(all.Length, i => points[i] = new(all[i], EndOf(problem, all[i], cancellation)), cancellation);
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
        Math.Abs(solution.TerminalWealth.StandardDeviation / deviation - 1) <= 1e-3 + solution.GridError;

    internal static PortfolioSolution Nearest(PortfolioProblem problem, double deviation, CancellationToken cancellation) =>
        ExactPortfolio.Solve(problem.WithGamma(NearestGamma(problem, deviation, cancellation)), cancellation: cancellation);

    /// <summary>
    /// Searches in the logarithms, where the deviation is a straight line in γ without bounds: first outward until the target is
    /// passed, then by the Illinois variant of regula falsi.
    /// </summary>
    private static double NearestGamma(PortfolioProblem problem, double deviation, CancellationToken cancellation)
    {
        double tolerance = ExactPortfolio.NeedsGrid(problem.Investor) ? 1e-4 : 1e-10;
        double guess = Math.Log((problem.Investor.RelativeGamma ? problem.Investor.Wealth : 1) / deviation);
        double nearest = guess;
        double nearestMiss = double.PositiveInfinity;
        (double LogGamma, double Miss) Try(double logGamma)
        {
            double reached = EndOf(problem, Math.Exp(logGamma), cancellation).StandardDeviation;
            double miss = Math.Max(-Reach, Math.Log(reached / deviation));
            if (Math.Abs(miss) < nearestMiss)
            {
                nearest = logGamma;
                nearestMiss = Math.Abs(miss);
            }
            return (logGamma, miss);
        }

        var latest = Try(guess);
        var other = latest;
        for (double stride = 1; nearestMiss > tolerance && latest.Miss * other.Miss > 0; stride *= 3)
        {
            if (Math.Abs(latest.LogGamma - guess) >= Reach - 1e-9)
                return Math.Exp(nearest);
            other = latest;
            latest = Try(Math.Clamp(latest.LogGamma + stride * latest.Miss, guess - Reach, guess + Reach));
        }
        for (int step = 0; step < MostSteps && nearestMiss > tolerance; step++)
        {
            if (Math.Abs(latest.LogGamma - other.LogGamma) < tolerance)
                break;
            var next = Try(latest.LogGamma - latest.Miss * (latest.LogGamma - other.LogGamma) / (latest.Miss - other.Miss));
            other = next.Miss * latest.Miss < 0 ? latest : (other.LogGamma, other.Miss / 2);
            latest = next;
        }
        return Math.Exp(nearest);
    }

    /// <summary>On a grid, most of the time goes into the policy, which is not needed here.</summary>
    private static TerminalWealth EndOf(PortfolioProblem problem, double gamma, CancellationToken cancellation) =>
        ExactPortfolio.NeedsGrid(problem.Investor)
            ? WealthSolver.Refine(problem.WithGamma(gamma), cancellation).Sweep.TerminalWealth
            : ExactPortfolio.Solve(problem.WithGamma(gamma), cancellation: cancellation).TerminalWealth;
}
