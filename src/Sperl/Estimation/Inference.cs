using static System.FormattableString;

namespace Sperl;

/// <summary>What the end of a search says of each parameter, and how far that can be trusted, whatever the objective.</summary>
internal sealed class Inference
{
    // The width of a 95 % interval, in standard errors.
    private const double IntervalWidth = 3.92;

    // The two estimates of a variance agree in large samples, so a hundredfold gap in standard errors is no chance.
    private const double RunawayVarianceRatio = 1e4;

    private readonly IObjective objective;
    private readonly FreeParameter[] parameters;
    private readonly double[] estimate;
    private readonly LikelihoodOptions options;
    private readonly List<string> warnings = [];

    /// <param name="objective">What was maximised.</param>
    /// <param name="parameters">Over what.</param>
    /// <param name="end">Where the search ended.</param>
    /// <param name="options">For the searches of a profile.</param>
    /// <param name="data">What the warnings call the data: choices or moments.</param>
    /// <param name="remarks">Warnings about the search, which come before those about the parameters.</param>
    public Inference(
        IObjective objective,
        FreeParameter[] parameters,
        SearchEnd end,
        LikelihoodOptions options,
        string data,
        IEnumerable<string> remarks
    )
    {
        this.objective = objective;
        this.parameters = parameters;
        this.options = options with { Progress = null };
        estimate = end.Value.At;
        if (end.Failure is not null)
            warnings.Add($"The search has not converged. {end.Failure} Try another start, or bounds.");
        warnings.AddRange(remarks);

        // Where a parameter runs off to predict some choices perfectly, their scores vanish far faster than the information.
        var covariance = new Covariance(end.Scores.OuterProduct, end.Scores.LeastEigenvalue);
        var expected = new Covariance(end.Scores.Information, end.Scores.LeastEigenvalue);
        for (int i = 0; i < estimate.Length; i++)
            covariance.IsUnknown[i] |= covariance.Matrix[i, i] > RunawayVarianceRatio * expected.Matrix[i, i];
        Rank = covariance.Rank;
        Estimates = parameters
            .Select((parameter, i) => Judge(parameter, i, covariance, end.Scores))
            .ToDictionary(item => item.Name);

        string[] unknown = [.. parameters.Where((_, i) => covariance.IsUnknown[i]).Select(parameter => parameter.Name)];
        if (unknown.Length > 0)
        {
            warnings.Add(
                $"The data do not identify {string.Join(", ", unknown)}: other values fit the {data} just as well. "
                    + (unknown.Length == 1 ? "Fix it at a value." : "Fix one or more of them at a value.")
            );
        }
    }

    public IReadOnlyDictionary<string, ParameterEstimate> Estimates { get; }

    /// <summary>The number of directions in which the parameters move the objective.</summary>
    public int Rank { get; }

    public IReadOnlyList<string> Warnings => warnings;

    /// <summary>A line for each estimate, with its standard error.</summary>
    public IEnumerable<string> Lines =>
        Estimates.Values.Select(item => Invariant($"{item.Name} = {item.Value:G6} (standard error {item.StandardError:G4})"));

    /// <summary>For each value of one parameter, the maximum over the others.</summary>
    public IReadOnlyList<LikelihoodPoint> Profile(string name, IEnumerable<double> values, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(values);
        int index = Array.FindIndex(parameters, parameter => parameter.Name == name);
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
            FreeParameter[] held = [.. parameters];
            held[index] = new(name, value, value, value);
            ends[value] = new ScoringSearch(objective, held, options, cancellation).Run(start);
        }
        return Array.ConvertAll(wanted, value => new LikelihoodPoint(
            value,
            ends[value].Value.Total,
            ends[value].Failure is null
        ));
    }

    private ParameterEstimate Judge(FreeParameter parameter, int index, Covariance covariance, IDerivatives scores)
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
