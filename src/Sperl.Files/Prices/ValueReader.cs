namespace Sperl.Files;

/// <summary>Reads prices or returns, with vendors' marks for what is missing. A return becomes a fraction.</summary>
internal sealed class ValueReader
{
    private readonly PriceSheet sheet;
    private readonly ReturnUnit? unit;
    private readonly NumberReader numbers;

    /// <param name="sheet">The file.</param>
    /// <param name="columns">Those that will be read. They share a decimal mark.</param>
    /// <param name="unit">Null for prices.</param>
    public ValueReader(PriceSheet sheet, List<PriceColumn> columns, ReturnUnit? unit)
    {
        this.sheet = sheet;
        this.unit = unit;
        static IEnumerable<string> Cells(PriceColumn column) => column.Cells.Where(cell => !NumberReader.IsMissing(cell));

        // If all of a column's prices are like 1,234, both readings give the same returns.
        bool BothMarksAgree() =>
            unit is null && columns.All(column => Cells(column).Select(NumberReader.IsAmbiguous).Distinct().Take(2).Count() < 2);
        var clues = columns.Select(column => column with { Rows = null }).DistinctBy(column => column.Number).SelectMany(Cells);
        numbers = sheet.Source.Numbers(clues.Select(cell => cell.TrimEnd('%', ' ')), BothMarksAgree);
    }

    /// <summary>NaN if the asset has no value in this row.</summary>
    /// <param name="asset">Whose value it is.</param>
    /// <param name="row">The row.</param>
    /// <param name="isFirst">Whether that is the asset's earliest.</param>
    public double Read(AssetValues asset, Row row, bool isFirst)
    {
        string cell = row[asset.Column.Column];

        // The formula for the first return has no earlier price to divide by.
        if (isFirst && unit is not null && cell is "#VALUE!" or "#DIV/0!")
        {
            sheet.WarnOfRow(row.Number, $"left out the first return of {asset.Name}, which is the error '{cell}'.");
            return double.NaN;
        }
        double value = Read(asset, row.Number, cell);
        return asset.Column.AskColumn is { } ask ? (value + Read(asset, row.Number, row[ask])) / 2 : value;
    }

    private double Read(AssetValues asset, int row, string cell)
    {
        if (NumberReader.IsMissing(cell))
            return double.NaN;
        bool hasPercentSign = cell.EndsWith('%');
        if (hasPercentSign && unit is null)
        {
            throw sheet.Source.Refuse(
                row,
                $"{asset.Name} is {Wording.Quote(cell)}, which is a return, not a price. "
                    + "Say so with PriceFileOptions.Returns = ReturnUnit.Percent."
            );
        }
        if (numbers.TryRead(hasPercentSign ? cell[..^1].TrimEnd() : cell, row) is { } value)
            return unit is null ? PriceOf(value, asset) : ReturnOf(value, hasPercentSign || unit == ReturnUnit.Percent);

        // CRSP writes a letter where a stock has no return: C in its first month, and B when it did not trade.
        if (cell is "A" or "B" or "C" && Table.Key(asset.Column.Title) is "ret" or "retx")
            return double.NaN;
        string problem = CellError.Is(cell) ? CellError.Describe(cell) : $"{Wording.Quote(cell)} is not a number.";
        throw sheet.Source.Refuse(row, $"the {(unit is null ? "price" : "return")} of {asset.Name} {problem}");
    }

    private double PriceOf(double value, AssetValues asset)
    {
        if (value >= 0 || Table.Key(asset.Column.Title) != "prc")
            return value;
        sheet.Warn($"took a negative '{asset.Column.Title}' as CRSP's mark for the price midway between bid and ask.");
        return -value;
    }

    private double ReturnOf(double value, bool isPercent)
    {
        // Kenneth French's library and CRSP write these numbers for a missing return.
        if (value is -99.99 or -999 or -999.99 or -9999 || (!isPercent && value is -99 or -88 or -77 or -66))
            return double.NaN;
        double share = isPercent ? value / 100 : value;
        return unit == ReturnUnit.Gross ? share - 1 : share;
    }
}
