using Sperl.Portfolio;

namespace Sperl.Cli;

/// <summary>The weights that the investor will live through: their median over the paths, with a band.</summary>
internal sealed class GlidePath(PortfolioAnswer answer)
{
    /// <summary>The band runs from this quantile to its mirror image, and so holds nine paths in ten.</summary>
    public const double Tail = 0.05;

    // What fits a terminal of about 90 columns. Up to four series run across the table with the years down it, and more run down
    // it.
    private const int MostSeriesAcross = 4;
    private const int MostYearsDown = 8;
    private const int MostYearsAcross = 4;

    private static readonly double[] RoundSteps = [1, 2, 5, 10];

    private readonly Units units = Units.Of(answer.Run.Reference);
    private readonly WealthFan paths = answer.Equilibrium.Paths!;
    private readonly IReadOnlyList<WeightQuantile?> low = answer.Equilibrium.Paths!.Weights(Tail);
    private readonly IReadOnlyList<WeightQuantile?> median = answer.Equilibrium.Paths!.Weights(0.5);
    private readonly IReadOnlyList<WeightQuantile?> high = answer.Equilibrium.Paths!.Weights(1 - Tail);

    public IEnumerable<Section> Sections()
    {
        // Of an investor in debt, only the luckiest paths would have weights.
        if (answer.Problem.Investor.Wealth < 0 || median.All(weights => weights is null))
            yield break;
        yield return new Paragraph(
            $"Weights at the wealth that the investor is likely to have. Each is the median of {paths.Paths:N0} simulated paths"
                + $"{(paths.ChanceOfRuin > 0 ? " (those with money left)" : "")}, with the range of nine in ten:"
        );
        yield return Chart();
        yield return Table();
    }

    private List<Series> SeriesOf(int mostAssets) =>
        [
            .. ShownAssets
                .Largest(answer, mostAssets)
                .Select((asset, colour) => new Series(answer.Problem.Market.Assets[asset], colour, held => held.Weights[asset])),
            new("cash", ShownAssets.CashColour, held => held.Cash),
        ];

    private Chart Chart()
    {
        Curve CurveOf(Series series, string suffix, IReadOnlyList<WeightQuantile?> quantiles) =>
            new(
                series.Name + suffix,
                [.. quantiles.Index().Where(at => at.Item is not null).Select(at => ((double)at.Index, series.Of(at.Item!)))],
                Colour: series.Colour
            );
        var shown = SeriesOf(ShownAssets.MostInChart);
        string cut = answer.Problem.Market.Assets.Count >= shown.Count ? $", for the {shown.Count - 1} largest assets" : "";
        var curves = shown.SelectMany(series =>
            new[] { CurveOf(series, ", 5 %", low), CurveOf(series, "", median), CurveOf(series, ", 95 %", high) }
        );
        return new(
            "glide-path",
            $"Weights at likely wealth: the median, and nine paths in ten{cut}",
            "Period",
            "Weight",
            [.. curves]
        )
        {
            Layout = Layout.Bands,
            IsPercent = true,
            PeriodsPerYear = units.PeriodsPerYear,
        };
    }

    private TextTable Table()
    {
        var series = SeriesOf(ShownAssets.MostInTable);
        if (low.Any(weights => weights?.Weights.Min() < 0))
            series.AddRange(new("net position", 0, held => 1 - held.Cash), new("gross position", 0, held => held.Leverage));
        var wealth = paths.Quantile(0.5);
        string[] titles = Show.Distinct(["Year", "Median wealth", .. series.Select(one => one.Name)]);
        string[] Row(int time) => [units.Years(time), units.Money(wealth[time]), .. series.Select(one => Cell(one, time))];
        if (series.Count <= MostSeriesAcross)
            return new(titles, [.. Times(MostYearsDown).Select(Row)]) { HasFiguresOnly = true, IsBesideChart = true };

        string[][] columns = [.. Times(MostYearsAcross).Select(Row)];
        return new(
            ["", .. columns.Select(column => $"Year {column[0]}")],
            [.. titles.Index().Skip(1).Select(title => (string[])[title.Item, .. columns.Select(column => column[title.Index])])]
        )
        {
            HasFiguresOnly = true,
            IsBesideChart = true,
        };
    }

    private string Cell(Series series, int time)
    {
        if (median[time] is not { } middle)
            return "";
        double[] ends = [series.Of(low[time]!), series.Of(high[time]!)];
        string from = Units.Points(ends.Min());
        string to = Units.Points(ends.Max());
        string band = from == to ? "" : $" ({from}{(from.StartsWith('-') ? " to " : "–")}{to})";
        return $"{Units.Points(series.Of(middle))} %{band}";
    }

    /// <summary>The first period with wealth, some round years, and the last period: at most this many.</summary>
    private IEnumerable<int> Times(int most)
    {
        int last = median.Count - 1;
        if (median.Count <= most)
            return Enumerable.Range(0, median.Count);
        double least = median.Count / units.PeriodsPerYear / (most - 1);
        double decade = Math.Pow(10, Math.Floor(Math.Log10(least)));
        double step = decade * RoundSteps.First(round => round * decade >= least) * units.PeriodsPerYear;
        int firstWithWealth = median.TakeWhile(weights => weights is null).Count();
        var round = Enumerable
            .Range(1, most)
            .Select(i => (int)Math.Round(i * step))
            .Where(time => time > firstWithWealth && time < last);
        return round.Append(firstWithWealth).Append(last).Order().DistinctBy(units.Years);
    }

    private sealed record Series(string Name, int Colour, Func<WeightQuantile, double> Of);
}
