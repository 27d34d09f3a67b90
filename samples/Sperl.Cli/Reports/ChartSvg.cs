using System.Xml.Linq;
using MathNet.Numerics.Statistics;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace Sperl.Cli;

/// <summary>Draws a chart as an SVG element that can stand in a page beside others.</summary>
internal static class ChartSvg
{
    private const int Width = 560,
        Height = 340,
        MostPoints = 600,
        LongestName = 40;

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

    public static string Colour(int number) => Palette[number % Palette.Length];

    public static string Render(Chart chart)
    {
        var plot = new PlotModel
        {
            DefaultFont = "Helvetica",
            PlotAreaBorderColor = OxyColors.Gray,
            Background = OxyColors.White,
            Padding = new(8, 4, 20, 8),
        };
        plot.Legends.Add(
            new Legend
            {
                LegendPlacement = LegendPlacement.Outside,
                LegendPosition = LegendPosition.TopLeft,
                LegendOrientation = LegendOrientation.Horizontal,
            }
        );
        Axis across = chart.LogarithmicX ? new LogarithmicAxis() : new LinearAxis();
        (across.Position, across.Title) = (AxisPosition.Bottom, chart.XTitle);
        if (!chart.LogarithmicX && chart.Curves.All(curve => curve.Points.All(point => double.IsInteger(point.X))))
            across.MinimumMajorStep = across.MinimumMinorStep = 1;
        var up = new LinearAxis
        {
            Title = chart.YTitle,
            MajorGridlineStyle = LineStyle.Solid,
            MajorGridlineColor = OxyColor.FromRgb(235, 235, 235),
            AxisTitleDistance = 12,
        };
        (up.MinimumPadding, up.MaximumPadding, up.IntervalLength) = (0.05, 0.05, 35);
        if (
            chart.ClipsOutliers
            && chart.Curves.SelectMany(curve => curve.Points).Select(point => point.Y).ToArray() is { Length: > 0 } heights
        )
        {
            var (low, high) = (heights.Quantile(0.01), heights.Quantile(0.99));
            foreach (var curve in chart.Curves.Where(curve => curve.Stroke == Stroke.Truth))
                (low, high) = (Math.Min(low, curve.Points[0].Y), Math.Max(high, curve.Points[0].Y));
            (up.Minimum, up.Maximum) = high > low ? (low - (high - low) / 4, high + (high - low) / 4) : (double.NaN, double.NaN);
        }
        plot.Axes.Add(across);
        plot.Axes.Add(up);
        foreach (var (index, curve) in chart.Curves.Index())
            plot.Series.Add(Line(curve, index));

        // Every export numbers its clip paths from 1, and in one page they would be mistaken for each other.
        var svg = XElement.Parse(SvgExporter.ExportToString(plot, Width, Height, isDocument: false, new RoomyText()));
        foreach (
            var attribute in svg.Descendants().Attributes().Where(attribute => attribute.Name.LocalName is "id" or "clip-path")
        )
        {
            attribute.Value = attribute.Value.Replace("clipPath", $"{chart.Name}-clip", StringComparison.Ordinal);
        }

        svg.Attributes().Where(attribute => attribute.IsNamespaceDeclaration).Remove();
        svg.SetAttributeValue("viewBox", $"0 0 {Width} {Height}");
        return svg.ToString(SaveOptions.DisableFormatting);
    }

    private static LineSeries Line(Curve curve, int index)
    {
        var colour = curve is { Stroke: Stroke.Truth, Colour: null }
            ? OxyColors.Black
            : OxyColor.Parse(Colour(curve.Colour ?? index));
        string name = Terminal.Printable(curve.Name.Length > LongestName ? $"{curve.Name[..LongestName]}…" : curve.Name);
        var line = new LineSeries
        {
            // OxyPlot would set "_{" and "^{" as mathematics.
            Title = name.Replace("{", "\u200B{", StringComparison.Ordinal),
            Color = curve.Stroke == Stroke.Faint ? OxyColor.FromAColor(110, colour) : colour,
            StrokeThickness = curve.Stroke == Stroke.Solid ? 1.8 : 1.2,
            LineStyle = curve.Stroke == Stroke.Truth ? LineStyle.Dash : LineStyle.Solid,
            MarkerType = curve.Points.Length <= 30 && curve.Stroke == Stroke.Solid ? MarkerType.Circle : MarkerType.None,
            MarkerFill = colour,
        };
        int stride = 1 + curve.Points.Length / MostPoints;
        line.Points.AddRange(
            curve
                .Points.Where((_, i) => i % stride == 0 || i == curve.Points.Length - 1)
                .Select(point => new DataPoint(point.X, point.Y))
        );
        return line;
    }

    /// <summary>Browsers set text wider than OxyPlot measures it, which would make the legend overlap.</summary>
    private sealed class RoomyText() : PdfRenderContext(Width, Height, OxyColors.White)
    {
        public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
            base.MeasureText(text, fontFamily, 1.25 * fontSize, fontWeight);
    }
}
