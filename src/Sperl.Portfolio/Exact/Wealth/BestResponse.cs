namespace Sperl.Portfolio;

/// <summary>What a self holds.</summary>
/// <param name="Weights">By asset.</param>
/// <param name="Outlook">With those weights.</param>
/// <param name="RelativeCurvature">Q's curvature there, as a multiple of the myopic one.</param>
/// <param name="LastStep">Zero if the search converged, and otherwise the most that a weight still moved.</param>
internal sealed record Choice(double[] Weights, Outlook Outlook, double RelativeCurvature, double LastStep = 0);

/// <summary>
/// Maximises a self's Q within the bounds, by a few quadratic programmes. Q's Hessian is close to a multiple of the covariance,
/// so one factorisation serves every self, and the secant of the last step gives the multiple (Barzilai and Borwein, 1988).
/// </summary>
internal sealed class BestResponse(
    PortfolioProblem problem,
    MarketRegime regime,
    Scenarios[] scenarios,
    double? target,
    CancellationToken cancellation
)
{
    // Lengths of a step, relative to the weights, in the norm of the covariance. The search ends below the first. One that runs
    // out of steps still counts as converged below the second, which is within the error of the grid of wealth.
    private const double Tolerance = 1e-6;
    private const double LooseTolerance = 1e-3;
    private const int MostSteps = 60;

    // A step that lowers Q by less than this share of its terms is rounding error.
    private const double Rounding = 1e-13;

    // Safeguards on the curvature, chosen by trial: how far a warm start may be from the myopic one, how much it grows after a
    // rejected step, and how much it may fall after an accepted one.
    private const double MostRelativeCurvature = 10;
    private const double CurvatureGrowth = 2;
    private const double CurvatureDecay = 4;

    // Where one period's standard deviation is beyond this share of wealth, the chance of ruin can give Q a second local
    // maximum. The search then restarts from these multiples of the first. Both were chosen by trial.
    private const double MultimodalVolatility = 0.2;
    private static readonly double[] Multiples = [0.25, 0.4, 0.55, 0.7, 0.85, 1.2, 1.4, 1.8, 2.5, 4];

    // Later selves of a precommitted plan undo most of a gain or loss, which leaves its Q far flatter than the myopic one.
    // They all maximise the same Q, so errors in their weights do not build up, and a looser tolerance serves.
    private const double LeastPlanCurvature = 1e-6;
    private const double PlanTolerance = 1e-4;

    private readonly double leastRelativeCurvature = target is null ? 1 / MostRelativeCurvature : LeastPlanCurvature;
    private readonly double tolerance = target is null ? Tolerance : PlanTolerance;
    private readonly SelfObjective objective = new(problem, scenarios, target);
    private readonly QuadraticProgram program = new(regime.Covariance, problem.Bounds, cancellation);
    private readonly double[] gradient = new double[problem.AssetCount];
    private readonly double[] trialGradient = new double[problem.AssetCount];
    private readonly double[] linear = new double[problem.AssetCount];
    private readonly double[] step = new double[problem.AssetCount];

    public void MoveTo(int time, OutlookCurve[] next) => objective.MoveTo(time, next);

    /// <summary>Starts from a similar self's choice. Without wealth there is nothing to choose.</summary>
    public Choice At(double wealth, Choice warmStart)
    {
        if (wealth <= 0)
        {
            var nothing = new double[problem.AssetCount];
            return new(nothing, objective.Evaluate(wealth, nothing), 1);
        }

        var best = LocalMaximum(wealth, warmStart);
        if (Matrices.Quadratic(regime.Covariance, best.Weights) < MultimodalVolatility * MultimodalVolatility)
            return best;

        double[] local = best.Weights;
        foreach (double multiple in Multiples)
        {
            // The allowed weights that are nearest to this multiple.
            Array.Clear(linear);
            Matrices.AddProduct(linear, multiple, regime.Covariance, local);
            double[] weights = program.Maximise(linear, cancellation).ToArray();
            if (objective.Score(wealth, objective.Evaluate(wealth, weights)) > objective.Score(wealth, best.Outlook))
                best = LocalMaximum(wealth, best with { Weights = weights });
        }
        return best;
    }

    private Choice LocalMaximum(double wealth, Choice warmStart)
    {
        double myopic = objective.MyopicCurvature(wealth);
        double curvature = Math.Clamp(warmStart.RelativeCurvature, leastRelativeCurvature, MostRelativeCurvature) * myopic;
        double[] weights = [.. warmStart.Weights];
        var outlook = objective.Evaluate(wealth, weights);
        objective.Gradient(wealth, outlook, gradient);
        for (int steps = 1; ; steps++)
        {
            Array.Clear(linear);
            Matrices.AddProduct(linear, 1, regime.Covariance, weights);
            double size = Spans.Dot(linear, weights);
            Spans.AddScaled(linear, 1 / curvature, gradient);
            var trial = program.Maximise(linear, cancellation);
            trial.CopyTo(step);
            Spans.AddScaled(step, -1, weights);
            double length = Matrices.Quadratic(regime.Covariance, step);
            if (length <= tolerance * tolerance * size)
                return new(weights, outlook, curvature / myopic);
            if (steps == MostSteps)
            {
                return new(
                    weights,
                    outlook,
                    1,
                    length <= LooseTolerance * LooseTolerance * size ? 0 : Spans.LargestMagnitude(step)
                );
            }

            var tried = objective.Evaluate(wealth, trial);
            objective.Gradient(wealth, tried, trialGradient);
            double secant = (Spans.Dot(gradient, step) - Spans.Dot(trialGradient, step)) / length;
            var (reward, penalty) = objective.Terms(wealth, outlook);
            if (objective.Score(wealth, tried) < reward - penalty - Rounding * (Math.Abs(reward) + penalty))
            {
                curvature = Math.Max(CurvatureGrowth * curvature, secant);
                continue;
            }
            trial.CopyTo(weights);
            trialGradient.CopyTo(gradient, 0);
            outlook = tried;
            curvature = Math.Max(curvature / CurvatureDecay, secant);
        }
    }
}
