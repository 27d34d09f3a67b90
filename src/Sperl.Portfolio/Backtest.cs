namespace Sperl.Portfolio;

/// <summary>How a backtest estimates its markets.</summary>
public sealed record BacktestOptions
{
    /// <summary>
    /// How many returns come before the first window. By default three years, or half the history if that is less.
    /// </summary>
    public int? WarmUp
    {
        get;
        init => field = Rule.Holds(value, value is null or >= 2, "be at least 2", nameof(WarmUp));
    }

    /// <summary>
    /// As for <see cref="Market.Resampled(PriceHistory, double, double?)"/>. Null estimates it afresh for each window.
    /// </summary>
    public double? Shrinkage { get; init; } = 0;

    /// <summary>Told the share of the windows that is done.</summary>
    public IProgress<double>? Progress { get; init; }
}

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

/// <summary>Walks forward through a history, one horizon after another, without trading costs.</summary>
public static class Backtest
{
    /// <summary>
    /// Solves each window exactly in the market of all earlier returns, and plays it on the returns that followed.
    /// </summary>
    public static IReadOnlyList<BacktestWindow> Run(
        PriceHistory history,
        double periodsPerYear,
        Investor investor,
        BacktestOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(history);
        ArgumentNullException.ThrowIfNull(investor);
        options ??= new();
        var (returns, periods) = (history.Returns, investor.Periods);
        int warmUp = options.WarmUp ?? Math.Max(2, (int)Math.Min(3 * Rule.Positive(periodsPerYear), returns.Length / 2));
        int count = (returns.Length - warmUp) / periods;
        if (count < 1)
        {
            throw new SperlException(
                $"A backtest needs {warmUp} returns to learn from and {periods} to play, and the history has "
                    + $"{returns.Length}. Use fewer periods or a longer history."
            );
        }

        var windows = new List<BacktestWindow>();
        for (int start = warmUp; windows.Count < count; start += periods)
        {
            cancellation.ThrowIfCancellationRequested();
            var problem = new PortfolioProblem(Estimate(history, start, periodsPerYear, options.Shrinkage), investor);
            var policy = ExactPortfolio.Solve(problem, cancellation: cancellation).Policy;
            double[][] ahead = returns[start..(start + periods)];
            double Play(Func<int, int> self) =>
                ahead
                    .Index()
                    .Aggregate(investor.Wealth, (wealth, period) =>
                        problem.NextWealth(wealth, policy.Act(self(period.Index), wealth), period.Item)
                    );
            double held = Enumerable
                .Range(0, problem.AssetCount)
                .Average(asset => ahead.Aggregate(investor.Wealth, (value, row) => value * (1 + row[asset])));
            windows.Add(
                new(
                    history.Dates[start],
                    history.Dates[start + periods],
                    policy.Act(0, investor.Wealth),
                    Play(time => time),
                    held,
                    Play(_ => periods - 1)
                )
            );
            options.Progress?.Report((double)windows.Count / count);
        }
        return windows;
    }

    private static Market Estimate(PriceHistory history, int known, double periodsPerYear, double? shrinkage)
    {
        try
        {
            return Market.Resampled(history.Assets, history.Returns[..known], periodsPerYear, shrinkage);
        }
        catch (ModelException failure)
        {
            throw new ModelException($"In the history up to {history.Dates[known]:O}: {failure.Message}");
        }
    }
}
