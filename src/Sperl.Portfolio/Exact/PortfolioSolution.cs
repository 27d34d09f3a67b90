namespace Sperl.Portfolio;

/// <summary>The first two moments of wealth at the horizon.</summary>
/// <param name="Mean">Its mean.</param>
/// <param name="StandardDeviation">Its standard deviation.</param>
public readonly record struct TerminalWealth(double Mean, double StandardDeviation)
{
    internal static TerminalWealth Of(double mean, double variance) =>
        double.IsFinite(mean + variance) ? new(mean, Math.Sqrt(Math.Max(0, variance))) : throw Overflow();

    internal static SperlException Overflow() =>
        new("The investor's wealth overflows. Shorten the horizon, or raise γ or the volatility.");
}

/// <summary>What an investor does in a known market, and how it ends.</summary>
public sealed class PortfolioSolution
{
    internal PortfolioSolution(IPolicy<Vec, Vec> policy, TerminalWealth terminalWealth, IReadOnlyList<string> warnings) =>
        (Policy, TerminalWealth, Warnings) = (policy, terminalWealth, warnings);

    /// <summary>The amount in each risky asset, given the time and wealth.</summary>
    public IPolicy<Vec, Vec> Policy { get; }

    /// <summary>Computed, not simulated.</summary>
    public TerminalWealth TerminalWealth { get; }

    /// <summary>Reasons to doubt the result. Empty when there are none.</summary>
    public IReadOnlyList<string> Warnings { get; }
}
