namespace Sperl.Files;

/// <summary>Where one asset's prices or returns stand.</summary>
/// <param name="Table">The table whose dates they have.</param>
/// <param name="Asset">The asset's name.</param>
/// <param name="Column">Within that table, from 0.</param>
/// <param name="Title">What the column holds, such as Close. In a table with a column for each asset, it is the asset.</param>
internal sealed record PriceColumn(PriceTable Table, string Asset, int Column, string Title)
{
    /// <summary>In a long table, the indices of this asset's rows. Null for all rows.</summary>
    public int[]? Rows { get; init; }

    /// <summary>In a long table, the other names and identifiers that the asset has had.</summary>
    public IEnumerable<string> Aliases { get; init; } = [];

    /// <summary>The column of the ask, if the price is midway between that and the bid.</summary>
    public int? AskColumn { get; init; }

    /// <summary>The column's number in the file, from 1.</summary>
    public int Number => Table.Offset + Column + 1;

    /// <summary>A title that tells it from the other columns, where the file has one.</summary>
    public string FullTitle => Table.Heading.FullTitle(Column) is { Length: > 0 } title ? title : $"column {Number}";

    public IEnumerable<int> RowIndices => Rows ?? Enumerable.Range(0, Table.Rows.Count);

    public IEnumerable<string> Cells => RowIndices.Select(index => Table.Rows[index][Column]);

    /// <summary>A column of formulas counts even if none has a value, so that it is refused and not passed over.</summary>
    public bool HasNumbers =>
        Cells.Any(cell => !NumberReader.IsMissing(cell) && NumberReader.IsNumberOrFormula(cell))
        || 2 * Cells.Count(cell => CellError.Is(cell) && !NumberReader.IsMissing(cell)) > Table.Rows.Count;
}
