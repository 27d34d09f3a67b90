using System.Runtime.CompilerServices;
using System.Text;
using CsvHelper;

namespace Sperl.Files;

/// <summary>A row with trimmed cells. Its number is its line in the file, as an editor shows it.</summary>
internal readonly record struct Row(int Number, string[] Cells)
{
    /// <summary>Empty beyond the end, because spreadsheets leave trailing cells out.</summary>
    public string this[int column] => (uint)column < (uint)Cells.Length ? Cells[column] : "";

    public int Width => Array.FindLastIndex(Cells, cell => cell.Length > 0) + 1;

    /// <summary>Whether it begins with #, and not as a spreadsheet's error does.</summary>
    public bool HasHash => this[0] is ['#', ..] && !CellError.Is(this[0]);
}

/// <summary>
/// Moves through delimited text, past blank rows. Cells can be had as bytes, so that a large table makes no strings.
/// </summary>
internal sealed class RowReader : IDisposable
{
    // In bytes. It stops an unclosed quotation mark from drawing a whole file into memory.
    private const int LongestRow = 10_000_000;

    // Ctrl+Z, with which DOS programs end a file.
    private const string EndOfFileMark = "\u001A";

    private readonly string name;
    private readonly CsvReader csv;
    private readonly CancellationToken cancellation;

    public RowReader(InputFile file, Encoding encoding, char separator, CancellationToken cancellation)
    {
        name = file.Name;
        this.cancellation = cancellation;
        var options = new CsvReaderOptions
        {
            Separator = separator,
            HasHeader = false,

            // The parser's trimming is slow, and matters only where a space comes before a quotation mark.
            TrimWhitespace = file.Survey.HasQuote,
            TrackLineNumbers = true,
            MaxRecordSize = LongestRow,
            OnMalformedRecord = RefuseOpenQuote,
        };
        csv =
            encoding is UTF8Encoding
                ? CsvReader.Create(file.Open(), options)
                : CsvReader.Create(TextEncoding.Reader(file, encoding), options);
    }

    public int Number { get; private set; }

    /// <summary>How many cells the row has, empty ones included.</summary>
    public int Count => csv.FieldCount;

    /// <summary>A cell in UTF-8, valid until the next is asked for. It is empty beyond the row.</summary>
    public ReadOnlySpan<byte> this[int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        get
        {
            var cell = (uint)column < (uint)csv.FieldCount ? csv.GetSpan(column) : [];
            return cell is [<= (byte)' ', ..] or [.., <= (byte)' '] ? cell.Trim(" \t"u8) : cell;
        }
    }

    public string Text(int column) => Encoding.UTF8.GetString(this[column]).Trim();

    public Row ToRow()
    {
        string[] cells = new string[Count];
        for (int column = 0; column < cells.Length; column++)
            cells[column] = Text(column);
        return new(Number, cells);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Read()
    {
        while (Advance())
        {
            cancellation.ThrowIfCancellationRequested();
            Number = (int)csv.LineNumber;
            if (Number > 1 && this[0] is [> (byte)' ' and < 0x7F, ..])
                return true;
            var row = ToRow();
            bool declaresSeparator = Number == 1 && row[0].StartsWith("sep=", StringComparison.OrdinalIgnoreCase);
            if (row.Width > 0 && row[0] != EndOfFileMark && !declaresSeparator)
                return true;
        }
        return false;
    }

    public void Dispose() => csv.Dispose();

    private bool Advance()
    {
        try
        {
            return csv.Read();
        }
        catch (CsvFormatException)
        {
            throw new InputFileException(
                name,
                Number + 1,
                $"the row is longer than the limit of {LongestRow:N0} bytes. Is a quotation mark never closed?"
            );
        }
    }

    /// <summary>A stray quotation mark is harmless, unless it swallows the rows after it.</summary>
    private void RefuseOpenQuote(CsvMalformedRecord record)
    {
        if (record.Reason == CsvMalformedReason.UnterminatedQuote || record.RawRecord.AsSpan().ContainsAny('\r', '\n'))
        {
            string problem = $"a quotation mark is never closed in {Wording.Quote(record.RawRecord)}.";
            throw new InputFileException(name, (int)record.LineNumber, problem);
        }
    }
}
