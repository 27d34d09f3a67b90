using System.Xml.Linq;
using MathNet.Numerics.Statistics;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;

namespace Sperl.Cli;

/// <summary>Draws a chart as an SVG element that can stand in a page beside others.</summary>
internal static class ChartSvg
{
    private const int Width = 560;
    private const int Height = 340;

    // A phone shows a chart at two thirds of its size.
    private const int FontSize = 14;

    // These were chosen by eye. Over less than this ratio, a logarithmic axis has too few labels.
    private const double LeastLogarithmicRange = 20;
    private const double BrowserTextScale = 1.25;

    // The golden angle, as a share of the circle.
    private const double GoldenAngle = 0.381966;

    // Okabe and Ito's colours, which stay apart for the colour-blind.
    private static readonly string[] Palette =
    [
        "#0072B2",
        "#D55E00",
        "#009E73",
        "#CC79A7",
        "#E69F00",
        "#56B4E9",
        "#999999",
        "#F0E442",
    ];

    /// <summary>Beyond the palette, hues go round by the golden angle, so that none comes twice.</summary>
    public static string Colour(int number)
    {
        if (number < Palette.Length)
            return Palette[number];
        var colour = OxyColor.FromHsv(GoldenAngle * number % 1, 0.75, number % 2 == 0 ? 0.55 : 0.85);
        return $"#{colour.R:X2}{colour.G:X2}{colour.B:X2}";
    }

    public static string Render(Chart chart)
    {
        var plot = new PlotModel
        {
            DefaultFont = "Helvetica",
            DefaultFontSize = FontSize,
            PlotAreaBorderColor = OxyColors.Gray,
            Background = OxyColors.White,
            Padding = new(8, 4, 20, 8),
        };
        plot.Legends.Add(
            new Legend
            {
                LegendFontSize = FontSize,
                LegendPlacement = LegendPlacement.Outside,
                LegendPosition = LegendPosition.TopLeft,
                LegendOrientation = LegendOrientation.Horizontal,
            }
        );
        plot.Axes.Add(HorizontalAxis(chart));
        plot.Axes.Add(VerticalAxis(chart));
        foreach (var series in ChartSeries.Of(chart))
            plot.Series.Add(series);

        // Every export numbers its clip paths from 1, and in one page they would be mistaken for each other.
        var svg = XElement.Parse(SvgExporter.ExportToString(plot, Width, Height, isDocument: false, new WideTextMeasurer()));
        var references = svg.Descendants().Attributes().Where(attribute => attribute.Name.LocalName is "id" or "clip-path");
        foreach (var attribute in references)
            attribute.Value = attribute.Value.Replace("clipPath", $"{chart.Name}-clip", StringComparison.Ordinal);

        svg.Attributes().Where(attribute => attribute.IsNamespaceDeclaration).Remove();
        svg.SetAttributeValue("viewBox", $"0 0 {Width} {Height}");
        return svg.ToString(SaveOptions.DisableFormatting);
    }

    private static Axis HorizontalAxis(Chart chart)
    {
        Axis axis = chart switch
        {
            { IsCalendar: true } => new DateTimeAxis { IntervalLength = 70, StringFormat = DateFormat(chart) },
            { LogarithmicX: true } => new LogarithmicAxis(),
            _ => new LinearAxis { LabelFormatter = Label, IntervalLength = HasLongLabels(chart) ? 90 : 60 },
        };
        axis.Position = AxisPosition.Bottom;
        axis.Title = chart.PeriodsPerYear is null ? chart.XTitle : "Years";
        if (
            !chart.LogarithmicX
            && chart.PeriodsPerYear is null or 1
            && chart.Curves.All(curve => curve.Points.All(point => double.IsInteger(point.X)))
        )
        {
            axis.MinimumMajorStep = axis.MinimumMinorStep = 1;
        }
        if (chart.Layout != Layout.Lines)
            axis.MinimumPadding = axis.MaximumPadding = 0;
        return axis;
    }

    /// <summary>Sums of money with separators would overlap at the usual distance between ticks.</summary>
    private static bool HasLongLabels(Chart chart) =>
        chart.Curves.Any(curve => curve.Points.Any(point => Math.Abs(point.X) >= 1e5));

    private static string DateFormat(Chart chart)
    {
        var days = chart.Curves.SelectMany(curve => curve.Points, (_, point) => point.X).ToList();
        return (days.Max() - days.Min()) switch
        {
            > 7 * 365 => "yyyy",
            > 365 => "yyyy-MM",
            _ => "yyyy-MM-dd",
        };
    }

    private static Axis VerticalAxis(Chart chart)
    {
        double[] heights = [.. chart.Curves.SelectMany(curve => curve.Points, (_, point) => point.Y)];
        bool isLogarithmic = chart.LogarithmicY && heights.Min() > 0 && heights.Max() > LeastLogarithmicRange * heights.Min();
        Axis axis = isLogarithmic ? new LogarithmicAxis() : new LinearAxis();
        axis.Title = isLogarithmic ? $"{chart.YTitle}, logarithmic" : chart.YTitle;
        axis.LabelFormatter = chart.IsPercent ? share => $"{Label(100 * share)} %" : Grouped;
        string Grouped(double value) => Math.Abs(value) is >= 1e3 and < 1e4 ? $"{value:#,0.##}" : Label(value);
        axis.MajorGridlineStyle = LineStyle.Solid;
        axis.MajorGridlineColor = OxyColor.FromRgb(235, 235, 235);
        axis.AxisTitleDistance = 12;
        axis.IntervalLength = 35;
        axis.MinimumPadding = axis.MaximumPadding = chart.Layout == Layout.Stacked ? 0 : 0.05;
        if (chart.StartsAtZero)
        {
            axis.Minimum = -0.03 * heights.DefaultIfEmpty().Max();
            axis.MinimumRange = 1e-6;
        }

        if (chart.ClipsOutliers && heights.Length > 0)
        {
            var truths = chart.Curves.Where(curve => curve.Stroke == Stroke.Truth).Select(curve => curve.Points[0].Y).ToList();
            double low = truths.Append(heights.Quantile(0.01)).Min();
            double high = truths.Append(heights.Quantile(0.99)).Max();
            if (high > low)
            {
                axis.Minimum = low - (high - low) / 4;
                axis.Maximum = high + (high - low) / 4;
            }
        }
        return axis;
    }

    private static string Label(double value) => Math.Abs(value) is >= 1e4 and < 1e10 ? $"{value:#,0.##}" : $"{value + 0.0:g6}";

    /// <summary>Browsers set text wider than OxyPlot measures it, which would make the legend overlap.</summary>
    private sealed class WideTextMeasurer() : PdfRenderContext(Width, Height, OxyColors.White)
    {
        public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
            base.MeasureText(text, fontFamily, BrowserTextScale * fontSize, fontWeight);
    }
}
