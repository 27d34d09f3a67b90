namespace Sperl.Files;

/// <summary>
/// Recognises how a vendor laid out one table: from the options, then from the titles, and only then from the numbers.
/// </summary>
internal sealed class PriceLayout
{
    private readonly PriceTable table;
    private readonly PriceFileOptions options;
    private readonly Fields fields;
    private readonly Lazy<List<PriceColumn>?> listed;

    public PriceLayout(PriceTable table)
    {
        this.table = table;
        options = table.Sheet.Options;
        fields = new(table, options);
        listed = new(() => (options.IdColumn is null ? fields.FromTwoRows(Columns!) : null) ?? FromLongTable());

        int width = table.Heading.TitledColumns ?? table.Rows.Max(row => row.Width);
        Columns =
        [
            .. Enumerable
                .Range(0, width)
                .Where(column => table.DateColumns?.Contains(column) != true)
                .Select(column => new PriceColumn(table, TitleOf(column), column, TitleOf(column)))
                .Where(column => width == 1 || !IsFiller(column)),
        ];
        TitlesRepeat = Columns.Where(column => column.Title != "").CountBy(column => column.Title).Any(title => title.Value > 1);
    }

    /// <summary>Every column but those of dates and row numbers, under its own title.</summary>
    public List<PriceColumn> Columns { get; }

    /// <summary>The assets that a row of the heading, or a column of identifiers, lists. Null if there is no such list.</summary>
    public List<PriceColumn>? Listed => listed.Value;

    /// <summary>The assets of titles such as AAPL.Close, or null.</summary>
    public List<PriceColumn>? Joined => fields.FromJoinedTitles(Columns);

    private bool TitlesRepeat { get; }

    /// <summary>The table's assets, if the user does not choose among them.</summary>
    public List<PriceColumn> Assets()
    {
        if (Listed is { } assets)
            return assets;
        if (options.ValueColumn is { } wanted)
            return Joined ?? [WithDistinctName(Require(Columns, wanted))];
        return (FromFields() ?? Joined ?? FromNumbers(Numeric(Columns))).ConvertAll(WithDistinctName);
    }

    private PriceColumn Require(List<PriceColumn> columns, string name) =>
        ColumnSearch.One(ColumnSearch.ByAnyTitle(columns, name), name)
        ?? throw new InputFileException(
            $"{table.Name} has no column {Wording.Quote(name)}. "
                + $"It has {Wording.List(columns.Select(column => column.FullTitle))}."
        );

    /// <summary>Row numbers, or a column that only keeps others apart. "Index" may be a stock index too.</summary>
    private static bool IsFiller(PriceColumn column)
    {
        if (column.Title == "" && column.Cells.All(cell => cell == ""))
            return true;
        return Table.IsIndex(column.Title, column.Column)
            && (Table.Key(column.Title) != "index" || column.Cells.All(cell => cell.All(char.IsAsciiDigit)));
    }

    private string TitleOf(int column)
    {
        string title = table.Heading.Title(column) ?? $"column {table.Offset + column + 1}";
        string bare = Titles.WithoutCounter(title);
        bool isCounted = table.Sheet.Tables.Count > 1 && (Titles.IsField(bare, options.HoldsReturns) || Titles.IdRank(bare) >= 0);
        return isCounted ? bare : title;
    }

    /// <summary>The last lines of stacked titles name the assets only if they all differ.</summary>
    private PriceColumn WithDistinctName(PriceColumn asset)
    {
        if (asset.Asset == "" && table.Heading.FullTitle(asset.Column) == "" && table.Sheet.Tables.Count == 1)
        {
            throw new InputFileException(
                $"{table.Name}: column {asset.Number} has numbers but no title. "
                    + "Name it, or choose others with PriceFileOptions.Assets."
            );
        }
        bool needsFullTitle = asset.Asset == "" || (asset.Asset == asset.Title && TitlesRepeat);
        return needsFullTitle ? asset with { Asset = asset.FullTitle } : asset;
    }

    private List<PriceColumn>? FromLongTable()
    {
        var declared = options.IdColumn is { } id ? Require(Columns, id) : null;
        if (LongTable.Of(table, Columns, declared) is not { } rows)
            return null;
        if (options.ValueColumn is { } wanted)
            return rows.Assets(Require(Columns, wanted));
        var value = fields.Best(rows.Fields)
            ?? (FromNumbers(Numeric(rows.Fields), rows.LongestHistory()) is [var only] ? only : throw NoClose());
        return rows.Assets(value);
    }

    /// <summary>One asset's open, high, low and close. A lone LOW or OPEN among other names is a ticker.</summary>
    private List<PriceColumn>? FromFields()
    {
        int known = Columns.Count(fields.IsField);
        if (known > 1 && fields.Best(Columns) is { } close)
        {
            var others = Columns
                .Where(column => column != close && (!fields.IsField(column) || column.Title == close.Title) && column.HasNumbers)
                .Select(column => Wording.Quote(column.FullTitle))
                .ToList();
            if (others.Count > 0)
            {
                table.Warn(
                    $"took '{close.FullTitle}' as the one asset's price, and left out {Wording.List(others)}. "
                        + "Choose with PriceFileOptions.Assets."
                );
            }
            return [close];
        }

        if (known <= 2)
            return null;
        return FromNumbers(Numeric(Columns)) is [var only] && !Titles.IsOther(only.Title) ? [only] : throw NoClose();
    }

    private List<PriceColumn> FromNumbers(List<PriceColumn> columns, IEnumerable<int>? rows = null)
    {
        var series = Series.Sample(table, columns, rows ?? Enumerable.Range(0, table.Rows.Count));
        return new PriceShapes(table, series, options.PeriodsPerYear).Assets(options.HoldsReturns);
    }

    private List<PriceColumn> Numeric(List<PriceColumn> columns)
    {
        var hasNumbers = columns.ToLookup(column => column.HasNumbers);
        foreach (var column in hasNumbers[false].Where(column => column.Asset != "" && !column.Cells.First().Contains(':')))
            table.Warn($"left out {Wording.Quote(column.Asset)}, which has no prices.");
        return [.. hasNumbers[true]];
    }

    private InputFileException NoClose() =>
        table.Source.Refuse(
            table.Heading.TitleRows is [.., var header] ? header.Number : table.Rows[0].Number,
            $"none of the columns {Wording.List(Columns.Select(column => column.Title))} is clearly "
                + $"{(options.HoldsReturns ? "a return" : "a close or a price")}. Say which with PriceFileOptions.ValueColumn."
        );
}
