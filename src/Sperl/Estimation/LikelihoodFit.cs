using static System.FormattableString;

namespace Sperl;

/// <summary>What the data say of one parameter.</summary>
/// <param name="Name">The parameter.</param>
/// <param name="Value">Its estimate.</param>
/// <param name="StandardError">By the outer product of the scores. It is infinite if the data say nothing.</param>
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
    // The width of a 95 % interval, in standard errors.
    private const double IntervalWidth = 3.92;

    // Log-likelihoods this close are taken for the same maximum.
    private const double SameMaximum = 1e-4;

    // The two estimates of a variance agree in large samples, so a hundredfold gap in standard errors is no chance.
    private const double RunawayVarianceRatio = 1e4;

    private readonly Likelihood<TState, TAction> likelihood;
    private readonly LikelihoodOptions options;
    private readonly double[] estimate;
    private readonly List<string> warnings = [];

    internal LikelihoodFit(
        Likelihood<TState, TAction> likelihood,
        SearchEnd[] ends,
        LikelihoodOptions options,
        CancellationToken cancellation
    )
    {
        this.likelihood = likelihood;
        this.options = options with { Progress = null };
        double highest = ends.Max(end => end.Value.Total);
        SearchEnd end = ends.Where(end => end.Value.Total >= highest - SameMaximum).MinBy(end => end.Failure is not null)!;
        estimate = end.Value.At;
        LogLikelihood = end.Value.Total;
        Observations = likelihood.Counts.Sum();
        Iterations = end.Iterations;
        Converged = end.Failure is null;
        if (!Converged)
            warnings.Add($"The search has not converged. {end.Failure} Try another start, or bounds.");

        foreach (SearchEnd other in ends.Where(other => other.Failure is null && other.Value.Total < highest - SameMaximum))
        {
            warnings.Add(
                Invariant(
                    $"The likelihood has several maxima: one search ended at {other.Value.Total:F3}. This is the higher one, but try other starts."
                )
            );
        }

        // Where a parameter runs off to predict some choices perfectly, their scores vanish far faster than the information.
        var covariance = new Covariance(end.Scores.OuterProduct);
        var expected = new Covariance(end.Scores.Information);
        for (int i = 0; i < estimate.Length; i++)
            covariance.IsUnknown[i] |= covariance.Matrix[i, i] > RunawayVarianceRatio * expected.Matrix[i, i];
        Estimates = likelihood
            .Parameters.Select((parameter, i) => Judge(parameter, i, covariance, end.Scores))
            .ToDictionary(item => item.Name);
        string[] unknown =
        [
            .. likelihood.Parameters.Where((_, i) => covariance.IsUnknown[i]).Select(parameter => parameter.Name),
        ];
        if (unknown.Length > 0)
        {
            warnings.Add(
                $"The data do not identify {string.Join(", ", unknown)}: other values fit the choices just as well. "
                    + (unknown.Length == 1 ? "Fix it at a value." : "Fix one or more of them at a value.")
            );
        }

        var (model, criterion, beliefs) = likelihood.Specify(estimate);
        Solution = DecisionMaker.Solve(model, criterion, beliefs ?? Beliefs.Sophisticated, null, cancellation);
    }

    /// <summary>By name, in the order of the parameters.</summary>
    public IReadOnlyDictionary<string, ParameterEstimate> Estimates { get; }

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
    public IReadOnlyList<string> Warnings => warnings;

    /// <summary>The model solved at the estimates. Its policy has the fitted chances.</summary>
    public Solution<TState, TAction> Solution { get; }

    /// <summary>The profile likelihood: for each value of one parameter, the maximum over the others.</summary>
    public IReadOnlyList<LikelihoodPoint> Profile(
        string name,
        IEnumerable<double> values,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(values);
        int index = Array.FindIndex(likelihood.Parameters, parameter => parameter.Name == name);
        if (index < 0)
        {
            throw new ArgumentException(
                $"'{name}' is not one of the parameters: {string.Join(", ", Estimates.Keys)}.",
                nameof(name)
            );
        }

        // Outward from the estimate, so that each search begins at its neighbour's maximum.
        double[] wanted = [.. values];
        var ends = new Dictionary<double, SearchEnd>();
        foreach (double value in wanted.Distinct().OrderBy(value => Math.Abs(value - estimate[index])))
        {
            double[] start =
            [
                .. ends.Values.Select(end => end.Value.At).Append(estimate).MinBy(at => Math.Abs(at[index] - value))!,
            ];
            start[index] = double.IsFinite(value) ? value : throw new ArgumentException($"A value is {value}.", nameof(values));
            FreeParameter[] held = [.. likelihood.Parameters];
            held[index] = new(name, value, value, value);
            ends[value] = new LikelihoodSearch(likelihood, held, options, cancellation).Run(start);
        }
        return Array.ConvertAll(wanted, value => new LikelihoodPoint(
            value,
            ends[value].Value.Total,
            ends[value].Failure is null
        ));
    }

    /// <summary>A line for each estimate with its standard error, then the log-likelihood and the warnings.</summary>
    public override string ToString() =>
        string.Join(
            Environment.NewLine,
            [
                .. Estimates.Values.Select(item =>
                    Invariant($"{item.Name} = {item.Value:G6} (standard error {item.StandardError:G4})")
                ),
                Invariant($"Log-likelihood {LogLikelihood:F3} of {Observations:N0} choices"),
                .. warnings,
            ]
        );

    private ParameterEstimate Judge(FreeParameter parameter, int index, Covariance covariance, Scores scores)
    {
        var (name, _, low, high) = parameter;
        double value = estimate[index];
        bool isAtBound = value <= low || value >= high;
        if (isAtBound)
        {
            warnings.Add(
                Invariant($"{name} is at its bound, {value:G6}, where a standard error gives no valid interval. See its profile.")
            );
        }
        if (covariance.IsUnknown[index])
            return new(name, value, double.PositiveInfinity, IsIdentified: false, isAtBound);

        // β, β̂ and δ matter between 0 and 1, so an interval as wide as that tells nothing, with or without bounds.
        double error = Math.Sqrt(covariance.Matrix[index, index]);
        bool isWeak = IntervalWidth * error > Math.Min(high - low, 1 / scores.DiscountingSlopes[index]);
        if (isWeak)
        {
            warnings.Add(
                Invariant($"The data do not identify {name}: with a standard error of {error:G3}, its 95 % interval is wider ")
                    + "than the whole range of interest. See its profile."
            );
        }
        return new(name, value, error, IsIdentified: !isWeak, isAtBound);
    }
}
