namespace Sperl.Files;

/// <summary>The rows of a price file, without comments, a vendor's footer, or a second table below.</summary>
internal sealed class PriceSheet
{
    private const int MostNotesStated = 5;

    private readonly ReadContext context;
    private readonly List<Row> rows = [];
    private DateColumns? dateColumns;

    public PriceSheet(InputFile file, FileLimit limit, PriceFileOptions options, ReadContext context)
    {
        this.context = context;
        Options = options;
        var text = SpacedText.WithTabs(file, limit, context) ?? file;
        Source = options.DateColumn is { } title
            ? Table.Find(text, limit, context, $"column {Wording.Quote(title)} with dates beside numbers", FindDated)
            : Table.Find(text, limit, context, "row with a date and a price", FindDated, FindUndated);
        ReadRows();
        if (rows.Count == 0)
            throw new InputFileException($"{Name} has no rows of prices.");

        var blocks = dateColumns is null
            ? [new(0, int.MaxValue, null)]
            : new SideBySide(Source.Heading, rows, dateColumns, isDeclared: options.DateColumn is not null).Blocks();
        Tables = blocks.ConvertAll(block => new PriceTable(this, block, rows, context));
        if (blocks.Count > 1)
            Warn($"{blocks.Count} tables stand side by side, each with its own dates. Their rows were matched by date.");
    }

    public Table Source { get; }

    public PriceFileOptions Options { get; }

    public string Name => Source.Name;

    public bool HasDates => dateColumns is not null;

    public Dictionary<string, DateParts> ParsedDates { get; } = [];

    public int LastRow => rows[^1].Number;

    /// <summary>One, or one for each column of dates if several tables stand side by side.</summary>
    public List<PriceTable> Tables { get; }

    public void ThrowIfCancelled() => context.Cancellation.ThrowIfCancellationRequested();

    public void Warn(string warning) => context.Warn($"{Name}: {warning}");

    public void WarnOfRow(int row, string warning) => context.Warn($"{Name}, row {row}: {warning}");

    private static bool HasNumber(Row row) => row.Cells.Any(NumberReader.IsNumberOrFormula);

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
        var found = Options.DateColumn is { } title ? DateSearch.Find(head, title) : DateSearch.Find(head);
        dateColumns = found?.Dates;
        return found?.Row;
    }

    private void ReadRows()
    {
        string[] header = Source.Heading is [.., var last] ? last.Cells : [];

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
        }
        foreach (var note in notes.Where(note => !note.Cells.SequenceEqual(header)).Take(MostNotesStated))
            WarnOfRow(note.Number, $"left out the note {Wording.Quote(note.Cells.First(cell => cell != ""))}.");
    }

    private bool IsText(Row row) =>
        !HasNumber(row)
        && (
            dateColumns is null
                ? !row.Cells.All(NumberReader.IsMissing)
                : !DateReader.LooksLikeDate(dateColumns.TextOf(row), titled: true)
        );

    /// <summary>After a title and a header, or where years follow months or days, as in Kenneth French's files.</summary>
    private bool BeginsAnotherTable(Row row, List<Row> notes, string[] header)
    {
        if (rows.Count == 0)
            return false;
        if (
            dateColumns?.Main is { } date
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
}
