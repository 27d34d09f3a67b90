namespace Sperl.Files;

/// <summary>One table of a sheet: its first column, the one after its last, and its dates, counted from the first.</summary>
internal sealed record Block(int From, int To, DateColumns? Dates)
{
    public bool IsWholeSheet => From == 0 && To == int.MaxValue;

    public Row Cut(Row row) => new(row.Number, row.Cells[Math.Min(From, row.Cells.Length)..Math.Min(To, row.Cells.Length)]);
}

/// <summary>
/// Finds the tables that stand side by side, each with dates of its own, as Bloomberg and Refinitiv export several assets.
/// Their rows do not line up, because each market has its own holidays and each asset its own first day.
/// </summary>
/// <param name="heading">The rows above the data.</param>
/// <param name="rows">The data.</param>
/// <param name="main">The dates by which the data was found. They need not be the leftmost.</param>
/// <param name="isDeclared">Whether the user named them, so that dates under another title begin no table.</param>
internal sealed class SideBySide(IReadOnlyList<Row> heading, List<Row> rows, DateColumns main, bool isDeclared)
{
    // By judgement: enough cells to tell dates from other text, of which one may be a live quote's time or a formula's error.
    private const int CellsInspected = 12;

    private readonly int width = rows.Max(row => row.Width);
    private HashSet<string>? mainDates;

    public List<Block> Blocks()
    {
        var calendars = Enumerable.Range(0, width).Select(DatesAt).OfType<DateColumns>().ToList();
        bool HasValues(int from, int to) =>
            Enumerable
                .Range(from, Math.Max(0, to - from))
                .Any(column => !calendars.Any(dates => dates.Contains(column)) && !IsIndex(column) && HasNumbers(column));
        bool areDatesLast = calendars.Count > 1 && !HasValues(calendars[^1].Last + 1, width);

        List<(int From, DateColumns Dates)> starts = [(0, calendars[0])];
        for (int i = 1; i < calendars.Count; i++)
        {
            var (before, dates) = (calendars[i - 1], calendars[i]);
            int? gap = BlankColumnBetween(before, dates);
            int from = gap + 1 ?? (areDatesLast ? before.Last + 1 : FirstColumnOf(dates, before));
            int end = i + 1 < calendars.Count ? calendars[i + 1].First : width;
            if (HasValues(starts[^1].From, from) && HasValues(from, end) && BeginsATable(dates, before, isApart: gap is not null))
                starts.Add((from, dates));
            else if (dates == main)
                starts[^1] = (starts[^1].From, main);
        }

        int EndOf(int index) => index + 1 < starts.Count ? starts[index + 1].From : int.MaxValue;
        return [.. starts.Select((start, index) => new Block(start.From, EndOf(index), start.Dates.Shifted(-start.From)))];
    }

    /// <summary>Without the number that pandas and R add to a title that is repeated.</summary>
    private string TitleKey(int column) => heading is [.., var header] ? Table.Key(Titles.WithoutCounter(header[column])) : "";

    private bool IsIndex(int column) => heading is [.., var header] && Table.IsIndex(header[column], column);

    private IEnumerable<Row> Filled(int column) => rows.Where(row => !NumberReader.IsMissing(row[column]));

    private bool HasNumbers(int column) =>
        Filled(column).Take(CellsInspected).Any(row => NumberReader.IsNumberOrFormula(row[column]));

    private DateColumns? DatesAt(int column)
    {
        if (column == main.Main)
            return main;
        var dates = main.Shifted(column - main.Main);
        bool hasSameTitle = TitleKey(column) != "" && TitleKey(column) == TitleKey(main.Main);
        if (dates.First < 0 || main.Contains(column) || (main.First < main.Last && !hasSameTitle))
            return null;

        string[] cells = [.. Filled(column).Take(CellsInspected).Select(dates.TextOf)];
        if (cells.Length == 0 || cells.Count(DateReader.IsInCalendar) < Math.Max(1, cells.Length - 1))
            return null;

        // A price may look like a year or a serial number, so those need a date's title, or the main dates' own values.
        if (!cells.Any(NumberReader.IsNumber) || hasSameTitle || DateColumns.IsTitle(TitleKey(column)))
            return dates;
        var known = mainDates ??= [.. rows.Select(main.TextOf)];
        return 2 * Filled(column).Count(row => known.Contains(row[column])) > Filled(column).Count() && !Repeats(dates)
            ? dates
            : null;
    }

    private int? BlankColumnBetween(DateColumns before, DateColumns dates) =>
        Enumerable
            .Range(before.Last + 1, Math.Max(0, dates.First - before.Last - 1))
            .Select(column => (int?)column)
            .LastOrDefault(column => TitleKey(column!.Value) == "" && rows.TrueForAll(row => row[column.Value] == ""));

    /// <summary>A table may have columns before its dates, such as a ticker. They are titled alike in each table.</summary>
    private int FirstColumnOf(DateColumns dates, DateColumns before)
    {
        int lead = 0;
        while (
            lead < Math.Min(before.First, dates.First - before.Last - 1)
            && TitleKey(dates.First - lead - 1) == TitleKey(before.First - lead - 1)
            && Titles.IdRank(TitleKey(dates.First - lead - 1)) >= 0
        )
        {
            lead++;
        }
        return dates.First - lead;
    }

    /// <summary>Other dates may only describe a row, as a bar's closing time or the next dividend's date does.</summary>
    private bool BeginsATable(DateColumns dates, DateColumns before, bool isApart)
    {
        bool isTitledAlike =
            (TitleKey(dates.Main) != "" && TitleKey(dates.Main) == TitleKey(before.Main))
            || (heading.Count > 0 && TitleKey(dates.Last + 1) == TitleKey(before.Last + 1));
        if (isApart || isTitledAlike)
            return true;
        static DateParts? DateIn(Row row, DateColumns columns) => DateParts.Of(columns.TextOf(row), titled: true);
        return !isDeclared && !Repeats(dates) && !Repeats(before) && rows.Any(row => DateIn(row, dates) != DateIn(row, before));
    }

    private bool Repeats(DateColumns dates) =>
        LongTable.DatesRepeat(Filled(dates.Main).Select(dates.TextOf).Distinct().Count(), Filled(dates.Main).Count());
}
