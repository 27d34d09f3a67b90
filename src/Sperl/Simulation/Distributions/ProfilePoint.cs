namespace Sperl;

/// <summary>A quantity across the population at one time, among those who still act: those not in an absorbing state.</summary>
/// <param name="Time">The period.</param>
/// <param name="Mean">The quantity's mean.</param>
/// <param name="StandardDeviation">Its standard deviation.</param>
/// <param name="Share">The share of the population that still acts, above 0.</param>
public readonly record struct ProfilePoint(int Time, double Mean, double StandardDeviation, double Share)
{
    /// <summary>From weighted values, whose weights sum to the share that still acts.</summary>
    internal static ProfilePoint Of(int time, IEnumerable<(double Weight, double Value)> values)
    {
        double share = 0;
        double mean = 0;
        double squares = 0;
        foreach (var (weight, value) in values)
        {
            if (weight <= 0)
                continue;
            share += weight;
            double gap = value - mean;
            mean += weight / share * gap;
            squares += weight * gap * (value - mean);
        }
        return new(time, mean, share > 0 ? Math.Sqrt(Math.Max(0, squares / share)) : 0, share);
    }
}
