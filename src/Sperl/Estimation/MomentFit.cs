using MathNet.Numerics;
using static System.FormattableString;

namespace Sperl;

/// <summary>Estimates from matching moments, and how far they can be trusted.</summary>
public sealed class MomentFit
{
    // A model that is right is warned of once in a hundred samples.
    private const double RejectionLevel = 0.01;

    // Here the slopes on the two sides of the estimate differ by a factor of 1.7, so a standard error is only a rough guide.
    private const double TooRough = 0.25;

    private readonly Inference inference;

    internal MomentFit(MomentDistance distance, SearchEnd end, LikelihoodOptions options)
    {
        inference = new(distance, distance.Parameters, end, options, "moments", RoughnessWarnings(distance.Parameters, end));
        Moments = [.. end.Value.Terms];
        Converged = end.Failure is null;
        Iterations = end.Iterations;
        JStatistic = Math.Abs(2 * end.Value.Total);
        DegreesOfFreedom = Moments.Count - inference.Rank;
        PValue = DegreesOfFreedom > 0 ? SpecialFunctions.GammaUpperRegularized(DegreesOfFreedom / 2.0, JStatistic / 2) : null;
        Warnings = [.. inference.Warnings, .. MisfitWarnings()];
    }

    /// <summary>By name, in the order of the parameters.</summary>
    public IReadOnlyDictionary<string, ParameterEstimate> Estimates => inference.Estimates;

    /// <summary>The model's moments at the estimates, in the order of the targets.</summary>
    public IReadOnlyList<double> Moments { get; }

    /// <summary>Hansen's J: the squared distance from those moments to the targets, in standard errors.</summary>
    public double JStatistic { get; }

    /// <summary>The overidentifying restrictions: the number of moments, less that of the parameters that they identify.</summary>
    public int DegreesOfFreedom { get; }

    /// <summary>The chance of so large a J if the model is right. Null if there is no restriction to test.</summary>
    public double? PValue { get; }

    /// <summary>Whether the estimates are a minimum of J, to a fifth of a standard error or better. There may be a lower one.</summary>
    public bool Converged { get; }

    /// <summary>The steps that the search took.</summary>
    public int Iterations { get; }

    /// <summary>Whatever should keep you from reporting an estimate as it stands, with the parameter's name.</summary>
    public IReadOnlyList<string> Warnings { get; }

    private string Test =>
        Invariant($"J = {JStatistic:G4} with {DegreesOfFreedom} degrees of freedom")
        + (PValue is { } p ? Invariant($", p = {p:G2}") : "");

    /// <summary>For each value of one parameter, the highest −J/2 over the others.</summary>
    public IReadOnlyList<LikelihoodPoint> Profile(
        string name,
        IEnumerable<double> values,
        CancellationToken cancellation = default
    ) => inference.Profile(name, values, cancellation);

    /// <summary>A line for each estimate with its standard error, then the test and the warnings.</summary>
    public override string ToString() => string.Join(Environment.NewLine, [.. inference.Lines, Test, .. Warnings]);

    private static IEnumerable<string> RoughnessWarnings(FreeParameter[] parameters, SearchEnd end) =>
        from pair in parameters.Zip(((MomentSlopes)end.Scores).Roughness)
        where pair.Second > TooRough
        select $"The moments are not smooth in {pair.First.Name} at any step that was tried, so its standard error is only a rough "
            + "guide. Use a finer grid, more simulated people with a fixed seed, or its profile.";

    private IEnumerable<string> MisfitWarnings()
    {
        if (PValue < RejectionLevel)
            yield return $"The moments reject the model: {Test}. The standard errors assume that it is right.";

        // With as many parameters as moments, a model that can reach the targets has J = 0.
        if (PValue is null && Converged && JStatistic > 1)
            yield return $"The model does not reach the targets: {Test}.";
    }
}
