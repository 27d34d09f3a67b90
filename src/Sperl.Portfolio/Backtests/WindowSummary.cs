using MathNet.Numerics.Statistics;

namespace Sperl.Portfolio;

/// <summary>One strategy's terminal wealth over the windows of a backtest.</summary>
public sealed class WindowSummary
{
    internal WindowSummary(string name, double[] wealths, IEnumerable<double> risklessWealths)
    {
        Name = name;
        Mean = wealths.Average();
        Worst = wealths.Min();
        Best = wealths.Max();
        Gains = [.. wealths.Zip(risklessWealths, (wealth, riskless) => wealth - riskless)];
        if (wealths.Length > 1)
            StandardDeviation = wealths.StandardDeviation();
        var (gain, risk) = Gains.MeanStandardDeviation();
        if (risk > Performance.NoRisk * Math.Abs(Mean))
            GainPerRisk = gain / risk;
    }

    /// <summary>The strategy.</summary>
    public string Name { get; }

    /// <summary>The average terminal wealth.</summary>
    public double Mean { get; }

    /// <summary>Null for a single window.</summary>
    public double? StandardDeviation { get; }

    /// <summary>The least terminal wealth.</summary>
    public double Worst { get; }

    /// <summary>The greatest terminal wealth.</summary>
    public double Best { get; }

    /// <summary>
    /// The mean gain over what the bank would have given, divided by its standard deviation. Null without risk.
    /// </summary>
    public double? GainPerRisk { get; }

    /// <summary>Each window's terminal wealth, less what the bank would have given.</summary>
    internal double[] Gains { get; }

    /// <summary>The mean, the deviation and the range.</summary>
    public override string ToString() =>
        FormattableString.Invariant($"{Name}: {Mean:G4} ± {StandardDeviation ?? 0:G4}, from {Worst:G4} to {Best:G4}");
}
