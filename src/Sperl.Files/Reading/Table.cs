using System.Text;

namespace Sperl.Files;

/// <summary>Given the first rows of a file, the index of the first after the header, or null if this is not the table.</summary>
internal delegate int? BodyFinder(IReadOnlyList<Row> rows);

/// <summary>
/// A table in delimited text or a workbook. The separator and sheet are those under which the caller recognises it.
/// </summary>
internal sealed class Table
{
    // By judgement: room for a vendor's preamble, and enough rows below it to recognise dates.
    private const int RowsToRecognise = 200;

    // A comma comes last, because files with another separator often have commas in their numbers.
    private const string Separators = "\t;|,";

    private readonly InputFile file;
    private readonly Encoding encoding;
    private readonly char separator;
    private readonly ReadContext context;
    private bool isSheet;
    private bool? hashIsData;

    private Table(InputFile file, Encoding encoding, char separator, ReadContext context)
    {
        this.file = file;
        this.encoding = encoding;
        this.separator = separator;
        this.context = context;
    }

    public string Name => file.Name;

    /// <summary>The columns in which <see cref="Body"/> refuses a spreadsheet's error.</summary>
    public List<int> UsedColumns { get; } = [];

    /// <summary>The one of them, if any, in which text may have #N/A for an empty cell.</summary>
    public int NullableColumn { get; set; } = -1;

    /// <summary>Titles and header rows.</summary>
    public IReadOnlyList<Row> Heading { get; private set; } = [];

    /// <param name="file">The text or workbook.</param>
    /// <param name="limit">For the text of a sheet.</param>
    /// <param name="context">For warnings and options.</param>
    /// <param name="expected">What was looked for, to say that it was not found.</param>
    /// <param name="finders">Ways to recognise the table, best first.</param>
    public static Table Find(InputFile file, FileLimit limit, ReadContext context, string expected, params BodyFinder[] finders)
    {
        if (file.IsWorkbook)
            return FindSheet(file, limit, context, expected, finders);

        context.UseOption(nameof(ReadOptions.DecimalMark));
        var encoding = TextEncoding.Of(file, context);
        InputFileException? unreadable = null;
        foreach (var finder in finders)
        {
            foreach (char separator in DeclaredSeparator(file, encoding) ?? Separators)
            {
                var table = new Table(file, encoding, separator, context);
                if (table.Recognise(finder, out unreadable))
                    return table;
            }
        }
        throw unreadable ?? new InputFileException($"{file.Name}: found no {expected}, separated by commas, semicolons or tabs.");
    }

