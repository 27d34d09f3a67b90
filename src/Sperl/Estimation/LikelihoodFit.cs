using static System.FormattableString;

namespace Sperl;

/// <summary>What the data say of one parameter.</summary>
/// <param name="Name">The parameter.</param>
/// <param name="Value">Its estimate.</param>
/// <param name="StandardError">By the outer product of the scores, or the slopes of the moments. It is infinite if the data say nothing.</param>
/// <param name="IsIdentified">False if the data say nothing, or too little to be of use. A warning tells which.</param>
/// <param name="IsAtBound">
/// Whether the estimate is at one of its bounds, where the standard error gives no valid interval.
/// </param>
public sealed record ParameterEstimate(string Name, double Value, double StandardError, bool IsIdentified, bool IsAtBound);

/// <summary>The highest log-likelihood with one parameter held at a value.</summary>
/// <param name="Value">That value.</param>
/// <param name="LogLikelihood">The maximum over the other parameters. A 95 % interval ends where it has fallen by 1.92.</param>
/// <param name="Converged">Whether that maximum was reached.</param>
public readonly record struct LikelihoodPoint(double Value, double LogLikelihood, bool Converged);

/// <summary>Maximum-likelihood estimates, and how far they can be trusted.</summary>
public sealed class LikelihoodFit<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    // Log-likelihoods this close are taken for the same maximum.
    private const double SameMaximum = 1e-4;

    private readonly Inference inference;

    internal LikelihoodFit(
        Likelihood<TState, TAction> likelihood,
        SearchEnd[] ends,
        LikelihoodOptions options,
        CancellationToken cancellation
    )
    {
        double highest = ends.Max(end => end.Value.Total);
        SearchEnd end = ends.Where(end => end.Value.Total >= highest - SameMaximum).MinBy(end => end.Failure is not null)!;
        var lowerMaxima =
            from other in ends
            where other.Failure is null && other.Value.Total < highest - SameMaximum
            select Invariant($"The likelihood has several maxima: one search ended at {other.Value.Total:F3}. ")
                + "This is the higher one, but try other starts.";
        inference = new(likelihood, likelihood.Parameters, end, options, "choices", lowerMaxima);
        LogLikelihood = end.Value.Total;
        Observations = likelihood.Counts.Sum();
        Iterations = end.Iterations;
        Converged = end.Failure is null;

        var (model, criterion, beliefs) = likelihood.Specify(end.Value.At);
        Solution = DecisionMaker.Solve(model, criterion, beliefs ?? Beliefs.Sophisticated, null, cancellation);
    }

    /// <summary>By name, in the order of the parameters.</summary>
    public IReadOnlyDictionary<string, ParameterEstimate> Estimates => inference.Estimates;

    /// <summary>At the estimates.</summary>
    public double LogLikelihood { get; }

    /// <summary>The number of choices: the sum of their counts.</summary>
    public double Observations { get; }

    /// <summary>
    /// Whether the estimates are a maximum, to a thousandth of a standard error or better. There may be a higher one.
    /// </summary>
    public bool Converged { get; }

    /// <summary>The steps that the search took.</summary>
    public int Iterations { get; }

    /// <summary>Whatever should keep you from reporting an estimate as it stands, with the parameter's name.</summary>
    public IReadOnlyList<string> Warnings => inference.Warnings;

    /// <summary>The model solved at the estimates. Its policy has the fitted chances.</summary>
    public Solution<TState, TAction> Solution { get; }

    /// <summary>The profile likelihood: for each value of one parameter, the maximum over the others.</summary>
    public IReadOnlyList<LikelihoodPoint> Profile(
        string name,
        IEnumerable<double> values,
        CancellationToken cancellation = default
    ) => inference.Profile(name, values, cancellation);

    /// <summary>A line for each estimate with its standard error, then the log-likelihood and the warnings.</summary>
    public override string ToString() =>
        string.Join(
            Environment.NewLine,
            [.. inference.Lines, Invariant($"Log-likelihood {LogLikelihood:F3} of {Observations:N0} choices"), .. Warnings]
        );
}
