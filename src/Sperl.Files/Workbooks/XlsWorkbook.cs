using System.Text;
using ExcelDataReader;

namespace Sperl.Files;

/// <summary>An .xls file. ExcelDataReader gives its values, and <see cref="XlsFaults"/> its errors.</summary>
internal sealed class XlsWorkbook : Workbook
{
    private readonly IExcelDataReader reader;
    private readonly List<XlsFaults>? faults;

    // ExcelDataReader needs the code pages of old workbooks.
    static XlsWorkbook() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public XlsWorkbook(InputFile file, Stream stream)
        : base(file)
    {
        byte[] bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        stream.Position = 0;
        reader = ExcelReaderFactory.CreateReader(stream);
        faults = XlsFaults.BySheet(bytes);

        var names = new List<string>();
        do
        {
            if (reader.VisibleState is null or "visible")
                names.Add(reader.Name ?? "");
        } while (reader.NextResult());
        SheetNames = names;
    }

    public override IReadOnlyList<string> SheetNames { get; }

    public override void Dispose() => reader.Dispose();

    protected override IEnumerable<SheetCell> CellsOf(string sheet, CancellationToken cancellation)
    {
        reader.Reset();
        int index = 0;
        while (reader.Name != sheet && reader.NextResult())
            index++;
        var found = faults?[index];
        if (found is null)
            Doubt = "it is encrypted, so a cell with an error counts as empty. Save it without protection to have them checked.";
        else if (found.RowOfDoubtfulZero is { } doubtful)
            Doubt = ZeroMayBeUncomputed(doubtful);

        for (int row = 0; reader.Read(); row++)
        {
            cancellation.ThrowIfCancellationRequested();
            for (int column = 0; column < reader.FieldCount; column++)
            {
                string field = found?.At(row, column) ?? FieldAt(column);
                if (field != "")
                    yield return new(row, column, field);
            }
        }
    }

    private string FieldAt(int column) =>
        reader.GetValue(column) is { } value ? FieldOf(value, reader.GetNumberFormatString(column)?.Contains('%') == true) : "";
}
