using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace Sperl.Cli;

/// <summary>Turns a chart's curves into OxyPlot's lines and areas.</summary>
internal static class ChartSeries
{
    // About one point for each pixel, and a name that fits across the legend.
    private const int MostPoints = 600;
    private const int LongestName = 40;

    // These were chosen by eye. Opacities are out of 255.
    private const int MostDottedPoints = 30;
    private const byte FaintOpacity = 110;
    private const byte BandOpacity = 45;

    public static IEnumerable<LineSeries> Of(Chart chart)
    {
        var curves = chart.Curves;
        DataPoint[] PointsOf(Curve curve) =>
            [.. Thinned(chart, curve.Points).Select(point => new DataPoint(Place(chart, point.X), point.Y))];

        if (chart.Layout == Layout.Bands)
        {
            static OxyColor ColourOf(Curve curve) => OxyColor.Parse(ChartSvg.Colour(curve.Colour ?? 0));
            foreach (Curve[] three in curves.Chunk(3))
            {
                yield return Band(
                    null,
                    PointsOf(three[0]),
                    PointsOf(three[2]),
                    OxyColor.FromAColor(BandOpacity, ColourOf(three[1]))
                );
            }
            foreach (Curve[] three in curves.Chunk(3))
                yield return Line(three[1], PointsOf(three[1]), ColourOf(three[1]));
            yield break;
        }

        if (chart.Layout == Layout.Fan)
        {
            for (int i = 0; i < curves.Count / 2; i++)
            {
                var shade = OxyColor.Interpolate(OxyColors.White, OxyColor.Parse(ChartSvg.Colour(0)), 0.2 * (i + 1));
                yield return Band(
                    $"{curves[i].Name} to {curves[^(i + 1)].Name}",
                    PointsOf(curves[i]),
                    PointsOf(curves[^(i + 1)]),
                    shade
                );
            }
            var middle = curves[curves.Count / 2];
            yield return Line(middle, PointsOf(middle), OxyColor.Parse(ChartSvg.Colour(0)));
            yield break;
        }

        DataPoint[]? floor = null;
        foreach (var (index, curve) in curves.Index())
        {
            bool isBlack = curve is { Stroke: Stroke.Truth, Colour: null };
            var colour = isBlack ? OxyColors.Black : OxyColor.Parse(ChartSvg.Colour(curve.Colour ?? index));
            if (chart.Layout == Layout.Lines)
            {
                yield return Line(curve, PointsOf(curve), colour);
                continue;
            }
            floor ??= [.. PointsOf(curve).Select(point => new DataPoint(point.X, 0))];
            DataPoint[] top = [.. floor.Zip(PointsOf(curve), (below, point) => new DataPoint(point.X, below.Y + point.Y))];
            yield return Band(curve.Name, floor, top, colour);
            floor = top;
        }
    }

    private static double Place(Chart chart, double x) =>
        chart.IsCalendar ? DateTimeAxis.ToDouble(DateTime.MinValue.AddDays(x)) : x / (chart.PeriodsPerYear ?? 1);

    /// <summary>A line over dates keeps its peaks and troughs, since a crash may last only days.</summary>
    private static IEnumerable<(double X, double Y)> Thinned(Chart chart, (double X, double Y)[] points)
    {
        int stride = 1 + points.Length / MostPoints;
        if (stride == 1 || chart is not { IsCalendar: true, Layout: Layout.Lines })
            return points.Where((_, i) => i % stride == 0 || i == points.Length - 1);
        var extremes = points
            .Chunk(2 * stride)
            .SelectMany(run => new[] { run.MinBy(point => point.Y), run.MaxBy(point => point.Y) });
        return extremes.Append(points[0]).Append(points[^1]).Distinct().Order();
    }

    private static LineSeries Line(Curve curve, DataPoint[] points, OxyColor colour)
    {
        bool hasDots =
            curve.Stroke is Stroke.Mark or Stroke.Dots || (curve.Stroke == Stroke.Solid && points.Length <= MostDottedPoints);
        var line = new LineSeries
        {
            Title = LegendText(curve.Name),
            Color = curve.Stroke == Stroke.Faint ? OxyColor.FromAColor(FaintOpacity, colour) : colour,
            StrokeThickness = curve.Stroke == Stroke.Solid ? 1.8 : 1.2,
            LineStyle = curve.Stroke switch
            {
                Stroke.Truth => LineStyle.Dash,
                Stroke.Mark or Stroke.Dots => LineStyle.None,
                _ => LineStyle.Solid,
            },
            MarkerType = hasDots ? MarkerType.Circle : MarkerType.None,
            MarkerSize = curve.Stroke == Stroke.Mark ? 6 : 3,
            MarkerFill = colour,
        };
        line.Points.AddRange(points);
        return line;
    }

    private static AreaSeries Band(string? name, DataPoint[] low, DataPoint[] high, OxyColor colour)
    {
        var band = new AreaSeries
        {
            Title = name is null ? null : LegendText(name),
            Fill = colour,
            Color = OxyColors.Transparent,
            StrokeThickness = 0,

            // OxyPlot would thin the two edges of a band differently, and leave slivers between neighbours.
            MinimumSegmentLength = 0,
        };
        band.Points.AddRange(high);
        band.Points2.AddRange(low);
        return band;
    }

    /// <summary>OxyPlot would set "_{" and "^{" as mathematics.</summary>
    private static string LegendText(string name) =>
        Terminal
            .Printable(name.Length > LongestName ? $"{name[..LongestName]}…" : name)
            .Replace("{", "\u200B{", StringComparison.Ordinal);
}
