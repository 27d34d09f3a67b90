namespace Sperl;

/// <summary>
/// Estimates parameters by the method of moments, or of simulated moments, as Laibson, Repetto and Tobacman estimate present
/// bias. It minimises J, the distance from the model's moments to the targets, weighted by the inverse of their covariance.
/// </summary>
public static class MomentMatching
{
    /// <summary>For targets whose errors are independent. A step costs two calls of the model for each parameter, and one more.</summary>
    /// <param name="targets">The observed moments.</param>
    /// <param name="standardErrors">Their standard errors.</param>
    /// <param name="parameters">What to estimate. With none, the result tests the model as it is.</param>
    /// <param name="moments">
    /// From the parameters' values, by name, to the model's moments, in the order of the targets. It runs on one thread, and must
    /// give the same moments for the same values: if it simulates, fix its seed.
    /// </param>
    /// <param name="options">Limits and progress. The log-likelihood of moments is −J/2.</param>
    /// <param name="cancellation">Stops the search between two calls of the model.</param>
    public static MomentFit Estimate(
        IReadOnlyList<double> targets,
        IReadOnlyList<double> standardErrors,
        IReadOnlyList<FreeParameter> parameters,
        Func<IReadOnlyDictionary<string, double>, IEnumerable<double>> moments,
        LikelihoodOptions? options = null,
        CancellationToken cancellation = default
    ) => Estimate(MomentTargets.Independent(targets, standardErrors), parameters, moments, options, cancellation);

    /// <summary>For targets whose errors are correlated, as they are when the same people are seen at several ages.</summary>
    /// <param name="targets">The observed moments.</param>
    /// <param name="covariance">The covariance of their errors. For means over n people it is that of one person's, over n.</param>
    /// <param name="parameters">What to estimate. With none, the result tests the model as it is.</param>
    /// <param name="moments">From the parameters' values, by name, to the model's moments, in the order of the targets.</param>
    /// <param name="options">Limits and progress. The log-likelihood of moments is −J/2.</param>
    /// <param name="cancellation">Stops the search between two calls of the model.</param>
    public static MomentFit Estimate(
        IReadOnlyList<double> targets,
        double[,] covariance,
        IReadOnlyList<FreeParameter> parameters,
        Func<IReadOnlyDictionary<string, double>, IEnumerable<double>> moments,
        LikelihoodOptions? options = null,
        CancellationToken cancellation = default
    ) => Estimate(MomentTargets.Correlated(targets, covariance), parameters, moments, options, cancellation);

    private static MomentFit Estimate(
        MomentTargets targets,
        IReadOnlyList<FreeParameter> parameters,
        Func<IReadOnlyDictionary<string, double>, IEnumerable<double>> moments,
        LikelihoodOptions? options,
        CancellationToken cancellation
    )
    {
        ArgumentNullException.ThrowIfNull(moments);
        FreeParameter[] free = FreeParameter.Checked(parameters);
        if (free.Length > targets.Count)
        {
            throw new ArgumentException(
                $"{free.Length} parameters cannot be estimated from {targets.Count} moments. Add moments, or fix parameters.",
                nameof(parameters)
            );
        }

        options ??= new();
        var distance = new MomentDistance(targets, free, moments);
        double[] start = Array.ConvertAll(free, parameter => parameter.Start);
        return new(distance, new ScoringSearch(distance, free, options, cancellation).Run(start), options);
    }
}
