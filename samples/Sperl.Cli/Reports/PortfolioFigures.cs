using MathNet.Numerics.Statistics;
using Sperl.Portfolio;

namespace Sperl.Cli;

/// <summary>Shows a portfolio and its backtest.</summary>
internal static class PortfolioFigures
{
    private const int MostAssets = 8;

    private static readonly (string Name, Func<BacktestWindow, double> Wealth)[] Strategies =
    [
        ("equilibrium", window => window.Equilibrium),
        ("buy and hold", window => window.BuyAndHold),
        ("one-period optimum", window => window.OnePeriod),
    ];

    public static IEnumerable<Section> Summary(PortfolioRun run, PriceFile? file, Vec? errors)
    {
        var (market, investor, learned) = (run.Problem.Market, run.Problem.Investor, run.Method != Method.Exact);
        if (file is not null)
        {
            yield return new Paragraph(
                $"{market.Observations:N0} returns from {file.History.Dates[0]:O} to {file.History.Dates[^1]:O}, "
                    + $"{market.PeriodsPerYear} a year, "
                    + $"from the columns {InputException.List(file.Columns.Distinct())}. "
                    + $"Dropped for a missing price: {Show.Count(file.DroppedRows, "row", "rows")}."
                    + (market.Shrinkage > 0 ? $" Shrinkage {market.Shrinkage:F3}." : "")
            );
        }
        yield return new Paragraph(
            $"Amounts to hold over {investor.Periods:N0} periods at wealth {investor.Wealth}, with γ = {investor.Gamma}"
                + $"{(investor.RelativeGamma ? " / wealth" : "")} and a riskless rate of {investor.Rate}:"
        );

        List<(string Title, Func<int, string> Cell)> columns =
        [
            ("Asset", asset => market.Assets[asset]),
            ("Mean", asset => Show.Amount(market.Mean[asset])),
            ("Volatility", asset => Show.Amount(market.Volatility[asset])),
            ("Exact, first", asset => Show.Amount(run.Reference[0][asset])),
            ("Exact, last", asset => Show.Amount(run.Reference[^1][asset])),
        ];
        if (errors is { } error)
            columns.Add(("Standard error", asset => $"{error[asset]:G3}"));
        if (learned)
        {
            columns.AddRange(
                ("Learned, first", asset => Show.Amount(run.Policy[0][asset])),
                ("Learned, last", asset => Show.Amount(run.Policy[^1][asset]))
            );
        }

        yield return new TextTable(
            [.. columns.Select(column => column.Title)],
            [.. market.Assets.Select((_, asset) => columns.Select(column => column.Cell(asset)).ToArray())]
        );

        if (learned)
        {
            yield return new Paragraph(
                $"Largest relative error of the {Flag.Word(run.Method)} method: {Show.Percent(run.LargestRelativeError)}."
            );
        }

        yield return new Paragraph(
            $"Terminal wealth: mean {Show.Amount(run.TerminalWealth.Mean)}, "
                + $"standard deviation {Show.Amount(run.TerminalWealth.StandardDeviation)}."
        );
        if (errors is not null)
        {
            yield return new Paragraph(
                "The standard error is how far another history of this length would move the last amount. "
                    + "The wealth above ignores that risk."
            );
        }
    }

    public static IEnumerable<Section> Summary(IReadOnlyList<BacktestWindow>? windows) =>
        windows is null
            ? []
            :
            [
                new Paragraph(
                    $"Backtest: {Show.Count(windows.Count, "window", "windows")} from "
                        + $"{windows[0].Start:O} to {windows[^1].End:O}, each solved exactly "
                        + "from earlier prices only, without trading costs. Realised terminal wealth:"
                ),
                new TextTable(
                    ["Strategy", "Mean", "Standard deviation", "Worst", "Best"],
                    [
                        .. Strategies.Select(strategy =>
                            new[]
                            {
                                strategy.Name,
                                Show.Amount(windows.Average(strategy.Wealth)),
                                windows.Count > 1 ? Show.Amount(windows.Select(strategy.Wealth).StandardDeviation()) : "",
                                Show.Amount(windows.Min(strategy.Wealth)),
                                Show.Amount(windows.Max(strategy.Wealth)),
                            }
                        ),
                    ]
                ),
            ];

    public static IEnumerable<Section> Details(PortfolioRun run, IReadOnlyList<BacktestWindow>? windows)
    {
        var assets = run.Problem.Market.Assets;
        Curve Over(string name, Vec[] amounts, int asset, int colour, Stroke stroke) =>
            new(name, [.. amounts.Select((held, time) => ((double)time, held[asset]))], stroke, colour);
        var largest = Enumerable
            .Range(0, assets.Count)
            .OrderByDescending(asset => Math.Abs(run.Reference[^1][asset]))
            .Take(MostAssets)
            .Order()
            .Index()
            .ToList();
        yield return new Chart(
            "amounts",
            $"Amounts at the initial wealth{(assets.Count > MostAssets ? $": the {MostAssets} largest" : "")}",
            "Period",
            "Amount",
            [
                .. largest.Select(asset => Over(assets[asset.Item], run.Policy, asset.Item, asset.Index, Stroke.Solid)),
                .. largest
                    .Where(_ => run.Method != Method.Exact)
                    .Select(asset => Over($"{assets[asset.Item]}, exact", run.Reference, asset.Item, asset.Index, Stroke.Truth)),
            ]
        );
        if (windows is not null)
        {
            yield return new Chart(
                "backtest",
                "Realised terminal wealth of each window",
                "Year of its end",
                "Wealth",
                [
                    .. Strategies.Select(strategy => new Curve(
                        strategy.Name,
                        [.. windows.Select(window => (window.End.Year + window.End.DayOfYear / 366.0, strategy.Wealth(window)))],
                        strategy == Strategies[^1] ? Stroke.Truth : Stroke.Solid
                    )),
                ]
            );
        }
        yield return new DataFile(
            "policy",
            ["period", "asset", "amount", "exact"],
            run.Policy.SelectMany(
                (held, time) =>
                    assets.Select((name, asset) => new object[] { time, name, held[asset], run.Reference[time][asset] })
            )
        );
    }
}
