using System.Globalization;

namespace Sperl.Portfolio;

/// <summary>Builds an investor's <see cref="Investor.CashFlows"/> from phases, such as saving and then withdrawing.</summary>
public static class CashFlowSchedule
{
    /// <summary>Each phase's amount, repeated for its periods. A withdrawal is negative.</summary>
    public static IReadOnlyList<double> Of(params IEnumerable<(double Amount, int Periods)> phases)
    {
        ArgumentNullException.ThrowIfNull(phases);
        var flows = new List<double>();
        foreach (var (amount, periods) in phases)
        {
            Require.Between(periods, 1, Require.LongestHorizon - flows.Count);
            flows.AddRange(Enumerable.Repeat(Require.Finite(amount), periods));
        }
        return flows.AsReadOnly();
    }

    /// <summary>Reads phases such as <c>500x360,-2000x300</c>: an amount, and for how many periods.</summary>
    /// <remarks>Every phase needs its count, so that <c>2,500x12</c> is refused and not read as two phases.</remarks>
    /// <exception cref="FormatException">The message names the phase that is at fault.</exception>
    public static IReadOnlyList<double> Parse(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        var phases = Array.ConvertAll(text.Split(',', StringSplitOptions.TrimEntries), ParsePhase);
        long periods = phases.Sum(phase => (long)phase.Periods);
        return periods <= Require.LongestHorizon
            ? Of(phases)
            : throw new FormatException($"The phases make {periods} periods, and the limit is {Require.LongestHorizon}.");
    }

    private static (double Amount, int Periods) ParsePhase(string phase)
    {
        var invariant = CultureInfo.InvariantCulture;
        if (
            phase.Replace('−', '-').Split(['x', 'X', '×', '*']) is [var first, var second]
            && double.TryParse(first, NumberStyles.Float, invariant, out double amount)
            && int.TryParse(second, NumberStyles.Integer, invariant, out int periods)
            && double.IsFinite(amount)
            && periods > 0
        )
        {
            return (amount, periods);
        }
        throw new FormatException(
            $"'{phase}' is not an amount and a positive number of periods, as in 500x360. Write amounts without separators."
        );
    }
}
