namespace Sperl.Files;

/// <summary>The rows of a price file with their dates: without comments, a vendor's footer, or a second table below.</summary>
internal sealed class PriceTable
{
    private readonly ReadContext context;
    private readonly List<Row> rows = [];

    public PriceTable(InputFile file, FileLimit limit, PriceFileOptions options, ReadContext context)
    {
        this.context = context;
        var table = SpacedText.WithTabs(file, limit, context) ?? file;
        Source = Table.Find(table, limit, context, "row with a date and a price", FindDated, FindUndated);
        ReadRows();
        if (rows.Count == 0)
            throw new InputFileException($"{Name} has no rows of prices.");
        Dates = DateColumns is null
            ? MadeUpDates(options)
            : DateReader.Read(Source, rows.ConvertAll(row => (row.Number, DateColumns.TextOf(row))), options.DateOrder, context);
    }

    public Table Source { get; }

    public string Name => Source.Name;

    /// <summary>Null if the file has no dates.</summary>
    public DateColumns? DateColumns { get; private set; }

    public IReadOnlyList<Row> Rows => rows;

    /// <summary>One for each row.</summary>
    public DateOnly[] Dates { get; }

    public void ThrowIfCancelled() => context.Cancellation.ThrowIfCancellationRequested();

    public void Warn(string warning) => context.Warn($"{Name}: {warning}");

    /// <summary>The heading, without what stands below the titles. Empty if the columns have none.</summary>
    public List<Row> TitleRows()
    {
        List<Row> heading = [.. Source.Heading];
        if (DateColumns?.Main is not { } date)
            return heading;

        // yfinance gives the date's title a row of its own.
        if (heading is [_, .., var last] && last.Cells.Where((_, column) => column != date).All(cell => cell == ""))
            heading.RemoveAt(heading.Count - 1);
        if (heading is [.., var titles, var below] && GivesUnits(below, titles, date))
            heading.RemoveAt(heading.Count - 1);
        return heading is [.., var header] && !IsCaption(header, rows[0]) ? heading : [];
    }

    private static bool GivesUnits(Row row, Row titles, int date)
    {
        if (titles.Width < row.Width || titles.Cells.Any(cell => DateReader.LooksLikeDate(cell, titled: false)))
            return false;
        if (Table.Key(titles[date]) is "date" or "year")
            return Table.Key(row[date]) is not ("date" or "year");
        bool repeats = row.Cells.Take(row.Width).Distinct().Count() < row.Width || row.Cells.All(NumberReader.IsMissing);
        return titles[date] != "" && NumberReader.IsMissing(row[date]) && repeats;
    }

    private static bool HasNumber(Row row) => row.Cells.Any(NumberReader.IsNumber);

    private static bool IsFaulty(string cell) =>
        NumberReader.IsMissing(cell)
        || cell is ['#', ..] or "inf"
        || (cell.Any(char.IsDigit) && cell.AsSpan().ContainsAny(".,．"));

    private static int? FindUndated(IReadOnlyList<Row> head)
    {
        int first = head.TakeWhile(row => !HasNumber(row)).Count();

        // The first rows below the header may lack a number, or have a faulty one.
        while (first > 1 && head[first - 2].Width == head[first - 1].Width && head[first - 1].Cells.All(IsFaulty))
            first--;

        // Under the wrong separator a whole row is one cell, which may pass for a number with a decimal comma.
        bool isUnsplit = first > 0 && head[first - 1].Width == 1 && head[first - 1][0].AsSpan().ContainsAny(',', ';');
        return first < head.Count && !isUnsplit && head.Skip(first).Count(HasNumber) > (head.Count - first) / 2 ? first : null;
    }

    private int? FindDated(IReadOnlyList<Row> head)
    {
        var found = DateColumns.Find(head);
        DateColumns = found?.Dates;
        return found?.Row;
    }

