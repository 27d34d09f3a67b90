using Sperl.Portfolio;

namespace Sperl.Cli;

/// <summary>The tables and charts of a backtest.</summary>
internal static class BacktestFigures
{
    // As many as the library needs before it compares ratios.
    private const int FewWindows = 12;

    public static IEnumerable<Section> Summary(BacktestResult? result, Investor investor, BacktestOptions? options)
    {
        if (result is null || options is null)
            yield break;
        string costs = options.Cost > 0 ? $"net of {1e4 * options.Cost:G6} basis points on each trade" : "without trading costs";
        string gamma = options.TargetDeviation is null ? "" : ", γ included";
        yield return new Paragraph(
            $"Backtest from {result.Dates[0]:O} to {result.Dates[^1]:O}, {costs}. "
                + $"Each window of {Show.Count(investor.Periods, "period", "periods")} is solved from earlier prices only{gamma}."
        );
        if (result.Strategies.Count > 0)
            yield return Performance(result.Strategies);

        yield return new Paragraph(
            $"Terminal wealth in the {Show.Count(result.Windows.Count, "whole window", "whole windows")}, "
                + $"each from {investor.Wealth}:"
        );
        yield return Windows(result.WindowSummaries);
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

    public static IEnumerable<Section> Details(BacktestResult? result)
    {
        if (result is null)
            yield break;
        yield return new Heading("Backtest");
        if (result.Strategies.Count > 0)
        {
            var curves = result.Strategies.Select(strategy => new Curve(
                strategy.Name + (strategy.Ruin is { } ruin ? $", ruined on {ruin:O}" : ""),
                [.. result.Dates.Zip(strategy.Wealth, (date, wealth) => ((double)date.DayNumber, wealth))]
            ));
            yield return new Chart(
                "backtest-wealth",
                "Wealth, from window to window and without contributions",
                "Date",
                "Wealth",
                [.. curves]
            )
            {
                IsCalendar = true,
                LogarithmicY = true,
            };
        }

        Curve Ends(string name, Func<BacktestWindow, double> wealth, Stroke stroke) =>
            new(
                name,
                [.. result.Windows.Select(window => (window.End.Year + window.End.DayOfYear / 366.0, wealth(window)))],
                stroke
            );
        yield return new Chart(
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

    private static TextTable Performance(IReadOnlyList<Performance> strategies)
    {
        string[] Row(string title, Func<Performance, string> cell) => [title, .. strategies.Select(cell)];
        return new(
            Row("", strategy => strategy.Name),
            [
                Row("Annual return", strategy => Show.Percent(strategy.AnnualReturn)),
                Row("Volatility", strategy => Show.Percent(strategy.Volatility)),
                Row("Sharpe ratio", strategy => $"{strategy.SharpeRatio:F2}"),
                Row("Largest drawdown", strategy => Show.Percent(strategy.LargestDrawdown)),
                Row("Turnover a year", strategy => Show.Percent(strategy.Turnover)),
                Row("Largest leverage", strategy => $"{strategy.LargestLeverage:F2}"),
                Row("Ruin", strategy => strategy.Ruin is { } date ? $"{date:O}" : "never"),
            ]
        )
        {
            HasFiguresOnly = true,
        };
    }

    private static TextTable Windows(IReadOnlyList<WindowSummary> summaries)
    {
        string Money(double? amount) => amount is null ? "" : PortfolioTables.Money(amount.Value, Math.Abs(summaries[0].Mean));
        string[] Row(WindowSummary summary) =>
            [
                summary.Name,
                Money(summary.Mean),
                Money(summary.StandardDeviation),
                $"{summary.GainPerRisk:F2}",
                Money(summary.Worst),
                Money(summary.Best),
            ];
        return new(["Strategy", "Mean", "Deviation", "Gain per risk", "Worst", "Best"], [.. summaries.Select(Row)]);
    }

    private static string[] Row(BacktestComparison comparison)
    {
        string Figure(double value) =>
            comparison.Measure == "mean return" ? Show.Percent(value) : $"{Math.Round(value, 3) + 0.0:F3}";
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
