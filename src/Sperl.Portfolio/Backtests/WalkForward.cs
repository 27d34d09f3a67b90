namespace Sperl.Portfolio;

/// <summary>One run of a backtest. Every strategy meets the same windows, returns, cash flows and costs.</summary>
internal sealed class WalkForward
{
    private const double DaysInYear = 365.25;

    // A span that is within this many days of its nominal length differs only by weekends and the lengths of months.
    private const double CalendarSlack = 5;

    // Exchanges trade on 230 to 270 days a year, which is within this share of 252. Dates that are further from the stated
    // frequency are not its calendar, and the stated one holds.
    private const double CalendarTolerance = 0.12;

    private static readonly string[] RecordNames = ["equilibrium", "buy and hold", "equal weights", "fixed mix"];

    private readonly PriceHistory history;
    private readonly double[][] marketReturns;
    private readonly double periodsPerYear;
    private readonly double calendarPeriodsPerYear;
    private readonly Investor investor;
    private readonly BacktestOptions options;
    private readonly CancellationToken cancellation;
    private readonly int warmUp;

    // Accounts whose returns make one record over the calendar, and those of which only each window's end counts.
    private readonly Account[] records;
    private readonly Account equilibrium;
    private readonly Account buyAndHold;
    private readonly Account onePeriod;

