namespace Sperl.Portfolio;

/// <summary>One horizon of a backtest, begun with the investor's initial wealth, and what three strategies ended with.</summary>
/// <param name="Start">The date of the first decision. Nothing later was used to estimate the market.</param>
/// <param name="End">The date of the terminal wealth.</param>
/// <param name="Amounts">The equilibrium's first positions.</param>
/// <param name="Equilibrium">Terminal wealth under the sophisticated policy.</param>
/// <param name="BuyAndHold">Terminal wealth from splitting the initial wealth evenly among the assets, and never trading.</param>
/// <param name="OnePeriod">Terminal wealth from choosing each period as if it were the last, under the same limits.</param>
public sealed record BacktestWindow(
    DateOnly Start,
    DateOnly End,
    Vec Amounts,
    double Equilibrium,
    double BuyAndHold,
    double OnePeriod
);

/// <summary>A backtest as one record over the calendar, beside three simple strategies.</summary>
public sealed class BacktestResult
{
    internal BacktestResult() { }

    /// <summary>The whole horizons.</summary>
    public IReadOnlyList<BacktestWindow> Windows { get; internal init; } = [];

    /// <summary>Of the three strategies of a <see cref="BacktestWindow"/>, in its order.</summary>
    public IReadOnlyList<WindowSummary> WindowSummaries { get; internal init; } = [];

    /// <summary>From the first decision to the last price. The last window may be cut short.</summary>
    public IReadOnlyList<DateOnly> Dates { get; internal init; } = [];

    /// <summary>
    /// The equilibrium; buy and hold, which splits wealth evenly once and never rebalances; equal weights, which splits it evenly
    /// in every period; and in each window the <see cref="PlanComparison.FixedMix"/> of that window's equilibrium. All have the
    /// same windows, cash flows and costs. Empty for an investor without wealth, who has no returns.
    /// </summary>
    public IReadOnlyList<Performance> Strategies { get; internal init; } = [];

    /// <summary>
    /// The equilibrium against buy and hold and equal weights over periods, against buy and hold over windows, and against the
    /// fixed mix over periods. Means need 3 periods or windows, and ratios 12.
    /// </summary>
    public IReadOnlyList<BacktestComparison> Comparisons { get; internal init; } = [];

    /// <summary>How many periods made a year by the calendar, which is what the annual figures use.</summary>
    public double PeriodsPerYear { get; internal init; }

    /// <summary>Ruin, high leverage, and reasons to doubt a window's solution.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>A line for each strategy and each comparison.</summary>
    public override string ToString() =>
        string.Join(Environment.NewLine, [$"From {Dates[0]:O} to {Dates[^1]:O}", .. Strategies, .. Comparisons]);
}
