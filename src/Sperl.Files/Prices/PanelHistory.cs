using Sperl.Portfolio;

namespace Sperl.Files;

/// <summary>Turns a file's prices or returns into a <see cref="PriceHistory"/>.</summary>
internal static class PanelHistory
{
    public static PriceHistory Of(PricePanel panel, PriceFileOptions options)
    {
        var history = new PriceHistory(
            [.. panel.Assets.Select(asset => asset.Name)],
            options.HoldsReturns ? Compounded(panel) : Prices(panel)
        );
        if (panel.Rate is { } rate)
        {
            history = history.WithRisklessReturns(
                options.HoldsReturns ? panel.Common.Select(date => rate.Values[date]) : RatesBetweenPrices(panel, rate)
            );
        }
        return options.ExcessReturns ? history.AsExcessReturns() : history;
    }

    /// <summary>A row's rate is earned up to its date, so it compounds with those of any dropped rows before it.</summary>
    private static IEnumerable<double> RatesBetweenPrices(PricePanel panel, AssetValues rate)
    {
        foreach (var (from, to) in panel.Common.Zip(panel.Common.Skip(1)))
        {
            if (!rate.Has(to))
            {
                throw rate.Column.Table.Source.Refuse(
                    panel.Assets[0].RowAt(to),
                    $"{Wording.Quote(rate.Name)} has no riskless return for this row. "
                        + "Fill it in, or keep to its dates with PriceFileOptions.From and PriceFileOptions.To."
                );
            }
            yield return rate.Values[(from + 1)..(to + 1)]
                .Where(double.IsFinite)
                .Aggregate((earned, next) => earned + next + earned * next);
        }
    }

    private static IEnumerable<(DateOnly, Vec)> Prices(PricePanel panel) =>
        panel.Common.Select(date => (panel.Dates[date], Vec.Of([.. panel.Assets.Select(asset => asset.Values[date])])));

    private static IEnumerable<(DateOnly, Vec)> Compounded(PricePanel panel)
    {
        double[] index = [.. panel.Assets.Select(_ => 1.0)];
        yield return (PeriodBefore(panel.Dates, panel.Common[0]), Vec.Of(index));
        foreach (int date in panel.Common)
        {
            for (int i = 0; i < index.Length; i++)
            {
                index[i] *= 1 + panel.Assets[i].Values[date];
                if (!double.IsNormal(index[i]))
                {
                    throw panel
                        .Assets[i]
                        .Refuse(date, ", and by then its returns compound beyond any number. Is PriceFileOptions.Returns right?");
                }
            }
            yield return (panel.Dates[date], Vec.Of(index));
        }
    }

    private static DateOnly PeriodBefore(DateOnly[] dates, int index)
    {
        if (index > 0)
            return dates[index - 1];

        // A month or more is stepped back by the calendar, so that the date falls in the month before and no earlier.
        const double DaysInMonth = 30.44;
        const int ShortestMonthlyGap = 26;
        int days = Math.Min(Frequency.MedianGap(dates), dates[0].DayNumber);
        int months = (int)Math.Round(days / DaysInMonth);
        return days >= ShortestMonthlyGap && dates[0].Year > 1 + months / 12
            ? dates[0].AddMonths(-months)
            : dates[0].AddDays(-days);
    }
}
