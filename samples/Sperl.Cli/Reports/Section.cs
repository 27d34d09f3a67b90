namespace Sperl.Cli;

/// <summary>A piece of output. All its text is plain: whoever shows it escapes it.</summary>
internal abstract record Section;

internal sealed record Heading(string Text) : Section;

internal sealed record Paragraph(string Text) : Section;

internal sealed record TextTable(string[] Titles, string[][] Rows) : Section
{
    /// <summary>A colour number for each cell's text that has one.</summary>
    public Func<string, int?>? Shade { get; init; }

    /// <summary>Whether a cell, by row and column, matters less.</summary>
    public Func<int, int, bool>? IsFaint { get; init; }

    public bool IsNumeric(int column) =>
        Rows.All(row => row[column] == "" || Flag.Parse(row[column].TrimEnd('%', ' ')) is not null);
}

/// <summary>A CSV file beside the report. Cells are text or numbers.</summary>
internal record DataFile(string Name, string[] Titles, IEnumerable<object[]> Rows) : Section;

/// <summary>A line chart, whose data are written as CSV too.</summary>
internal sealed record Chart(string Name, string Title, string XTitle, string YTitle, IReadOnlyList<Curve> Curves)
    : DataFile(
        Name,
        ["series", XTitle, YTitle],
        Curves.SelectMany(curve => curve.Points.Select(point => new object[] { curve.Name, point.X, point.Y }))
    )
{
    public bool LogarithmicX { get; init; }

    /// <summary>Lets the first wild iterations run off the chart, so that the rest can be seen.</summary>
    public bool ClipsOutliers { get; init; }
}

internal sealed record Curve(string Name, (double X, double Y)[] Points, Stroke Stroke = Stroke.Solid, int? Colour = null);

internal enum Stroke
{
    Solid,
    Faint,
    Truth,
}

/// <summary>Numbers for people.</summary>
internal static class Show
{
    public static string Number(double value) =>
        $"{value + 0.0:0.######}" is var text && Math.Abs(value) is 0 or (>= 1e-3 and < 1e12) ? text : $"{value:G6}";

    public static string Amount(double value) =>
        Math.Abs(value) is 0 or (>= 1e-3 and < 1e9) ? $"{value + 0.0:F5}" : $"{value:G5}";

    public static string Percent(double? share) => share is null ? "undefined" : $"{100 * share:F2} %";

    public static string Count(long count, string one, string many) => $"{count:N0} {(count == 1 ? one : many)}";
}