    /// <summary>A title as a key: its letters and digits in lower case.</summary>
    public static string Key(string title) => string.Concat(title.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    /// <summary>Whether a title is that of the row numbers which pandas and R write.</summary>
    public static bool IsIndex(string title, int column) =>
        (column == 0 && Key(title) is "" or "index") || title.StartsWith("Unnamed: ", StringComparison.Ordinal);

    /// <summary>Every row after the heading, read afresh.</summary>
    public RowReader ReadRest()
    {
        var rows = new RowReader(file, encoding, separator, context.Cancellation);
        for (int i = 0; i < Heading.Count; i++)
            rows.Read();
        return rows;
    }

    /// <summary>
    /// The rows of data, read afresh. Each is the same reader, moved on. Comments are left out, and so is a header that comes
    /// again, as when files are joined.
    /// </summary>
    /// <param name="isComment">Asked of each row that begins with # and has more cells.</param>
    public IEnumerable<RowReader> Body(Func<Row, bool> isComment)
    {
        var header = Heading[^1];
        int width = header.Width;
        byte[] firstTitle = Encoding.UTF8.GetBytes(header[0]);
        bool mayHaveErrors = file.Survey.HasHash;
        using var rows = ReadRest();
        while (rows.Read())
        {
            var first = rows[0];
            bool isOrdinary = first is not [(byte)'#', ..] && !first.SequenceEqual(firstTitle) && rows.Count <= width;
            if (!isOrdinary)
            {
                var row = rows.ToRow();
                if (row.Cells.SequenceEqual(header.Cells) || (row.HasHash && (row.Width == 1 || isComment(row))))
                    continue;
                RequireWidth(row, width);
            }
            if (mayHaveErrors)
                RequireNoErrors(rows);
            yield return rows;
        }
    }

    /// <summary>Whether # begins every row, so that it is part of an identifier such as #12, and marks no comment.</summary>
    public bool HashIsData => hashIsData ??= EveryRowHasHash();

    public void RequireWidth(Row row, int width, int offset = 0)
    {
        if (row.Width > width)
        {
            throw Refuse(
                row.Number,
                $"{Wording.Quote(row[row.Width - 1])} is in column {offset + row.Width}, but the header has {offset + width}. "
                    + "Quote any cell that holds the separator."
            );
        }
    }

    /// <param name="cells">The table's numbers. They are read only if one is ambiguous.</param>
    /// <param name="bothMarksAgree">Whether both readings of 1,234 lead to the same result.</param>
    public NumberReader Numbers(IEnumerable<string> cells, Func<bool>? bothMarksAgree = null) =>
        new(Name, isSheet ? DecimalMark.Point : context.Options.DecimalMark, cells, () =>
            separator == ',' || bothMarksAgree?.Invoke() == true
        );

    public InputFileException Refuse(int row, string problem) => new(Name, row, problem);

    private static Table FindSheet(InputFile file, FileLimit limit, ReadContext context, string expected, BodyFinder[] finders)
    {
        using var workbook = Workbook.Open(file);
        string? wanted = context.Options.Sheet;
        var sheets = workbook.SheetNames.Where(name => wanted?.Equals(name, StringComparison.OrdinalIgnoreCase) ?? true).ToList();
        if (wanted is not null && sheets.Count == 0)
        {
            string known = Wording.List(workbook.SheetNames);
            throw new InputFileException($"{file.Name} has no sheet {Wording.Quote(wanted)}. It has {known}.");
        }

        foreach (var finder in finders)
        {
            foreach (string sheet in sheets)
            {
                var text = workbook.TextOf(sheet, limit, context.Cancellation);
                var table = new Table(text, Encoding.UTF8, '\t', context) { isSheet = true };
                if (!table.Recognise(finder, out _))
                    continue;
                context.UseOption(nameof(ReadOptions.Sheet));
                if (workbook.Doubt is { } doubt)
                    context.Warn($"{file.Name}: {doubt}");
                if (sheets.Count > 1)
                {
                    context.Warn(
                        $"{file.Name}: read the sheet '{sheet}' of {Wording.List(sheets)}. Choose another with ReadOptions.Sheet."
                    );
                }
                return table;
            }
        }
        throw new InputFileException($"{file.Name}: found no {expected} in {Wording.List(sheets.Select(Wording.Quote))}.");
    }

    /// <summary>Excel's first line, such as sep=;</summary>
    private static string? DeclaredSeparator(InputFile file, Encoding encoding)
    {
        using var reader = TextEncoding.Reader(file, encoding);
        char[] head = new char[8];
        string line = new string(head, 0, reader.ReadBlock(head)).TrimStart('"').ToLowerInvariant();
        return line is ['s', 'e', 'p', '=', var mark, ..] && Separators.Contains(mark) ? $"{mark}" : null;
    }

    private void RequireNoErrors(RowReader row)
    {
        foreach (int column in UsedColumns)
        {
            if (row[column] is not [(byte)'#', ..])
                continue;
            string cell = row.Text(column);
            bool isEmpty = column == NullableColumn && !isSheet && NumberReader.IsMissing(cell);
            if (CellError.Is(cell) && !isEmpty)
                throw Refuse(row.Number, $"{Heading[^1][column]} {CellError.Describe(cell)}");
        }
    }

    private bool EveryRowHasHash()
    {
        using var rows = ReadRest();
        while (rows.Read())
        {
            if (rows[0] is not [(byte)'#', ..])
                return false;
        }
        return true;
    }

    private bool Recognise(BodyFinder finder, out InputFileException? unreadable)
    {
        var head = new List<Row>();
        unreadable = null;
        try
        {
            using var rows = ReadRest();
            while (head.Count < RowsToRecognise && rows.Read())
                head.Add(rows.ToRow());
        }
        catch (InputFileException failure)
        {
            unreadable = failure;
        }

        if (finder(head) is not { } body)
            return false;
        Heading = head[..body];
        return true;
    }
}
