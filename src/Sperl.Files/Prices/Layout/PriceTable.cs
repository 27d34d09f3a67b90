namespace Sperl.Files;

/// <summary>Neighbouring columns of a price file that share their dates, and the rows in which they have one.</summary>
internal sealed class PriceTable
{
    // By judgement: a live quote above the history, or a few statistics below it. More rows without a date are a fault.
    private const int MostUndatedRowsAtAnEnd = 5;

    private readonly List<Row> rows;

    public PriceTable(PriceSheet sheet, Block block, List<Row> allRows, ReadContext context)
    {
        Sheet = sheet;
        Offset = block.From;
        DateColumns = block.Dates;
        rows = block.IsWholeSheet ? [.. allRows] : [.. allRows.Select(block.Cut).Where(HasContent)];
        Heading = new([.. sheet.Source.Heading.Select(block.Cut).Where(row => row.Width > 0)], DateColumns?.Main, rows[0]);
        foreach (var row in rows)
            Source.RequireWidth(row, Heading.Width ?? int.MaxValue, Offset);
        if (DateColumns is null)
        {
            Dates = MadeUpDates();
            return;
        }

        LeaveOutUndatedEnds(DateColumns.Main);
        var cells = rows.ConvertAll(row => (row.Number, DateColumns.TextOf(row)));
        Dates = DateReader.Read(
            Source,
            Heading.FullTitle(DateColumns.Main),
            cells,
            sheet.Options.DateOrder,
            sheet.ParsedDates,
            context
        );
    }

    public PriceSheet Sheet { get; }

    public Table Source => Sheet.Source;

    public string Name => Source.Name;

    /// <summary>How many of the file's columns stand to its left. Its own columns count from 0.</summary>
    public int Offset { get; }

    public Heading Heading { get; }

    /// <summary>Null if the file has no dates.</summary>
    public DateColumns? DateColumns { get; }

    public IReadOnlyList<Row> Rows => rows;

    /// <summary>One for each row.</summary>
    public DateOnly[] Dates { get; }

    public void Warn(string warning) => Sheet.Warn(warning);

    /// <summary>A shorter history beside a longer one leaves its cells empty, or fills them with #N/A.</summary>
    private bool HasContent(Row row) =>
        !NumberReader.IsMissing(row[DateColumns!.Main]) || row.Cells.Any(NumberReader.IsNumberOrFormula);

    private static bool IsWrittenDate(string cell) => DateReader.LooksLikeDate(cell, titled: false);

    private void LeaveOutUndatedEnds(int date)
    {
        bool IsUndated(Row row) =>
            row[date] != CellError.Uncomputed && (!row[date].Any(char.IsDigit) || DateParts.IsTimeOfDay(row[date]));
        int leading = rows.TakeWhile(IsUndated).Count();
        int trailing = rows.Count - 1 - rows.FindLastIndex(row => !IsUndated(row));
        if (leading == rows.Count || Math.Max(leading, trailing) > MostUndatedRowsAtAnEnd)
            return;
        foreach (var row in rows[..leading].Concat(rows[^trailing..]))
        {
            string text = string.Join(", ", row.Cells[..row.Width]);
            Sheet.WarnOfRow(row.Number, $"left out {Wording.Quote(text)}, which has no date.");
        }
        rows.RemoveRange(rows.Count - trailing, trailing);
        rows.RemoveRange(0, leading);
    }

    /// <summary>Evenly spaced from the year 2, so that nobody takes them for real ones.</summary>
    private DateOnly[] MadeUpDates()
    {
        var options = Sheet.Options;
        if (Heading.TitleRows is [.., var titles] && titles.Width > 3 && titles.Cells[1..titles.Width].All(IsWrittenDate))
            throw Source.Refuse(titles.Number, "the dates run across the columns. Transpose the table, so that each has a row.");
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
            throw new InputFileException($"{Name} has no dates for PriceFileOptions.From and PriceFileOptions.To to choose by.");
        if (options.DateOrder is not null)
            Warn("PriceFileOptions.DateOrder has no effect, as there are no dates.");
        var first = new DateOnly(2, 1, 1);
        double room = (DateOnly.MaxValue.DayNumber - first.DayNumber) / (double)rows.Count;
        if (room < 1)
            throw new InputFileException($"{Name} has {rows.Count:N0} rows without dates, and the limit is about 3.6 million.");
        double step = Math.Clamp(365.25 / perYear, 1, room);
        Warn($"found no dates, and took the rows as oldest first, {perYear} to a year.");
        return [.. Enumerable.Range(0, rows.Count).Select(index => first.AddDays((int)(index * step)))];
    }
}
