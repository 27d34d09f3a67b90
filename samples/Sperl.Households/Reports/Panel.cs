using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace Sperl.Households;

/// <summary>A line chart with one line for each kind of self.</summary>
internal sealed class Panel
{
    private const int Width = 440;
    private const int Height = 320;
    private const int LegendHeight = 36;

    // Okabe and Ito's colours, with dashes for lines that lie on top of each other.
    private static readonly (string Colour, LineStyle Style)[] Pens =
    [
        ("#D55E00", LineStyle.Solid),
        ("#E69F00", LineStyle.Solid),
        ("#009E73", LineStyle.Dash),
        ("#0072B2", LineStyle.Solid),
    ];

    private readonly PlotModel plot = new() { DefaultFont = "Helvetica", DefaultFontSize = 13 };

    public Panel(string across, string up)
    {
        plot.Axes.Add(
            new LinearAxis
            {
                Position = AxisPosition.Bottom,
                Title = across,
                AxisTitleDistance = 8,
                MinorTickSize = 0,
            }
        );
        plot.Axes.Add(
            new LinearAxis
            {
                Title = up,
                MinimumPadding = 0.05,
                MaximumPadding = 0.05,
                MinorTickSize = 0,
                AxisTitleDistance = 14,
            }
        );
    }

    /// <summary>Draws two panels side by side, under one legend.</summary>
    public static void Save(string path, Panel left, Panel right)
    {
        var legend = left.plot.Series.Select(
            (series, i) =>
                $"""<path d="M{70 + 200 * i} 20h28" stroke="{Pens[i].Colour}" stroke-width="3"/><text x="{104 + 200 * i}" y="25">{series.Title}</text>"""
        );
        File.WriteAllText(
            path,
            $"""
            <svg xmlns="http://www.w3.org/2000/svg" width="{2 * Width}" height="{Height
                + LegendHeight}" font-family="Helvetica" font-size="13">
            <rect width="100%" height="100%" fill="white"/>
            {string.Join('\n', legend)}
            {left.Svg(0)}
            {right.Svg(Width)}
            </svg>

            """
        );
    }

    public void Add(string name, IEnumerable<DataPoint> points)
    {
        var (colour, style) = Pens[plot.Series.Count];
        plot.Series.Add(
            new LineSeries
            {
                Title = name,
                Color = OxyColor.Parse(colour),
                LineStyle = style,
                ItemsSource = points.ToList(),
            }
        );
    }

    public void AddDots(string name, IEnumerable<DataPoint> points)
    {
        Add(name, points);
        var dots = (LineSeries)plot.Series[^1];
        dots.LineStyle = LineStyle.None;
        dots.MarkerType = MarkerType.Circle;
        dots.MarkerSize = 5;
        dots.MarkerFill = dots.Color;
    }

    /// <summary>OxyPlot numbers its clip paths from 1 in each plot, so they are renamed to keep two plots apart.</summary>
    private string Svg(int offset)
    {
        // Not every viewer aligns text by its top, so the labels are placed by their baseline.
        string svg = SvgExporter
            .ExportToString(plot, Width, Height, isDocument: false, useVerticalTextAlignmentWorkaround: true)
            .TrimStart('\uFEFF')
            .Replace("\"clipPath", $"\"clip{offset}-", StringComparison.Ordinal)
            .Replace("#clipPath", $"#clip{offset}-", StringComparison.Ordinal);
        return $"""<g transform="translate({offset} {LegendHeight})">{svg[svg.IndexOf("<svg", StringComparison.Ordinal)..]}</g>""";
    }
}
