using MathNet.Numerics.LinearAlgebra;

namespace Sperl;

/// <summary>Where a search ended.</summary>
/// <param name="Value">The objective there.</param>
/// <param name="Scores">Its derivatives.</param>
/// <param name="Iterations">The steps taken.</param>
/// <param name="Failure">Why it is no maximum, or null if it is one.</param>
internal sealed record SearchEnd(ObjectiveValue Value, IDerivatives Scores, int Iterations, string? Failure);

/// <summary>
/// Maximises a likelihood by Fisher scoring, which for moments is the Gauss–Newton method, with Levenberg and Marquardt's damping
/// and within bounds. Near the maximum, BFGS updates correct the information matrix toward the true curvature. No step depends on
/// the units of the parameters, which is why this is not one of Math.NET's minimisers.
/// </summary>
internal sealed class ScoringSearch(
    IObjective objective,
    FreeParameter[] parameters,
    LikelihoodOptions options,
    CancellationToken cancellation
)
{
    // The decrement is the squared distance to the maximum, in standard errors. Within one, BFGS updates begin.
    private const double Near = 1;

    // Marquardt's first damping and his divisor after a success. The rest of the schedule was set by trial.
    private const double FirstDamping = 1e-3;
    private const double DampingDivisor = 10;
    private const double DampingMultiplier = 4;
    private const double LeastRetryDamping = 1e-6;
    private const double MostDamping = 1e12;
    private const double NegligibleDamping = 1e-12;

    // Armijo's condition: a step must gain this share of what the slope promised, less the likelihood's rounding error.
    private const double SufficientGain = 0.1;
    private const double RelativeNoise = 1e-12;

    // A BFGS update is skipped below this share of the expected curvature, so that the matrix stays positive definite.
    private const double LeastCurvature = 0.01;

    // The step that leaves a saddle, as a share of the parameter's size or range.
    private const double EscapeStride = 0.1;

    private readonly SearchTolerances tolerances = objective.Tolerances;
    private readonly List<(Vector<double> Step, Vector<double> Change)> secants = [];
    private double damping = FirstDamping;
    private string? refusal;

    public SearchEnd Run(double[] start)
    {
        var value = objective.Evaluate(start, near: null, cancellation);
        var scores = objective.Differentiate(parameters, value, TryEvaluate, earlier: null);
        double before = double.PositiveInfinity;
        for (int iteration = 0; ; iteration++)
        {
            int[] free = [.. Enumerable.Range(0, parameters.Length).Where(i => IsFree(i, value.At[i], scores.Gradient[i]))];
            var curvature = Curvature(scores.Information);
            double decrement = scores.Gradient * Step(curvature, scores, free, NegligibleDamping);
            bool arrived = decrement < tolerances.Exact || (decrement < tolerances.CloseEnough && decrement > before / 2);
            if (iteration == options.MaxIterations)
                return new(value, scores, iteration, arrived ? null : $"It was still climbing after {iteration} steps.");
            ObjectiveValue? next = arrived ? null : Climb(value, curvature, scores, free);
            next ??= Escape(value, scores);
            if (next is null)
            {
                return new(
                    value,
                    scores,
                    iteration,
                    decrement < tolerances.CloseEnough ? null : $"No step raises the likelihood. {refusal}".Trim()
                );
            }

            var nextScores = objective.Differentiate(parameters, next, TryEvaluate, scores);
            if (decrement < Near)
                secants.Add((Difference(next, value), scores.Gradient - nextScores.Gradient));
            else
                secants.Clear();
            before = decrement;
            value = next;
            scores = nextScores;
            options.Progress?.Report(value.Total);
        }
    }

    private static Vector<double> Difference(ObjectiveValue one, ObjectiveValue other) =>
        CreateVector.Dense(one.At) - CreateVector.Dense(other.At);

    /// <summary>The damped Newton step in the free parameters, which leaves alone what the data do not tell.</summary>
    private static Vector<double> Step(Matrix<double> curvature, IDerivatives scores, int[] free, double damping)
    {
        var step = CreateVector.Dense<double>(scores.Gradient.Count);
        var part = CreateMatrix.Dense(free.Length, free.Length, (i, j) => curvature[free[i], free[j]]);

        // Far from the maximum the information can vanish where the outer product does not.
        for (int i = 0; i < free.Length; i++)
            part[i, i] += damping * Math.Max(part[i, i], scores.OuterProduct[free[i], free[i]]);
        var solved =
            new Covariance(part, scores.LeastEigenvalue).Matrix * CreateVector.Dense(free.Length, i => scores.Gradient[free[i]]);
        for (int i = 0; i < free.Length; i++)
            step[free[i]] = solved[i];
        return step;
    }

    private bool IsFree(int index, double at, double slope) =>
        !(at <= parameters[index].Low && slope <= 0) && !(at >= parameters[index].High && slope >= 0);

    private Matrix<double> Curvature(Matrix<double> information)
    {
        var curvature = information;
        foreach (var (step, change) in secants.TakeLast(parameters.Length))
        {
            var expected = curvature * step;
            if (step * change > LeastCurvature * (step * expected) && step * expected > 0)
                curvature += change.OuterProduct(change) / (step * change) - expected.OuterProduct(expected) / (step * expected);
        }
        return curvature;
    }

    /// <summary>A higher point, found with as little damping as will do.</summary>
    private ObjectiveValue? Climb(ObjectiveValue value, Matrix<double> curvature, IDerivatives scores, int[] free)
    {
        double noise = RelativeNoise * Math.Abs(value.Total);
        for (; damping < MostDamping; damping = Math.Max(DampingMultiplier * damping, LeastRetryDamping))
        {
            var step = Step(curvature, scores, free, damping);
            double[] at =
            [
                .. parameters.Select((parameter, i) => Math.Clamp(value.At[i] + step[i], parameter.Low, parameter.High)),
            ];
            double promised = scores.Gradient * (CreateVector.Dense(at) - CreateVector.Dense(value.At));
            if (
                promised > 0
                && TryEvaluate(at, near: null) is { } next
                && next.Total - value.Total > SufficientGain * promised - noise
            )
            {
                damping /= DampingDivisor;
                return next;
            }
            if (promised > 0 && promised < tolerances.LeastPromise)
                break;
        }
        return null;
    }

    /// <summary>
    /// A higher point some way along a parameter that has next to no score, or null. That may be a saddle, as it is at β̂ = 1,
    /// where a small error in the imagined choices costs nothing to first order.
    /// </summary>
    private ObjectiveValue? Escape(ObjectiveValue value, IDerivatives scores)
    {
        foreach (var (index, (_, _, low, high)) in parameters.Index())
        {
            double stride = EscapeStride * Math.Min(Math.Max(1, Math.Abs(value.At[index])), high - low);
            if (stride == 0 || stride * stride * scores.OuterProduct[index, index] > 1)
                continue;
            foreach (double step in (ReadOnlySpan<double>)[-stride, stride])
            {
                double[] at = [.. value.At];
                at[index] = Math.Clamp(at[index] + step, low, high);
                if (TryEvaluate(at, near: null) is { } next && next.Total > value.Total + tolerances.CloseEnough)
                {
                    damping = FirstDamping;
                    return next;
                }
            }
        }
        return null;
    }

    /// <summary>Null where the user's model or criterion is not defined, as when δ reaches 1.</summary>
    private ObjectiveValue? TryEvaluate(double[] at, ObjectiveValue? near)
    {
        try
        {
            return objective.Evaluate(at, near, cancellation);
        }
        catch (Exception failure) when (failure is SperlException or ArgumentException)
        {
            refusal = $"Nearby, the model was refused: {failure.Message}";
            return null;
        }
    }
}
