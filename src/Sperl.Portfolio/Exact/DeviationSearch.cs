namespace Sperl.Portfolio;

/// <summary>
/// Finds the positive parameter, such as γ, at which a standard deviation that falls with it meets a target. It works in
/// logarithms, where the two are linear when there are no bounds: first outward until the root is bracketed, then by the Illinois
/// variant of regula falsi. If the target is out of reach, the nearest trial is the answer.
/// </summary>
internal sealed class DeviationSearch(double target, double guess)
{
    // The search covers a factor of e¹⁶, nine million, on each side of its guess.
    private const double LogRange = 16;

    // Regula falsi needs about ten steps. The cap only stops a search on a jagged function.
    private const int MostSteps = 40;

    // While the target is not yet bracketed, each step is this much bolder than the last. Chosen by trial.
    private const double StrideGrowth = 3;

    // Relative errors in the deviation. The search aims at a third of the grid's own tolerance, or near rounding without a grid.
    private const double ShareOfGridTolerance = 1 / 3.0;
    private const double ClosedFormTolerance = 1e-10;

    // A trial whose logarithm is this near to that of a refined one needs no refinement of its own.
    private const double Nearby = 0.05;

    // A coarse grid that misses the target by more than this share shows that no finer one will reach it.
    private const double OutOfReach = 0.02;

    private readonly double logGuess = Math.Log(guess);

    /// <summary>For a deviation that is exact and cheap.</summary>
    public double InClosedForm(Func<double, double> deviationAt) =>
        Math.Exp(Search(deviationAt, logGuess, stride: 1, ClosedFormTolerance).LogParameter);

    /// <summary>
    /// Searches on the coarse grid, and corrects that answer on the refined one, which takes one or two solves.
    /// </summary>
    public (double Parameter, GridResult Result) OnGrid(Func<double, WealthSolver> solverAt, GridAccuracy accuracy)
    {
        double tolerance = ShareOfGridTolerance * accuracy.Tolerance;

        // Refinement begins with the coarse sweep, which the last trial has usually just made.
        (double Parameter, WealthSolver Solver)? latest = null;
        WealthSolver SolverAt(double parameter)
        {
            if (latest?.Parameter != parameter)
                latest = (parameter, solverAt(parameter));
            return latest.Value.Solver;
        }
        double Coarse(double parameter) => SolverAt(parameter).Coarse().TerminalWealth.StandardDeviation;
        var (rough, residual, stride) = Search(Coarse, logGuess, stride: 1, tolerance);

        (double Parameter, GridResult Result, double Residual)? best = null;
        double Refined(double parameter)
        {
            var solver = SolverAt(parameter);
            bool isNearby = best is { } earlier && Math.Abs(Math.Log(parameter / earlier.Parameter)) < Nearby;
            var result = isNearby ? solver.Like(best!.Value.Result) : solver.Refine(accuracy);
            double deviation = result.Sweep.TerminalWealth.StandardDeviation;
            if (best is null || Math.Abs(ResidualOf(deviation)) < best.Value.Residual)
                best = (parameter, result, Math.Abs(ResidualOf(deviation)));
            return deviation;
        }
        Search(Refined, rough, stride, Math.Abs(residual) > OutOfReach ? double.PositiveInfinity : tolerance);
        return (best!.Value.Parameter, best.Value.Result);
    }

    private double ResidualOf(double deviation) =>
        double.IsNaN(deviation) ? LogRange : Math.Clamp(Math.Log(deviation / target), -LogRange, LogRange);

    /// <summary>
    /// The nearest trial, and the step in the log parameter that the last secant suggests for a unit of residual.
    /// </summary>
    private (double LogParameter, double Residual, double Stride) Search(
        Func<double, double> deviationAt,
        double start,
        double stride,
        double tolerance
    )
    {
        Trial nearest = new(start, double.MaxValue);
        Trial? previous = null;
        double secantStride = stride;
        Trial Try(double logParameter)
        {
            var trial = new Trial(logParameter, ResidualOf(deviationAt(Math.Exp(logParameter))));
            if (Math.Abs(trial.Residual) < Math.Abs(nearest.Residual))
                nearest = trial;
            if (
                previous is { } last
                && (logParameter - last.At) / (last.Residual - trial.Residual) is > 0 and < double.PositiveInfinity and var secant
            )
            {
                secantStride = secant;
            }
            previous = trial;
            return trial;
        }
        bool IsMet() => Math.Abs(nearest.Residual) <= tolerance;

        var latest = Try(start);
        var other = latest;
        for (; !IsMet() && latest.Residual * other.Residual > 0; stride *= StrideGrowth)
        {
            double next = Math.Clamp(latest.At + stride * latest.Residual, logGuess - LogRange, logGuess + LogRange);
            if (next == latest.At)
                return (nearest.At, nearest.Residual, secantStride);
            other = latest;
            latest = Try(next);
        }
        for (int step = 0; step < MostSteps && !IsMet() && Math.Abs(latest.At - other.At) >= tolerance; step++)
        {
            var next = Try(latest.At - latest.Residual * (latest.At - other.At) / (latest.Residual - other.Residual));
            other = next.Residual * latest.Residual < 0 ? latest : other with { Residual = other.Residual / 2 };
            latest = next;
        }
        return (nearest.At, nearest.Residual, secantStride);
    }

    /// <summary>The logarithms of a parameter, and of its deviation over the target.</summary>
    private readonly record struct Trial(double At, double Residual);
}
