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

/// <summary>Amounts of the risky assets, seen as shares of some wealth. The shares mean nothing unless it is positive.</summary>
/// <param name="Amounts">By asset.</param>
/// <param name="Wealth">Including what is in the bank.</param>
public sealed record Holding(Vec Amounts, double Wealth)
{
    /// <summary>Each amount over wealth.</summary>
    public Vec Weights => [.. Amounts.Select(amount => amount / Wealth)];

    /// <summary>The share of wealth in the bank. Below zero it is borrowed.</summary>
    public double Cash => CashBeside(NetLeverage);

    /// <summary>The gross position, longs plus shorts, over wealth.</summary>
    public double Leverage => Amounts.Sum(Math.Abs) / Wealth;

    /// <summary>The net position, longs less shorts, over wealth. It is what <see cref="Investor.MaxLeverage"/> caps.</summary>
    public double NetLeverage => Amounts.Sum() / Wealth;

    /// <summary>The weights and the cash.</summary>
    public override string ToString() =>
        Wealth > 0 ? FormattableString.Invariant($"weights {Weights}, cash {Cash:G6}") : $"amounts {Amounts}";

    /// <summary>Rounded, so that weights that sum to 1 leave exactly nothing.</summary>
    internal static double CashBeside(double netLeverage) => Math.Round(1 - netLeverage, 12) + 0.0;
}

/// <summary>What an investor does in a known market, and how it ends.</summary>
public sealed class PortfolioSolution
{
    internal PortfolioSolution(PortfolioProblem problem, IPolicy<Vec, Vec> policy, TerminalWealth terminalWealth)
    {
        Problem = problem;
        Policy = policy;
        TerminalWealth = terminalWealth;
    }

    /// <summary>What was solved.</summary>
    public PortfolioProblem Problem { get; }

    /// <summary>
    /// The amount in each risky asset, given the time and the state. It is a <see cref="PortfolioPolicy"/> if the state does not
    /// matter, and otherwise a <see cref="FeedbackPolicy"/>.
    /// </summary>
    public IPolicy<Vec, Vec> Policy { get; }

    /// <summary>
    /// What each period's self would hold at the initial wealth, in the first regime. Wealth moves, so this is not the glide path
    /// that the investor lives: <see cref="WealthFan.Weights"/> gives that.
    /// </summary>
    public IReadOnlyList<Holding> Holdings =>
        field ??= [
            .. Enumerable
                .Range(0, Problem.Investor.Periods)
                .Select(time => new Holding(Policy.Act(time, Problem.Start), Problem.Investor.Wealth)),
        ];

    /// <summary>Computed, not simulated.</summary>
    public TerminalWealth TerminalWealth { get; }

    /// <summary>
    /// Zero unless a grid of wealth was needed. Then it is how much the holdings and the terminal wealth changed when the grid
    /// was refined, relative to the size of the position and of the risk.
    /// </summary>
    public double GridError { get; internal init; }

    /// <summary>Reasons to doubt the result. Empty when there are none.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>What is right, but perhaps not what the investor meant.</summary>
    public IReadOnlyList<Caution> Cautions => field ??= Caution.About(this);

    /// <summary>Saves the policy. <see cref="FeedbackPolicy.Load"/> reads it, whichever kind it is.</summary>
    public void Save(string path)
    {
        if (Policy is FeedbackPolicy feedback)
            feedback.Save(path);
        else
            ((PortfolioPolicy)Policy).Save(path);
    }

    /// <summary>The first holding and the terminal wealth.</summary>
    public override string ToString() =>
        FormattableString.Invariant(
            $"First {Holdings[0]}; terminal wealth {TerminalWealth.Mean:G6} ± {TerminalWealth.StandardDeviation:G6}"
        );
}