    private readonly List<BacktestWindow> windows = [];
    private readonly List<double> risklessWealths = [];
    private readonly List<string> solverWarnings = [];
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
        marketReturns = history.MarketReturns();
        int returns = marketReturns.Length;
        warmUp = options.WarmUp ?? Math.Max(2, Math.Min(UsualWarmUp(), returns / 2));
        if (returns - warmUp < investor.Periods)
        {
            throw new SperlException(
                $"A backtest needs {warmUp} returns to learn from and {investor.Periods} to play, and the history has "
                    + $"{returns}. Use fewer periods or a longer history."
            );
        }
        calendarPeriodsPerYear = CountPeriodsPerYear();
        records = Array.ConvertAll(RecordNames, _ => Open());
        equilibrium = Open();
        buyAndHold = Open();
        onePeriod = Open();
    }

    public BacktestResult Run(bool toTheLastPrice)
    {
        int playable = marketReturns.Length - warmUp;
        int count = (playable + (toTheLastPrice ? investor.Periods - 1 : 0)) / investor.Periods;
        int played = 0;
        foreach (int[] starts in Enumerable.Range(0, count).Select(StartOf).Chunk(Environment.ProcessorCount))
        {
            var plans = new Plans[starts.Length];
            WorkerPool.ForAll(starts.Length, i => plans[i] = SolveFromEarlierReturns(starts[i]), cancellation);
            foreach (var (start, plan) in starts.Zip(plans))
            {
                Play(start, plan);
                options.Progress?.Report((double)++played / count);
            }
        }
        return Result(count);
    }

    /// <summary>Three years, unless they have too few returns for a covariance.</summary>
    private int UsualWarmUp()
    {
        int threeYears = (int)(3 * periodsPerYear);
        return options.Shrinkage == 0 ? Math.Max(threeYears, history.Assets.Count + 1) : threeYears;
    }

    private double CountPeriodsPerYear()
    {
        int periods = marketReturns.Length - warmUp;
        int days = history.Dates[^1].DayNumber - history.Dates[warmUp].DayNumber;
        double difference = Math.Abs(days - DaysInYear * periods / periodsPerYear);
        return difference > CalendarSlack && difference <= CalendarTolerance * days
            ? DaysInYear * periods / days
            : periodsPerYear;
    }

    private int StartOf(int window) => warmUp + window * investor.Periods;

    private Account Open() => new(history.Assets.Count, options.Cost);

    /// <summary>
    /// The only place where a market is estimated. The last return that it sees ends on the date of the decision.
    /// </summary>
    private Plans SolveFromEarlierReturns(int returns)
    {
        Market market;
        try
        {
            market = Market.Resampled(history, marketReturns[..returns], periodsPerYear, options.Shrinkage, cancellation);
        }
        catch (ModelException failure)
        {
            throw new ModelException(
                $"In the history up to {history.Dates[returns]:O}: {failure.Message} A longer warm-up may help too."
            );
        }
        double rate = periodsPerYear * history.RisklessReturns?.Take(returns).Average() ?? investor.Rate;
        var problem = new PortfolioProblem(market, investor with { Rate = rate });
        var solution = options.TargetDeviation is { } deviation
            ? Frontier.Nearest(problem, deviation, cancellation)
            : ExactPortfolio.Solve(problem, cancellation: cancellation);
        bool hasMix = FixedMix.Exists(problem);
        double[] mix = hasMix
            ? FixedMix.At(problem, solution.TerminalWealth.StandardDeviation, cancellation).Weights
            : new double[problem.AssetCount];
        return new(solution, mix);
    }

    private void Play(int start, Plans plans)
    {
        var (solution, mix) = plans;
        var policy = solution.Policy;
        int periods = Math.Min(investor.Periods, marketReturns.Length - start);
        PeriodOutcome[] outcomes = [.. Enumerable.Range(0, periods).Select(time => OutcomeOf(start + time, time))];

        // An account that withdrawals have emptied has no returns, so its record goes on from the most that was ever paid in.
        double refill = Math.Max(0, investor.Wealth) + solution.Problem.CashFlows.PeakPaidIn;
        Rule[] rules = [Rules.Following(policy), Rules.BuyAndHold, Rules.EqualWeights, Rules.Fixed(mix)];
        foreach (var (account, rule) in records.Zip(rules))
            Play(account, rule, outcomes, refill);

        if (periods == investor.Periods)
        {
            Play(equilibrium, Rules.Following(policy), outcomes);
            Play(buyAndHold, Rules.BuyAndHoldInWindow, outcomes);
            Play(onePeriod, (_, wealth, _) => policy.Act(periods - 1, wealth), outcomes);
            Vec first = policy.Act(0, investor.Wealth);
            DateOnly end = history.Dates[start + periods];
            windows.Add(new(history.Dates[start], end, first, equilibrium.Wealth, buyAndHold.Wealth, onePeriod.Wealth));
            risklessWealths.Add(
                outcomes.Aggregate(investor.Wealth, (wealth, next) => wealth * (1 + next.Riskless) + next.CashFlow)
            );
        }
        if (options.TargetDeviation is { } deviation && !Frontier.Meets(solution, deviation))
            missedTargets++;
        if (solution.Warnings.Count > 0)
            solverWarnings.Add($"from {history.Dates[start]:O}: {solution.Warnings[0]}");
    }

    private void Play(Account account, Rule rule, PeriodOutcome[] outcomes, double? refill = null)
    {
        account.Restart(investor.Wealth);
        for (int time = 0; time < outcomes.Length; time++)
        {
            cancellation.ThrowIfCancellationRequested();
            Vec held = account.Held;
            account.Play(wealth => rule(time, wealth, held), outcomes[time]);
            if (refill is { } amount && account.IsEmptiedByWithdrawal)
                account.Restart(amount);
        }
    }

    private PeriodOutcome OutcomeOf(int row, int time)
    {
        double riskless = history.RisklessReturns?[row] ?? investor.Rate / calendarPeriodsPerYear;
        return new(history.TotalReturns(row, riskless), riskless, investor.CashFlowAt(time));
    }

    private BacktestResult Result(int windowCount)
    {
        DateOnly[] dates = [.. history.Dates.Skip(warmUp).Take(records[0].Periods.Count + 1)];
        bool hasReturns = investor.Wealth > 0 || investor.DependsOnWealth;
        Performance Measure(string name, Account account) => new(name, account, dates, investor, calendarPeriodsPerYear);
        Performance[] strategies = hasReturns ? [.. RecordNames.Zip(records, Measure)] : [];
        WindowSummary[] summaries =
        [
            new("equilibrium", [.. windows.Select(window => window.Equilibrium)], risklessWealths),
            new("buy and hold", [.. windows.Select(window => window.BuyAndHold)], risklessWealths),
            new("one-period optimum", [.. windows.Select(window => window.OnePeriod)], risklessWealths),
        ];
        IEnumerable<BacktestComparison> Against(Performance benchmark) =>
            BacktestComparison.OverPeriods(strategies[0], benchmark, calendarPeriodsPerYear);
        return new()
        {
            Windows = windows.AsReadOnly(),
            WindowSummaries = summaries,
            Dates = dates,
            PeriodsPerYear = calendarPeriodsPerYear,
            Strategies = strategies,
            Comparisons =
            [
                .. strategies.Take(1..3).SelectMany(Against),
                .. BacktestComparison.OverWindows(summaries[0], summaries[1]),
                .. strategies.Skip(3).SelectMany(Against),
            ],
            Warnings = [.. Warnings(strategies, windowCount)],
        };
    }

    private IEnumerable<string> Warnings(Performance[] strategies, int count)
    {
        if (strategies.Length == 0)
        {
            yield return "Without positive wealth there are no returns to measure, so the backtest gives only each window's end.";
            yield break;
        }
        foreach (string warning in BacktestWarnings.OfRuin(strategies, count))
            yield return warning;
        foreach (string warning in BacktestWarnings.OfLeverage(strategies[0], windows, investor))
            yield return warning;
        if (missedTargets > 0)
            yield return $"In {missedTargets} of {count} windows no γ gave the target deviation, and the nearest was used.";
        if (solverWarnings.Count > 0)
            yield return $"In {solverWarnings.Count} of {count} windows, such as the one {solverWarnings[0]}";
    }

    /// <summary>A window's equilibrium, and the weights of the best fixed mix with its deviation.</summary>
    private sealed record Plans(PortfolioSolution Equilibrium, double[] FixedMix);
}
