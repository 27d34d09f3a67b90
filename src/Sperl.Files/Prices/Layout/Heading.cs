namespace Sperl.Files;

/// <summary>The rows above a table's data. A column's title is in the last of them, or is stacked over several.</summary>
internal sealed class Heading
{
    private readonly int? date;

    /// <summary>The last rows, as far up as no blank line parts them.</summary>
    private readonly List<Row> stack;

    /// <param name="rows">All of them, captions too.</param>
    /// <param name="date">The column of dates, if there is one.</param>
    /// <param name="first">The first row of data.</param>
    public Heading(List<Row> rows, int? date, Row first)
    {
        this.date = date;
        All = rows;
        TitleRows = [.. rows];
        if (date is { } column)
        {
            // yfinance gives the date's title a row of its own.
            if (TitleRows is [_, .., var last] && last.Cells.Where((_, other) => other != column).All(cell => cell == ""))
                TitleRows.RemoveAt(TitleRows.Count - 1);
            if (TitleRows is [.., var titles, var below] && GivesUnits(below, titles, column))
                TitleRows.RemoveAt(TitleRows.Count - 1);
            if (TitleRows is [.., var header] && IsCaption(header, first))
                TitleRows.Clear();
        }

        int top = Math.Max(0, TitleRows.Count - 1);
        while (top > 0 && rows[top - 1].Number == rows[top].Number - 1)
            top--;
        stack = TitleRows.Count > 0 ? rows[top..] : [];
    }

    public IReadOnlyList<Row> All { get; }

    /// <summary>The rows down to the titles, without those of units. Empty if the columns have no titles.</summary>
    public List<Row> TitleRows { get; }

    /// <summary>How many columns have titles, or null if none has.</summary>
    public int? Width => TitleRows.Count > 0 ? TitleRows.Max(WidthOf) : null;

    /// <summary>The same for the rows that stand directly above the data.</summary>
    public int? TitledColumns => stack.Count > 0 ? stack.Max(row => row.Width) : null;

    /// <summary>The last line of a column's title, or null if the columns have no titles.</summary>
    public string? Title(int column) => TitleRows is [.., var header] ? header[column] : null;

    /// <summary>All the lines of a column's title, joined.</summary>
    public string FullTitle(int column) => string.Join(' ', Lines(column, isMerged: false));

    /// <summary>Each run of neighbouring lines of a column's title, joined.</summary>
    /// <param name="column">From 0.</param>
    /// <param name="isMerged">Whether an empty cell continues the one to its left, as a merged cell does.</param>
    public IEnumerable<string> PartialTitles(int column, bool isMerged)
    {
        string[] lines = [.. Lines(column, isMerged)];
        var titles =
            from start in Enumerable.Range(0, lines.Length)
            from end in Enumerable.Range(start + 1, lines.Length - start)
            select string.Join(' ', lines[start..end]);
        return titles;
    }

    /// <summary>A cell, or if it is empty the nearest to its left that is not, short of the dates.</summary>
    public string Merged(Row row, int column)
    {
        while (row[column] == "" && column > 0 && column - 1 != date)
            column--;
        return row[column];
    }

    private static bool GivesUnits(Row row, Row titles, int date)
    {
        if (titles.Width < row.Width || titles.Cells.Any(cell => DateReader.LooksLikeDate(cell, titled: false)))
            return false;
        if (Table.Key(row[date]) is "currency" or "unit" or "units")
            return titles.Width > 1;
        if (Table.Key(titles[date]) is "date" or "year")
            return Table.Key(row[date]) is not ("date" or "year");
        bool repeats = row.Cells.Take(row.Width).Distinct().Count() < row.Width || row.Cells.All(NumberReader.IsMissing);
        return titles[date] != "" && NumberReader.IsMissing(row[date]) && repeats;
    }

    private IEnumerable<string> Lines(int column, bool isMerged) =>
        stack
            .Select(row => isMerged ? Merged(row, column) : row[column])
            .Where(line => !NumberReader.IsMissing(line) && !DateReader.LooksLikeDate(line, titled: false));

    /// <summary>Whether a row above the data is too narrow to be its header, and is one cell or stands apart.</summary>
    private bool IsCaption(Row above, Row first) =>
        WidthOf(above) < first.Width && (above.Width == 1 || first.Number > above.Number + 1);

    /// <summary>The column of dates needs no title.</summary>
    private int WidthOf(Row header) => Math.Max(header.Width, 1 + date ?? 0);
}
