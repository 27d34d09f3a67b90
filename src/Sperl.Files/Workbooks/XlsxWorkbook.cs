using System.Globalization;
using System.Xml;

namespace Sperl.Files;

/// <summary>
/// An .xlsx file, read cell by cell. ExcelDataReader is not used for it, because that gives nothing for an error or an uncomputed
/// formula, and fills every row out to the last formatted column.
/// </summary>
internal sealed class XlsxWorkbook(InputFile file, Stream stream) : Workbook(file)
{
    // Twice the rows, and all the columns, that Excel has. A damaged address must not make gigabytes of blank lines.
    private const int MostRows = 1 << 21;
    private const int MostColumns = 1 << 14;

    private const int DaysFrom1900To1904 = 1462;
    private const int DayOfYear10000 = 2_958_466;

    // Spreadsheets count a 29 February 1900, which never was.
    private const int FalseLeapDay = 60;

    private readonly XlsxPackage package = new(stream);

    public override IReadOnlyList<string> SheetNames => package.Sheets.Keys;

    public override void Dispose() => package.Dispose();

    protected override IEnumerable<SheetCell> CellsOf(string sheet, CancellationToken cancellation)
    {
        // XlsxWriter stores 0 for a formula unless it is given the result. If all are 0, none was computed.
        bool? hasComputedFormula = null;
        foreach (var cell in StoredCells(sheet, cancellation))
        {
            string field = FieldOf(cell);
            if (cell is { HasFormula: true, Value: "0" } && package.AsksForRecalculation)
            {
                hasComputedFormula ??= StoredCells(sheet, cancellation)
                    .Any(other => other is { HasFormula: true, Value: not (null or "" or "0") });
                if (hasComputedFormula == true)
                    Doubt ??= ZeroMayBeUncomputed(cell.Row);
                else
                    field = CellError.Uncomputed;
            }
            if (field != "")
                yield return new(cell.Row, cell.Column, field);
        }
    }

    /// <summary>From 0, for an address such as AB12.</summary>
    private static int ColumnOf(string address)
    {
        int column = 0;
        foreach (char letter in address.TakeWhile(char.IsAsciiLetter))
            column = checked(26 * column + char.ToUpperInvariant(letter) - 'A' + 1);
        return column - 1;
    }

    private static int Parse(string number) => int.Parse(number, CultureInfo.InvariantCulture);

    /// <summary>It leaves the reader on the cell's end tag.</summary>
    private static StoredCell ReadCell(XmlReader xml, int row, int column)
    {
        var cell = new StoredCell(row, column, xml.GetAttribute("t"), xml.GetAttribute("s") is { } style ? Parse(style) : 0);
        int depth = xml.Depth;
        bool isValue = false;
        for (bool goesOn = !xml.IsEmptyElement; goesOn && xml.Read(); goesOn = xml.Depth > depth)
        {
            if (isValue && xml.HasValue)
            {
                cell = cell with { Value = cell.Value + xml.Value };
                continue;
            }
            string? opened = xml.NodeType == XmlNodeType.Element ? xml.LocalName : null;
            isValue = opened == "v" && !xml.IsEmptyElement;
            cell = opened switch
            {
                "v" => cell with { Value = "" },
                "f" => cell with { HasFormula = true },
                "is" => cell with { Type = "inlineStr", Value = XlsxPackage.ReadText(xml) },
                _ => cell,
            };
        }
        return cell;
    }

    private IEnumerable<StoredCell> StoredCells(string sheet, CancellationToken cancellation)
    {
        using var xml = package.Open(package.Sheets[sheet]);

        // A row or cell without an address follows the one before. Elements named so elsewhere in a sheet are no cells.
        var (row, column) = (-1, -1);
        while (xml.Read())
        {
            if (xml is { NodeType: XmlNodeType.Element, LocalName: "row", Depth: 2 })
            {
                cancellation.ThrowIfCancellationRequested();
                (row, column) = (xml.GetAttribute("r") is { } number ? Parse(number) - 1 : row + 1, -1);
            }
            else if (xml is { NodeType: XmlNodeType.Element, LocalName: "c", Depth: 3 })
            {
                column = xml.GetAttribute("r") is { } address ? ColumnOf(address) : column + 1;
                if (row is < 0 or >= MostRows || column is < 0 or >= MostColumns)
                    throw new InvalidDataException($"A cell is in row {row + 1} and column {column + 1}, outside any sheet.");
                yield return ReadCell(xml, row, column);
            }
        }
    }

    private string FieldOf(StoredCell cell) =>
        cell switch
        {
            { Type: "e" } => CellError.Is(cell.Value ?? "") ? cell.Value! : CellError.Unknown,
            { Type: "str", Value: { } text } => FieldOf(XlsxPackage.Unescaped(text)),
            { Type: "inlineStr", Value: { } text } => FieldOf(text),
            { Value: null or "" } => cell.HasFormula ? CellError.Uncomputed : "",
            { Type: "s" } => FieldOf(package.Strings[Parse(cell.Value)]),
            { Type: "b" } => FieldOf(cell.Value is "1" or "true"),
            { Type: "d" } => FieldOf(cell.Value.Split('T', StringSplitOptions.RemoveEmptyEntries)[0]),
            _ when double.TryParse(cell.Value, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) =>
                FieldOfNumber(number, package.Styles.ElementAtOrDefault(cell.Style)),
            _ => FieldOf(cell.Value),
        };

    private string FieldOfNumber(double number, NumberKind kind)
    {
        double days = number + (package.CountsFrom1904 && number >= 1 ? DaysFrom1900To1904 : 0);
        if (kind != NumberKind.Date || Math.Abs(days) >= DayOfYear10000 || days < 0)
            return FieldOf(number, isPercent: kind == NumberKind.Percent);
        return FieldOf(DateTime.FromOADate(days < FalseLeapDay ? days + 1 : days));
    }

    private readonly record struct StoredCell(
        int Row,
        int Column,
        string? Type,
        int Style,
        string? Value = null,
        bool HasFormula = false
    );
}
