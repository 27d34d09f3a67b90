using static System.FormattableString;

namespace Sperl.Portfolio;

/// <summary>One run of a backtest.</summary>
internal sealed class WalkForward
{
    // Twice wealth is the most that a US margin account may open with.
    private const double HighLeverage = 2;

    private readonly PriceHistory history;
    private readonly double periodsPerYear;
    private readonly Investor investor;
    private readonly BacktestOptions options;
    private readonly CancellationToken cancellation;
    private readonly int warmUp;
    private readonly Account equilibrium;
    private readonly Account onePeriod;
    private readonly Account splitEachWindow;
    private readonly List<BacktestWindow> windows = [];
    private readonly List<string> solverWarnings = [];
    private double risklessWealth;
    private int ruinedWindows;
    private int missedTargets;

    public WalkForward(
        PriceHistory history,
        double periodsPerYear,
        Investor investor,
        BacktestOptions options,
        CancellationToken cancellation
    )
    {
        ArgumentNullException.ThrowIfNull(history);
        ArgumentNullException.ThrowIfNull(investor);
        this.history = history;
        this.periodsPerYear = Require.Positive(periodsPerYear);
        this.investor = investor;
        this.options = options;
        this.cancellation = cancellation;
        int returns = history.Returns.Length;
        warmUp = options.WarmUp ?? Math.Max(2, Math.Min(UsualWarmUp(), returns / 2));
        if (returns - warmUp < investor.Periods)
        {
            throw new SperlException(
                $"A backtest needs {warmUp} returns to learn from and {investor.Periods} to play, and the history has "
                    + $"{returns}. Use fewer periods or a longer history."
            );
        }
        equilibrium = Open(investor.Wealth);
        onePeriod = Open(investor.Wealth);
        splitEachWindow = Open(investor.Wealth);
    }

    public BacktestResult Run(bool toTheLastPrice)
    {
        int playable = history.Returns.Length - warmUp;
        int count = (playable + (toTheLastPrice ? investor.Periods - 1 : 0)) / investor.Periods;
        int played = 0;
        foreach (int[] starts in Enumerable.Range(0, count).Select(StartOf).Chunk(Environment.ProcessorCount))
        {
            var solutions = new PortfolioSolution[starts.Length];
            WorkerPool.ForAll(starts.Length, i => solutions[i] = SolveFromEarlierReturns(starts[i]), cancellation);
            foreach (var (start, solution) in starts.Zip(solutions))
            {
                Play(start, solution);
                options.Progress?.Report((double)++played / count);
            }
        }

        DateOnly[] dates = [.. history.Dates.Skip(warmUp).Take(equilibrium.Periods.Count + 1)];
        bool hasReturns = investor.Wealth > 0 || investor.DependsOnWealth;
        Performance[] strategies = hasReturns ? Strategies(dates) : [];
        WindowSummary[] summaries =
        [
            new("equilibrium", [.. windows.Select(window => window.Equilibrium)], risklessWealth),
            new("buy and hold", [.. windows.Select(window => window.BuyAndHold)], risklessWealth),
            new("one-period optimum", [.. windows.Select(window => window.OnePeriod)], risklessWealth),
        ];
        return new()
        {
            Windows = windows.AsReadOnly(),
            WindowSummaries = summaries,
            Dates = dates,
            Strategies = strategies,
            Comparisons =
            [
                .. strategies
                    .Skip(1)
                    .SelectMany(benchmark => BacktestComparison.OverPeriods(strategies[0], benchmark, periodsPerYear)),
                .. BacktestComparison.OverWindows(summaries[0], summaries[1]),
            ],
            Warnings = [.. Warnings(strategies.FirstOrDefault(), count)],
        };
    }

    /// <summary>Three years, unless they have too few returns for a covariance.</summary>
    private int UsualWarmUp()
    {
        int threeYears = (int)(3 * periodsPerYear);
        return options.Shrinkage == 0 ? Math.Max(threeYears, history.Assets.Count + 1) : threeYears;
    }

    private int StartOf(int window) => warmUp + window * investor.Periods;

    private Account Open(double wealth) => new(history.Assets.Count, investor.Rate / periodsPerYear, options.Cost, wealth);