    /// <summary>Whether a row above the data is too narrow to be its header, and is one cell or stands apart.</summary>
    private bool IsCaption(Row above, Row first) =>
        DateColumns is not null && WidthOf(above) < first.Width && (above.Width == 1 || first.Number > above.Number + 1);

    /// <summary>The column of dates needs no title.</summary>
    private int WidthOf(Row header) => Math.Max(header.Width, 1 + DateColumns?.Main ?? 0);

    private void ReadRows()
    {
        string[] header = Source.Heading is [.., var last] ? last.Cells : [];
        int? width = null;

        // Rows of text since the last row of data.
        var notes = new List<Row>();
        using var reader = Source.ReadRest();
        while (reader.Read())
        {
            var row = reader.ToRow();
            if (row.HasHash)
                continue;
            if (row.Cells.SequenceEqual(header) || (rows.Count > 0 && IsText(row)))
            {
                notes.Add(row);
                continue;
            }

            if (BeginsAnotherTable(row, notes, header))
            {
                Warn($"read only the first table. Another begins in row {notes.DefaultIfEmpty(row).First().Number}.");
                return;
            }

            // A header that comes again, as when files are joined, is left out. Other text is refused later as a faulty row.
            rows.AddRange(notes.Where(note => !note.Cells.SequenceEqual(header)));
            notes.Clear();
            rows.Add(row);
            width ??= TitleRows().Select(WidthOf).DefaultIfEmpty(int.MaxValue).Max();
            Source.RequireWidth(row, width.Value);
        }
        foreach (var note in notes.Where(note => !note.Cells.SequenceEqual(header)).Take(5))
            context.Warn($"{Name}, row {note.Number}: left out the note {Wording.Quote(note.Cells.First(cell => cell != ""))}.");
    }

    private bool IsText(Row row) =>
        !HasNumber(row)
        && (
            DateColumns is null
                ? !row.Cells.All(NumberReader.IsMissing)
                : !DateReader.LooksLikeDate(DateColumns.TextOf(row), titled: true)
        );

    /// <summary>After a title and a header, or where years follow months or days, as in Kenneth French's files.</summary>
    private bool BeginsAnotherTable(Row row, List<Row> notes, string[] header)
    {
        if (rows.Count == 0)
            return false;
        if (
            DateColumns?.Main is { } date
            && row[date].Length == 4
            && rows[^1][date].Length > 4
            && row[date].All(char.IsAsciiDigit)
        )
        {
            return notes.Count > 0 || row.Number > rows[^1].Number + 1;
        }
        if (notes is [var only])
            return only.Width > 1 && !only.Cells.SequenceEqual(header) && only.Number > rows[^1].Number + 1;
        return notes is [.., _, { Width: > 1 }] && notes.Any(note => !note.Cells.SequenceEqual(header));
    }

    /// <summary>Evenly spaced from the year 2, so that nobody takes them for real ones.</summary>
    private DateOnly[] MadeUpDates(PriceFileOptions options)
    {
        if (options.PeriodsPerYear is not { } perYear)
        {
            throw Source.Refuse(
                rows[0].Number,
                $"found no date in {Wording.Quote(string.Join(", ", rows[0].Cells))}. "
                    + "If the rows are evenly spaced and the oldest comes first, "
                    + "say how many make a year with PriceFileOptions.PeriodsPerYear."
            );
        }

        if (options.From is not null || options.To is not null)
            throw new InputFileException(
                $"{Name} has no dates, so PriceFileOptions.From and PriceFileOptions.To cannot choose among its rows."
            );
        var first = new DateOnly(2, 1, 1);
        double room = (DateOnly.MaxValue.DayNumber - first.DayNumber) / (double)rows.Count;
        if (room < 1)
            throw new InputFileException($"{Name} has {rows.Count:N0} rows without dates, and the limit is about 3.6 million.");
        double step = Math.Clamp(365.25 / perYear, 1, room);
        Warn($"found no dates, and took the rows as oldest first, {perYear} to a year.");
        return [.. Enumerable.Range(0, rows.Count).Select(index => first.AddDays((int)(index * step)))];
    }
}
