namespace Sperl.Portfolio;

/// <summary>A self's weights, their outlook, and Q's curvature there as a multiple of the myopic one.</summary>
internal sealed record Choice(double[] Weights, Outlook Outlook, double Stiffness, bool IsSettled = true);

/// <summary>
/// Maximises a self's Q within the bounds, by a few quadratic programmes. Q's Hessian is close to a multiple of the covariance,
/// so one factorisation serves every self, and the secant of the last step gives the multiple (Barzilai and Borwein, 1988).
/// </summary>
internal sealed class BestResponse(
    PortfolioProblem problem,
    MarketRegime regime,
    Scenarios[] scenarios,
    CancellationToken cancellation
)
{
    private const double Tolerance = 1e-6;
    private const double Noticeable = 1e-3;
    private const int MostSteps = 60;

    // Where one period's standard deviation is beyond this share of wealth, the chance of ruin can give Q a second peak.
    private const double Bold = 0.2;
    private static readonly double[] Multiples = [0.25, 0.4, 0.55, 0.7, 0.85, 1.2, 1.4, 1.8, 2.5, 4];

    private readonly SelfObjective objective = new(problem, scenarios);
    private readonly QuadraticProgram program = new(regime.Covariance, problem.Bounds, cancellation);
    private readonly double[] gradient = new double[problem.AssetCount];
    private readonly double[] trialGradient = new double[problem.AssetCount];
    private readonly double[] linear = new double[problem.AssetCount];
    private readonly double[] step = new double[problem.AssetCount];

    public void Face(int time, OutlookCurve[] next) => objective.Face(time, next);

    /// <summary>Starts from a similar self's choice. Without wealth there is nothing to choose.</summary>
    public Choice At(double wealth, Choice similar)
    {
        if (wealth <= 0)
        {
            var nothing = new double[problem.AssetCount];
            return new(nothing, objective.Evaluate(wealth, nothing), 1);
        }

        var best = Climb(wealth, similar);
        if (Matrices.Quadratic(regime.Covariance, best.Weights) < Bold * Bold)
            return best;

        double[] local = best.Weights;
        double Score(Outlook outlook) => outlook.Gain - problem.Investor.GammaAt(wealth) / 2 * outlook.Variance;
        foreach (double multiple in Multiples)
        {
            // The allowed weights that are nearest to this multiple.
            Array.Clear(linear);
            Matrices.AddProduct(linear, multiple, regime.Covariance, local);
            double[] weights = program.Maximise(linear, cancellation).ToArray();
            if (Score(objective.Evaluate(wealth, weights)) > Score(best.Outlook))
                best = Climb(wealth, best with { Weights = weights });
        }
        return best;
    }

    private Choice Climb(double wealth, Choice similar)
    {
        double halfGamma = problem.Investor.GammaAt(wealth) / 2;
        double myopic = objective.MyopicCurvature(wealth);
        double curvature = Math.Clamp(similar.Stiffness, 0.1, 10) * myopic;
        double[] weights = [.. similar.Weights];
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
            if (length <= Tolerance * Tolerance * size)
                return new(weights, outlook, curvature / myopic);
            if (steps == MostSteps)
                return new(weights, outlook, 1, IsSettled: length <= Noticeable * Noticeable * size);

            var tried = objective.Evaluate(wealth, trial);
            objective.Gradient(wealth, tried, trialGradient);
            double secant = (Spans.Dot(gradient, step) - Spans.Dot(trialGradient, step)) / length;
            double improvement = tried.Gain - outlook.Gain - halfGamma * (tried.Variance - outlook.Variance);
            double rounding = 1e-13 * (Math.Abs(outlook.Gain) + halfGamma * outlook.Variance);
            if (improvement < -rounding)
            {
                curvature = Math.Max(2 * curvature, secant);
                continue;
            }
            trial.CopyTo(weights);
            trialGradient.CopyTo(gradient, 0);
            outlook = tried;
            curvature = Math.Max(curvature / 4, secant);
        }
    }
}
