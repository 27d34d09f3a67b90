using System.Globalization;
using System.Text;
using ExcelDataReader;

namespace Sperl.Files;

/// <summary>
/// Turns the sheets of an .xlsx or .xls file into tab-separated text, row for row, so that one reader serves both.
/// </summary>
internal sealed class Workbook : IDisposable
{
    private const int RowsPerSizeCheck = 4096;

    private readonly InputFile file;
    private readonly IExcelDataReader reader;

    // ExcelDataReader needs the code pages of old workbooks, even for a new one.
    static Workbook() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public Workbook(InputFile file)
    {
        this.file = file;
        var stream = file.Open();
        try
        {
            reader = Guarded(() => ExcelReaderFactory.CreateReader(stream));
            SheetNames = Guarded(ListSheets);
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    public IReadOnlyList<string> SheetNames { get; }

    public InputFile TextOf(string sheet, FileLimit limit, CancellationToken cancellation) =>
        Guarded(() =>
        {
            reader.Reset();
            while (reader.Name != sheet && reader.NextResult())
                continue;
            var bytes = new MemoryStream();
            using var text = new StreamWriter(bytes, leaveOpen: true);
            for (int row = 1; reader.Read(); row++)
            {
                cancellation.ThrowIfCancellationRequested();
                if (row % RowsPerSizeCheck == 0)
                    InputFile.RequireWithinLimit(file.Name, bytes.Length, limit, isInMemory: true);
                text.WriteLine(string.Join('\t', Enumerable.Range(0, reader.FieldCount).Select(Cell)));
            }
            text.Flush();
            return InputFile.InMemory(file.Name, bytes);
        });

    public void Dispose() => reader.Dispose();

    private List<string> ListSheets()
    {
        var names = new List<string>();
        do
        {
            if (reader.VisibleState is null or "visible")
                names.Add(reader.Name ?? "");
        } while (reader.NextResult());
        return names;
    }

    private string Cell(int column) =>
        reader.GetValue(column) switch
        {
            string text => $"\"{text.ReplaceLineEndings(" ").Replace("\"", "\"\"", StringComparison.Ordinal)}\"",
            DateTime date when date.Year < 1900 => $"{date:HH:mm:ss}",
            DateTime date => $"{date:yyyy-MM-dd}",
            double share when reader.GetNumberFormatString(column)?.Contains('%') == true => $"{100 * share:G15}%",
            var value => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
        };

    // A damaged workbook fails inside the parser in more ways than it documents.
    private T Guarded<T>(Func<T> read)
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
