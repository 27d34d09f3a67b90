namespace Sperl.Portfolio;

/// <summary>
/// Walks forward through a history, one horizon after another. Each window is solved exactly in the market of all earlier
/// returns, and played from the investor's initial wealth on the returns that followed.
/// </summary>
public static class Backtest
{
    /// <summary>Only the <see cref="BacktestResult.Windows"/> of <see cref="Walk"/>.</summary>
    public static IReadOnlyList<BacktestWindow> Run(
        PriceHistory history,
        double periodsPerYear,
        Investor investor,
        BacktestOptions? options = null,
        CancellationToken cancellation = default
    ) => new WalkForward(history, periodsPerYear, investor, options ?? new(), cancellation).Run(toTheLastPrice: false).Windows;

    /// <summary>The wealth curve, its return and its risks, beside those of simple strategies.</summary>
    /// <exception cref="SperlException">The history is too short for one whole window.</exception>
    public static BacktestResult Walk(
        PriceHistory history,
        double periodsPerYear,
        Investor investor,
        BacktestOptions? options = null,
        CancellationToken cancellation = default
    ) => new WalkForward(history, periodsPerYear, investor, options ?? new(), cancellation).Run(toTheLastPrice: true);
}
