using MathNet.Numerics.LinearAlgebra;

namespace Sperl;

/// <summary>An objective at one value of the parameters.</summary>
/// <param name="At">The parameters.</param>
/// <param name="Terms">What the total is made of: each cell's log chance, or each of the model's moments.</param>
/// <param name="Total">The log-likelihood. That of moments is −J/2.</param>
internal sealed record ObjectiveValue(double[] At, double[] Terms, double Total)
{
    /// <summary>β, β̂ and δ, where the criterion is known and has them.</summary>
    public double[] Discounting { get; init; } = [];

    /// <summary>Under an infinite horizon, the fixed point, from which that of nearby parameters is quickly found.</summary>
    public double[]? LongRun { get; init; }
}

/// <summary>Evaluates an objective, given its value nearby. Null where the user's model is not defined.</summary>
internal delegate ObjectiveValue? Evaluator(double[] at, ObjectiveValue? near);

/// <summary>When a search may stop. Each is a squared distance to the maximum, in standard errors.</summary>
/// <param name="Exact">The search stops here at once.</param>
/// <param name="CloseEnough">It has converged here, if it can get no further.</param>
/// <param name="LeastPromise">After a step has failed, no shorter one is tried that promises less than this.</param>
internal sealed record SearchTolerances(double Exact, double CloseEnough, double LeastPromise);

/// <summary>What <see cref="ScoringSearch"/> maximises.</summary>
internal interface IObjective
{
    SearchTolerances Tolerances { get; }

    ObjectiveValue Evaluate(double[] at, ObjectiveValue? near, CancellationToken cancellation);

    /// <param name="parameters">Their bounds limit the steps.</param>
    /// <param name="centre">Where to differentiate.</param>
    /// <param name="evaluate">Gives the values beside it.</param>
    /// <param name="earlier">The derivatives at the search's last point, whose steps are tried first.</param>
    IDerivatives Differentiate(FreeParameter[] parameters, ObjectiveValue centre, Evaluator evaluate, IDerivatives? earlier);
}

/// <summary>The derivatives of an objective at one point.</summary>
internal interface IDerivatives
{
    Vector<double> Gradient { get; }

    /// <summary>The information as the data show it, whose inverse is the covariance of the estimates.</summary>
    Matrix<double> OuterProduct { get; }

    /// <summary>The information as the model expects it.</summary>
    Matrix<double> Information { get; }

    /// <summary>By parameter, the most that a unit of it moves β, β̂ or δ. It is 0 where that is not known.</summary>
    double[] DiscountingSlopes { get; }

    /// <summary>With a unit diagonal, an eigenvalue of the information below this is the error of the differences.</summary>
    double LeastEigenvalue { get; }
}