    /// <summary>
    /// The only place where a market is estimated. The last return that it sees ends on the date of the decision.
    /// </summary>
    private PortfolioSolution SolveFromEarlierReturns(int returns)
    {
        Market market;
        try
        {
            market = Market.Resampled(
                history.Assets,
                history.Returns[..returns],
                periodsPerYear,
                options.Shrinkage,
                cancellation
            );
        }
        catch (ModelException failure)
        {
            throw new ModelException(
                $"In the history up to {history.Dates[returns]:O}: {failure.Message} A longer warm-up may help too."
            );
        }
        var problem = new PortfolioProblem(market, investor);
        return options.TargetDeviation is { } deviation
            ? Frontier.Nearest(problem, deviation, cancellation)
            : ExactPortfolio.Solve(problem, cancellation: cancellation);
    }

    private void Play(int start, PortfolioSolution solution)
    {
        var policy = solution.Policy;
        risklessWealth = solution.Problem.RisklessWealth(0, investor.Wealth);
        int periods = Math.Min(investor.Periods, history.Returns.Length - start);
        foreach (var account in new[] { equilibrium, onePeriod, splitEachWindow })
            account.Restart(investor.Wealth);
        for (int time = 0; time < periods; time++)
        {
            double[] returns = history.Returns[start + time];
            equilibrium.Play(wealth => policy.Act(time, wealth), returns, investor.Contribution);
            onePeriod.Play(wealth => policy.Act(investor.Periods - 1, wealth), returns, investor.Contribution);
            splitEachWindow.Play(time == 0 ? Evenly : InvestNewCash, returns, investor.Contribution);
        }

        if (periods == investor.Periods)
        {
            Vec first = policy.Act(0, investor.Wealth);
            DateOnly end = history.Dates[start + periods];
            windows.Add(new(history.Dates[start], end, first, equilibrium.Wealth, splitEachWindow.Wealth, onePeriod.Wealth));
        }
        if (equilibrium.Periods.TakeLast(periods).Any(period => period.IsRuin))
            ruinedWindows++;
        if (options.TargetDeviation is { } deviation && !Frontier.Meets(solution, deviation))
            missedTargets++;
        if (solution.Warnings.Count > 0)
            solverWarnings.Add($"from {history.Dates[start]:O}: {solution.Warnings[0]}");
    }

    private Vec Evenly(double wealth) => [.. history.Assets.Select(_ => wealth / history.Assets.Count)];

    private Vec InvestNewCash(double wealth)
    {
        Vec held = splitEachWindow.Held;
        return [.. held.Zip(Evenly(wealth - held.Sum()), (old, bought) => old + bought)];
    }

    private Performance[] Strategies(DateOnly[] dates)
    {
        var buyAndHold = Open(1);
        var equalWeights = Open(1);
        for (int time = 0; time < dates.Length - 1; time++)
        {
            cancellation.ThrowIfCancellationRequested();
            double[] returns = history.Returns[warmUp + time];
            buyAndHold.Play(time == 0 ? Evenly : _ => buyAndHold.Held, returns, 0);
            equalWeights.Play(Evenly, returns, 0);
        }
        return
        [
            new("equilibrium", equilibrium, dates, investor, periodsPerYear),
            new("buy and hold", buyAndHold, dates, investor, periodsPerYear),
            new("equal weights", equalWeights, dates, investor, periodsPerYear),
        ];
    }

    private IEnumerable<string> Warnings(Performance? own, int count)
    {
        if (own is null)
        {
            yield return "Without positive wealth there are no returns to measure, so the backtest gives only each window's end.";
            yield break;
        }
        if (own.Ruin is { } ruin)
        {
            yield return $"The equilibrium is ruined on {ruin:O}: its wealth falls to zero or below, "
                + $"as it does in {ruinedWindows} of {count} windows. Nobody could go on from there, "
                + "so its record ends on that date, and an average over windows flatters it.";
        }
        if (own.LargestLeverage > HighLeverage && investor.MaxLeverage is null)
        {
            double opening = windows.Max(window => window.Amounts.Sum(Math.Abs)) / investor.Wealth;
            yield return Invariant(
                $"The equilibrium's result comes from leverage. It holds up to {own.LargestLeverage:#,0.0} times its wealth"
            )
                + (double.IsFinite(opening) ? Invariant($", and opens a window with up to {opening:#,0.0} times") : "")
                + ". The other strategies never borrow, so compare gain per unit of risk, and not wealth. "
                + "A leverage cap prevents it.";
        }
        if (missedTargets > 0)
            yield return $"In {missedTargets} of {count} windows no γ gave the target deviation, and the nearest was used.";
        if (solverWarnings.Count > 0)
            yield return $"In {solverWarnings.Count} of {count} windows, such as the one {solverWarnings[0]}";
    }
}
