namespace Sperl.Portfolio;

/// <summary>How a backtest estimates its markets, and what trading costs.</summary>
public sealed record BacktestOptions
{
    /// <summary>
    /// How many returns come before the first window. By default three years, or as many as a covariance needs, but at most
    /// half the history.
    /// </summary>
    public int? WarmUp
    {
        get;
        init => field = Require.Holds(value, value is null or >= 2, "be at least 2", nameof(WarmUp));
    }

    /// <summary>
    /// As for <see cref="Market.Resampled(PriceHistory, double, double?)"/>. Null estimates it afresh for each window.
    /// </summary>
    public double? Shrinkage { get; init; } = 0;

    /// <summary>
    /// The share of every purchase and sale that is lost: 0.001 is 10 basis points. The policy does not foresee it.
    /// </summary>
    public double Cost
    {
        get;
        init => field = Require.Holds(value, value is >= 0 and <= 0.1, "be between 0 and 0.1", nameof(Cost));
    }

    /// <summary>
    /// If given, each window finds its own γ from earlier prices, as <see cref="Frontier.AtDeviation"/> does. A γ found from the
    /// whole history would know the future.
    /// </summary>
    public double? TargetDeviation
    {
        get;
        init => field = value is { } deviation ? Require.Positive(deviation, nameof(TargetDeviation)) : null;
    }

    /// <summary>Told the share of the windows that is done.</summary>
    public IProgress<double>? Progress { get; init; }
}
