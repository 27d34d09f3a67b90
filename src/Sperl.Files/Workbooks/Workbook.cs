using System.Globalization;

namespace Sperl.Files;

/// <summary>A cell that is not empty, as a field of delimited text. Rows and columns count from 0.</summary>
internal readonly record struct SheetCell(int Row, int Column, string Field);

/// <summary>Turns the sheets of a workbook into tab-separated text, row for row, so that one reader serves both.</summary>
internal abstract class Workbook(InputFile file) : IDisposable
{
    private const int RowsPerSizeCheck = 256;

    /// <summary>The visible sheets.</summary>
    public abstract IReadOnlyList<string> SheetNames { get; }

    /// <summary>Why the cells of the sheet that was read last may not be what a spreadsheet would show. Mostly null.</summary>
    public string? Doubt { get; protected set; }

    public static Workbook Open(InputFile file)
    {
        var stream = file.Open();
        try
        {
            return Guarded<Workbook>(file, () => file.IsZip ? new XlsxWorkbook(file, stream) : new XlsWorkbook(file, stream));
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    public InputFile TextOf(string sheet, FileLimit limit, CancellationToken cancellation) => Guarded(file, () =>
        {
            Doubt = null;
            var bytes = new MemoryStream();
            using var text = new StreamWriter(bytes, leaveOpen: true);
            var (row, column) = (0, 0);
            foreach (var cell in CellsOf(sheet, cancellation))
            {
                if (cell.Row < row || (cell.Row == row && cell.Column < column))
                    throw new InvalidDataException($"The cells of row {cell.Row + 1} are out of order.");
                for (; row < cell.Row; row++, column = 0)
                {
                    text.Write('\n');
                    if (row % RowsPerSizeCheck == 0)
                        limit.CheckBuffered(file.Name, bytes.Length);
                }
                for (; column < cell.Column; column++)
                    text.Write('\t');
                text.Write(cell.Field);
            }
            text.Write('\n');
            text.Flush();
            return InputFile.InMemory(file.Name, bytes, cancellation);
        });

    public abstract void Dispose();

    /// <summary>By row, and then by column. An error is its code, such as #NUM!.</summary>
    protected abstract IEnumerable<SheetCell> CellsOf(string sheet, CancellationToken cancellation);

    protected static string FieldOf(object? value, bool isPercent = false) =>
        value switch
        {
            null or "" => "",
            string text => $"\"{text.ReplaceLineEndings(" ").Replace("\"", "\"\"", StringComparison.Ordinal)}\"",
            DateTime date when date.Year < 1900 => $"{date:HH:mm:ss}",
            DateTime date => $"{date:yyyy-MM-dd}",
            double share when isPercent => $"{100 * share:G15}%",
            _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
        };

    protected static string ZeroMayBeUncomputed(int row) =>
        $"the formula in row {row + 1} holds 0, and may never have been computed. "
        + "Open the workbook in a spreadsheet and save it.";

    // A damaged workbook fails inside the parsers in more ways than they document.
    private static T Guarded<T>(InputFile file, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception failure) when (failure is not (OperationCanceledException or OutOfMemoryException or SperlException))
        {
            throw new InputFileException(
                $"{file.Name} cannot be read as a workbook. Save it again as .xlsx or CSV, without a password. {failure.Message}"
            );
        }
    }
}
