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

    /// <summary>Sets every column but the first as numbers are set, whatever its cells say.</summary>
    public bool HasFiguresOnly { get; init; }

    /// <summary>In a report that is wide enough, it stands beside the chart before it.</summary>
    public bool IsBesideChart { get; init; }

    public bool IsNumeric(int column) => HasFiguresOnly ? column > 0 : Rows.All(row => IsFigure(row[column]));

    private static bool IsFigure(string cell) => cell == "" || Flag.Parse(cell.TrimEnd('%', ' ').Replace(",", "")) is not null;
}

/// <summary>A CSV file beside the report. Cells are text or numbers.</summary>
internal record DataFile(string Name, string[] Titles, IEnumerable<object[]> Rows) : Section
{
    public virtual IEnumerable<object[]> Rows { get; } = Rows;

    /// <summary>What the link to it says.</summary>
    public string Caption { get; init; } = "In full";
}

/// <summary>A chart, whose data are written as CSV too.</summary>
internal sealed record Chart(string Name, string Title, string XTitle, string YTitle, IReadOnlyList<Curve> Curves)
    : DataFile(Name, ["series", XTitle, YTitle], [])
{
    public override IEnumerable<object[]> Rows =>
        from curve in Curves
        from point in curve.Points
        select new object[] { curve.Name, IsCalendar ? $"{DateOnly.FromDayNumber((int)point.X):O}" : point.X, point.Y };

    public Layout Layout { get; init; }

    public bool LogarithmicX { get; init; }

    public bool LogarithmicY { get; init; }

    /// <summary>X is a <see cref="DateOnly.DayNumber"/>.</summary>
    public bool IsCalendar { get; init; }

    /// <summary>If given, X counts periods, and is drawn in years.</summary>
    public double? PeriodsPerYear { get; init; }

    /// <summary>Keeps 0 on the Y axis.</summary>
    public bool StartsAtZero { get; init; }

    /// <summary>Y is a share.</summary>
    public bool IsPercent { get; init; }

    /// <summary>Lets outliers, such as the first iterations, run off the chart, so that the rest can be seen.</summary>
    public bool ClipsOutliers { get; init; }

    /// <summary>The CSV file alone, with nothing drawn.</summary>
    public DataFile AsData(string caption) => new(Name, Titles, Rows) { Caption = caption };
}

internal sealed record Curve(string Name, (double X, double Y)[] Points, Stroke Stroke = Stroke.Solid, int? Colour = null);

internal enum Layout
{
    Lines,

    /// <summary>Each curve is an area on top of those before. All have the same X.</summary>
    Stacked,

    /// <summary>The curves are rising quantiles. They pair off from the outside into bands around the middle one.</summary>
    Fan,

    /// <summary>The curves come in threes: the bottom of a band, a line within it, and its top.</summary>
    Bands,
}

internal enum Stroke
{
    Solid,
    Faint,

    /// <summary>A dashed line, for an exact or reference value.</summary>
    Truth,

    /// <summary>Large dots, and no line.</summary>
    Mark,

    /// <summary>Small dots, and no line.</summary>
    Dots,
}

/// <summary>Numbers for people.</summary>
internal static class Show
{
    public static string Number(double value) =>
        Math.Abs(value) is 0 or (>= 1e-3 and < 1e12) ? $"{value + 0.0:0.######}" : $"{value:G6}";

    public static string Amount(double value) =>
        Math.Abs(value) is 0 or (>= 1e-3 and < 1e9) ? $"{value + 0.0:F5}" : $"{value:G5}";

    public static string Percent(double? share) => share is null ? "undefined" : $"{100 * share:N2} %";

    /// <summary>Titles for a table. One that repeats, as a user's name for something may, is numbered.</summary>
    public static string[] Distinct(IEnumerable<string> titles)
    {
        var seen = new HashSet<string>();
        string Unseen(string title) =>
            Enumerable.Range(1, int.MaxValue).Select(number => number == 1 ? title : $"{title} ({number})").First(seen.Add);
        return [.. titles.Select(Unseen)];
    }

    public static string Count(long count, string one, string many) => $"{count:N0} {(count == 1 ? one : many)}";
}
