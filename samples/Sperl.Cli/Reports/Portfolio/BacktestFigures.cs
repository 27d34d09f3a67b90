using Sperl.Portfolio;

namespace Sperl.Cli;

/// <summary>The tables of a backtest, each beside its chart.</summary>
internal sealed class BacktestFigures(BacktestResult result, PortfolioProblem problem, BacktestOptions options)
{
    // As many as the library needs before it compares ratios.
    private const int FewWindows = 12;

    // The windows' chart places a date within its year by this many days, so that the last of them stays in it.
    private const double DaysInLeapYear = 366;

    private readonly Investor investor = problem.Investor;
    private readonly IReadOnlyList<Performance> strategies = result.Strategies;
    private readonly Units units = new(
        result.WindowSummaries[0].StandardDeviation is > 0 and var deviation
            ? deviation
            : Math.Abs(result.WindowSummaries[0].Mean),
        problem.Market.PeriodsPerYear
    );

    private bool HasCashFlows => investor.Contribution != 0 || investor.CashFlows is not null;

    public IEnumerable<Section> Sections()
    {
        yield return new Heading("Backtest");
        yield return new Paragraph(Introduction());
        if (strategies.Count > 0)
        {
            string flows = HasCashFlows ? ", without cash flows" : "";
            yield return OverDates("backtest-wealth", $"Wealth from window to window{flows}", "Wealth", strategy =>
                strategy.Wealth
            ) with
            {
                LogarithmicY = true,
            };
            yield return Performance();
            yield return OverDates("backtest-drawdown", "Drawdown", "Below the peak", strategy =>
                strategy.Drawdown.Select(fall => 0 - fall)
            ) with
            {
                IsPercent = true,
            };
            yield return WeightsHeld();
        }

        yield return new Paragraph(
            $"Terminal wealth in the {Show.Count(result.Windows.Count, "whole window", "whole windows")}, "
                + $"each from {Units.Given(investor.Wealth)}:"
        );
        yield return WindowChart();
        yield return Windows();
        if (result.Windows.Count < FewWindows)
            yield return new Paragraph("With so few windows, their gain per risk is mostly sampling error.");
        if (result.Comparisons.Count > 0)
        {
            yield return new Paragraph("The equilibrium less the others. A difference within sampling error (95 %) may be luck:");
            yield return new TextTable(
                ["Against", "In", "Difference", "Standard error", "Verdict"],
                [.. result.Comparisons.Select(Row)]
            );
        }
    }

    private string Introduction()
    {
        string costs = options.Cost > 0 ? $"net of {1e4 * options.Cost:G6} basis points on each trade" : "without trading costs";
        string gamma = options.TargetDeviation is null ? "" : ", γ included";
        string calendar =
            result.PeriodsPerYear == units.PeriodsPerYear
                ? ""
                : $" Annual figures follow the calendar, which has {result.PeriodsPerYear:0.##} periods a year.";
        return $"Backtest from {result.Dates[0]:O} to {result.Dates[^1]:O}, {costs}. "
            + $"Each window of {units.Duration(investor.Periods)} is solved from earlier prices only{gamma}."
            + (HasCashFlows ? " Every strategy has the same cash flows, which count as neither gains nor losses." : "")
            + calendar;
    }

    private Chart OverDates(string name, string title, string quantity, Func<Performance, IEnumerable<double>> values)
    {
        var curves = strategies.Select(strategy => new Curve(
            strategy.Name + (strategy.IsWipedOut ? $", ruined on {strategy.Ruin:O}" : ""),
            [.. result.Dates.Zip(values(strategy), (date, value) => ((double)date.DayNumber, value))]
        ));
        return new(name, title, "Date", quantity, [.. curves]) { IsCalendar = true };
    }

    private Chart WeightsHeld()
    {
        var weights = strategies[0].Weights;
        return ShownAssets.WeightChart(
            "backtest-weights",
            "The weights that the equilibrium held",
            "Date",
            problem.Market.Assets,
            ShownAssets.Largest(weights, ShownAssets.MostInChart),
            [.. result.Dates.Zip(weights, (date, held) => ((double)date.DayNumber, held))]
        ) with
        {
            IsCalendar = true,
        };
    }

    private Chart WindowChart()
    {
        Curve Ends(string name, Func<BacktestWindow, double> wealth, Stroke stroke) =>
            new(
                name,
                [.. result.Windows.Select(window => (window.End.Year + window.End.DayOfYear / DaysInLeapYear, wealth(window)))],
                stroke
            );
        return new(
            "backtest",
            "Realised terminal wealth of each window",
            "Year of its end",
            "Wealth",
            [
                Ends("equilibrium", window => window.Equilibrium, Stroke.Solid),
                Ends("buy and hold", window => window.BuyAndHold, Stroke.Solid),
                Ends("one-period optimum", window => window.OnePeriod, Stroke.Truth),
            ]
        );
    }

    private TextTable Performance()
    {
        string[] Row(string title, Func<Performance, string> cell) => [title, .. strategies.Select(cell)];
        List<string[]> rows =
        [
            Row("Annual return", strategy => Show.Percent(strategy.AnnualReturn)),
            Row("Volatility", strategy => Show.Percent(strategy.Volatility)),
            Row("Sharpe ratio", strategy => $"{strategy.SharpeRatio:F2}"),
            Row("Largest drawdown", strategy => Show.Percent(strategy.LargestDrawdown)),
            Row("Turnover a year", strategy => Show.Percent(strategy.Turnover)),
            Row("Largest gross leverage", strategy => $"{strategy.LargestLeverage:N2}"),
            Row("Largest net leverage", strategy => $"{strategy.LargestNetLeverage:N2}"),
            Row("Ruin", strategy => strategy.Ruin is { } date ? $"{date:O}" : "never"),
        ];
        if (strategies.Any(strategy => strategy.Ruin is not null))
            rows.Add(Row("Windows with ruin", strategy => $"{strategy.RuinedWindows:N0}"));
        return new(Row("", strategy => strategy.Name), [.. rows]) { HasFiguresOnly = true, IsBesideChart = true };
    }

    private TextTable Windows()
    {
        string[] Row(WindowSummary summary) =>
            [
                summary.Name,
                units.Money(summary.Mean),
                summary.StandardDeviation is { } deviation ? units.Money(deviation) : "",
                $"{summary.GainPerRisk:F2}",
                units.Money(summary.Worst),
                units.Money(summary.Best),
            ];
        return new(["Strategy", "Mean", "Deviation", "Gain per risk", "Worst", "Best"], [.. result.WindowSummaries.Select(Row)])
        {
            IsBesideChart = true,
        };
    }

    private string[] Row(BacktestComparison comparison)
    {
        string Figure(double value) =>
            comparison.Measure switch
            {
                "mean return" => Show.Percent(Math.Round(value, 4) + 0.0),
                "mean terminal wealth" => units.Money(Math.Round(value, 12)),
                _ => $"{Math.Round(value, 3) + 0.0:F3}",
            };
        return
        [
            comparison.Benchmark,
            comparison.Measure,
            Figure(comparison.Difference),
            Figure(comparison.StandardError),
            comparison.IsWithinSamplingError ? "within sampling error" : "beyond sampling error",
        ];
    }
}
