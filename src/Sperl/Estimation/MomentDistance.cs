using static System.FormattableString;

namespace Sperl;

/// <summary>−J/2, which is the log-likelihood of the targets if their errors are normal.</summary>
internal sealed class MomentDistance(
    MomentTargets targets,
    FreeParameter[] parameters,
    Func<IReadOnlyDictionary<string, double>, IEnumerable<double>> moments
) : IObjective
{
    public MomentTargets Targets => targets;

    public FreeParameter[] Parameters => parameters;

    /// <summary>A thirtieth and a fifth of a standard error. Moments from a grid or a simulation are too rough to do better.</summary>
    public SearchTolerances Tolerances { get; } = new(Exact: 1e-3, CloseEnough: 0.04, LeastPromise: 0.01);

    public ObjectiveValue Evaluate(double[] at, ObjectiveValue? near, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var values = FreeParameter.Named(parameters, at);
        double[] found = [.. moments(values) ?? []];
        string Where() =>
            string.Concat(values.Select((pair, i) => Invariant($"{(i == 0 ? " at" : ",")} {pair.Key} = {pair.Value:G6}")));
        if (found.Length != targets.Count)
            throw new ModelException($"The model gives {found.Length} moments{Where()}, and there are {targets.Count} targets.");
        int bad = Array.FindIndex(found, moment => !double.IsFinite(moment));
        if (bad >= 0)
            throw new ModelException(Invariant($"The model's moment {bad} is {found[bad]}{Where()}."));

        var residuals = targets.Residuals(found);
        double distance = residuals * residuals;
        return double.IsFinite(distance)
            ? new(at, found, -distance / 2)
            : throw new ModelException($"The distance from the targets overflows{Where()}.");
    }

    public IDerivatives Differentiate(FreeParameter[] free, ObjectiveValue centre, Evaluator evaluate, IDerivatives? earlier) =>
        new MomentSlopes(targets, free, centre, evaluate, earlier as MomentSlopes);
}
