using Sperl.Portfolio;

namespace Sperl.Cli;

/// <summary>The fields of <c>sperl portfolio --json</c>.</summary>
internal static class PortfolioJson
{
    public static object Of(PortfolioAnswer answer, PriceFile? file, Vec? errors, BacktestResult? walk)
    {
        var fields = answer.Run.Fields();
        var first = answer.Run.Holdings[0];
        var paths = answer.OwnPaths;
        var comparison = answer.Comparison;
        fields["leverage"] = first.Wealth > 0 ? new { Gross = first.Leverage, Net = first.NetLeverage } : null;
        fields["paths"] = paths.Paths;
        fields["medianWeights"] = paths.Weights(0.5).Select(median => median?.Weights);
        fields["medianWealth"] = paths.Quantile(0.5);
        fields["ruinProbability"] = paths.ChanceOfRuin;
        fields["fixedMix"] = comparison.FixedMix is { } mix
            ? new
            {
                Weights = comparison.FixedWeights,
                mix.TerminalWealth,
                mix.GridError,
            }
            : null;
        fields["precommitted"] = comparison.Precommitted is { } plan ? new { plan.TerminalWealth, plan.GridError } : null;
        return ResultJson.Of(
            new()
            {
                ["prices"] = file is null
                    ? null
                    : new
                    {
                        file.Columns,
                        file.FirstDate,
                        file.LastDate,
                        file.DroppedRows,
                    },
                ["standardErrors"] = errors,
                ["backtest"] = walk?.Windows,
                ["performance"] = walk is null ? null : Of(walk),
            },
            fields
        );
    }

    private static object Of(BacktestResult walk) =>
        new
        {
            Strategies = walk.Strategies.Select(Of),
            walk.Comparisons,
            walk.WindowSummaries,
            walk.Dates,
            walk.PeriodsPerYear,
        };

    /// <summary>Leaves out the weights on each date, which would dwarf the rest.</summary>
    private static object Of(Performance strategy) =>
        new
        {
            strategy.Name,
            strategy.AnnualReturn,
            strategy.Volatility,
            strategy.SharpeRatio,
            strategy.LargestDrawdown,
            strategy.Turnover,
            strategy.LargestLeverage,
            strategy.LargestNetLeverage,
            strategy.Ruin,
            strategy.RuinedWindows,
            strategy.IsWipedOut,
            strategy.Wealth,
        };
}
