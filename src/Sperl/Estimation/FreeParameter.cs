namespace Sperl;

/// <summary>A parameter to estimate.</summary>
/// <param name="Name">How the specification asks for it.</param>
/// <param name="Start">Where the search begins.</param>
/// <param name="Low">The least that it may be.</param>
/// <param name="High">The most that it may be.</param>
public sealed record FreeParameter(
    string Name,
    double Start,
    double Low = double.NegativeInfinity,
    double High = double.PositiveInfinity
)
{
    /// <summary>A copy of a user's list, in which names differ and each start is within its bounds.</summary>
    internal static FreeParameter[] Checked(IReadOnlyList<FreeParameter> parameters)
    {
        ArgumentNullException.ThrowIfNull(parameters);
        foreach (var (name, start, low, high) in parameters)
        {
            if (parameters.Count(other => other.Name == name) > 1)
                throw new ArgumentException($"The parameter '{name}' is listed twice.", nameof(parameters));
            if (!(double.IsFinite(start) && low <= start && start <= high && low < high))
            {
                throw new ArgumentException(
                    $"The parameter '{name}' starts at {start}, which is not within {low} to {high}.",
                    nameof(parameters)
                );
            }
        }
        return [.. parameters];
    }

    internal static Dictionary<string, double> Named(FreeParameter[] parameters, double[] values) =>
        parameters.Zip(values).ToDictionary(pair => pair.First.Name, pair => pair.Second);
}
