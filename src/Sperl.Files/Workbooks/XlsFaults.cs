using static System.Buffers.Binary.BinaryPrimitives;

namespace Sperl.Files;

/// <summary>
/// The error cells and uncomputed formulas of one sheet of an .xls file. Record numbers and offsets are those of Microsoft's
/// format [MS-XLS].
/// </summary>
internal sealed class XlsFaults
{
    private const int Formula = 0x06;
    private const int EndOfSheet = 0x0A;
    private const int FilePass = 0x2F;
    private const int BoundSheet = 0x85;
    private const int BoolOrError = 0x205;
    private const int BeginningOfSheet = 0x809;

    private readonly Dictionary<(int Row, int Column), string> codes = [];
    private bool hasComputedFormula;
    private int? rowOfZero;

    /// <summary>
    /// Some libraries store 0 for each formula, and ask for it to be computed on loading. This is the first such row, unless
    /// another formula has a value.
    /// </summary>
    public int? RowOfDoubtfulZero => hasComputedFormula ? null : rowOfZero;

    /// <summary>For each worksheet in order. Null if the workbook is encrypted.</summary>
    public static List<XlsFaults>? BySheet(byte[] file)
    {
        if (new CompoundFile(file).Find("Workbook", "Book") is not { } stream)
            return null;
        var globals = RecordsFrom(stream, 0).ToList();
        if (globals.Any(record => record.Id == FilePass))
            return null;

        // A sheet's record has its offset, a byte for its visibility, and a byte for its type, where 0 is a worksheet.
        return
        [
            .. globals
                .Where(record => record.Id == BoundSheet && record.Data.Span[5] == 0)
                .Select(record => Of(stream, ReadInt32LittleEndian(record.Data.Span))),
        ];
    }

    public string? At(int row, int column) => codes.GetValueOrDefault((row, column));

    private static XlsFaults Of(byte[] stream, int offset)
    {
        var faults = new XlsFaults();
        foreach (var (id, data) in RecordsFrom(stream, offset))
        {
            if (id == Formula)
                faults.AddFormula(data.Span);
            else if (id == BoolOrError && data.Span[6..] is [var code, not 0, ..])
                faults.codes[PlaceOf(data.Span)] = NameOf(code);
        }
        return faults;
    }

    /// <summary>The records of one sheet, or of the workbook as a whole, without those of embedded charts.</summary>
    private static IEnumerable<(int Id, ReadOnlyMemory<byte> Data)> RecordsFrom(byte[] stream, int offset)
    {
        const int HeaderBytes = 4;
        int depth = 0;
        while (offset + HeaderBytes <= stream.Length)
        {
            int id = ReadUInt16LittleEndian(stream.AsSpan(offset));
            int length = Math.Min(ReadUInt16LittleEndian(stream.AsSpan(offset + 2)), stream.Length - offset - HeaderBytes);
            if (id == EndOfSheet && depth <= 1)
                yield break;
            if (id is BeginningOfSheet or EndOfSheet)
                depth += id == BeginningOfSheet ? 1 : -1;
            else if (depth <= 1)
                yield return (id, stream.AsMemory(offset + HeaderBytes, length));
            offset += HeaderBytes + length;
        }
    }

    private static (int Row, int Column) PlaceOf(ReadOnlySpan<byte> cell) =>
        (ReadUInt16LittleEndian(cell), ReadUInt16LittleEndian(cell[2..]));

    private static string NameOf(byte code) =>
        code switch
        {
            0x00 => "#NULL!",
            0x07 => "#DIV/0!",
            0x0F => "#VALUE!",
            0x17 => "#REF!",
            0x1D => "#NAME?",
            0x24 => "#NUM!",
            0x2A => "#N/A",
            _ => CellError.Unknown,
        };

    private void AddFormula(ReadOnlySpan<byte> cell)
    {
        const byte ErrorResult = 2;
        const byte EmptyTextResult = 3;
        const byte SharedFormulaToken = 0x01;
        const byte TextToken = 0x17;
        const byte ComputeOnLoad = 0b11;
        var result = cell[6..14];
        var tokens = cell[22..];

        // xlwt stores empty text for every formula. One that was computed to be empty has "" among its tokens.
        bool mayGiveEmptyText = tokens is [SharedFormulaToken, ..] || tokens.IndexOf([TextToken, (byte)0]) >= 0;
        if (result is [ErrorResult, _, var code, .., 0xFF, 0xFF])
            codes[PlaceOf(cell)] = NameOf(code);
        else if (result is [EmptyTextResult, .., 0xFF, 0xFF] && !mayGiveEmptyText)
            codes[PlaceOf(cell)] = CellError.Uncomputed;
        else if (!result.ContainsAnyExcept((byte)0) && (cell[14] & ComputeOnLoad) != 0)
            rowOfZero ??= PlaceOf(cell).Row;
        else
            hasComputedFormula = true;
    }
}
