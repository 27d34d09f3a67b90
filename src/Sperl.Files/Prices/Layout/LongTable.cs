namespace Sperl.Files;

/// <summary>A table with a row for each date and asset. Its identifiers say which rows belong together.</summary>
internal sealed class LongTable
{
    // By trial. A long table has at most this many dates for each row, and nearly all its pairs of date and asset differ.
    private const double MostDatesPerRow = 0.75;
    private const double LeastShareOfDistinctRows = 0.95;
    private const int CellsInspected = 50;

    private readonly PriceTable table;
    private readonly List<PriceColumn> candidates;
    private readonly bool isDeclared;
    private readonly Dictionary<int, ILookup<string, int>> rowsById = [];

    /// <summary>Compustat's number of a share class, which completes its gvkey.</summary>
    private readonly PriceColumn? shareClass;

    private LongTable(PriceTable table, List<PriceColumn> columns, List<PriceColumn> candidates, bool isDeclared)
    {
        this.table = table;
        this.candidates = candidates;
        this.isDeclared = isDeclared;
        shareClass = columns.Find(column => Table.Key(column.Title) == "iid");
        Identifiers = [.. candidates.Union(columns.Where(column => Titles.IdRank(column.Title) >= 0))];
        Fields = [.. columns.Except(Identifiers).Where(column => column != shareClass)];
    }

    /// <summary>The columns that may hold the price or return.</summary>
    public List<PriceColumn> Fields { get; }

    private List<PriceColumn> Identifiers { get; }

    public static bool DatesRepeat(int dates, int rows) => dates <= MostDatesPerRow * rows;

    /// <summary>Null if the table is not long.</summary>
    /// <param name="table">The rows.</param>
    /// <param name="columns">All but the dates.</param>
    /// <param name="declared">The column that the user has named as the identifier.</param>
    public static LongTable? Of(PriceTable table, List<PriceColumn> columns, PriceColumn? declared)
    {
        if (declared is not null)
            return new(table, columns, [declared], isDeclared: true);
        bool datesRepeat = DatesRepeat(table.Dates.Distinct().Count(), table.Rows.Count);
        static bool IsText(PriceColumn column) => !column.Cells.Any(NumberReader.IsNumber);
        var titled = columns.FindAll(column => Titles.IdRank(column.Title) >= 0 && HoldsIdentifiers(column));
        bool MakesItLong(PriceColumn column) =>
            datesRepeat || Titles.IsPermanentId(column.Title) || (Titles.IsLabel(column.Title) && IsText(column));
        if (titled.Any(MakesItLong))
            return new(table, columns, titled, isDeclared: false);

        // Under an unknown title, it is the column that tells the rows of one date apart. A time of day does that too.
        bool TellsRowsApart(PriceColumn column) =>
            column.Cells.All(cell => cell.Any(char.IsLetter) && !cell.Contains(':'))
            && table.Dates.Zip(column.Cells).Distinct().Count() > LeastShareOfDistinctRows * table.Rows.Count;
        return datesRepeat && columns.Find(column => IsText(column) && TellsRowsApart(column)) is { } found
            ? new(table, columns, [found], isDeclared: false)
            : null;
    }

    /// <summary>The rows of the asset that has most, by which untitled fields are recognised.</summary>
    public IEnumerable<int> LongestHistory() => RowsBy(BestIdentifier(value: null)).MaxBy(rows => rows.Count())!;

    /// <summary>One for each asset, in order of first appearance.</summary>
    public List<PriceColumn> Assets(PriceColumn value)
    {
        var id = BestIdentifier(value);
        var groups = RowsBy(id);
        if (groups[""].Select(index => table.Rows[index]).ToList() is [var blank, ..])
            throw table.Source.Refuse(blank.Number, $"the value {Wording.Quote(blank[value.Column])} has no {id.Title}.");

        var label = isDeclared ? id : candidates.MinBy(column => Titles.IdRank(column.Title))!;
        var assets = groups.Select(rows => value with { Asset = LatestName(rows, label), Rows = [.. rows] }).ToList();
        var shared = assets.CountBy(asset => asset.Asset).Where(name => name.Value > 1).Select(name => name.Key).ToHashSet();
        return
        [
            .. assets.Zip(groups, (asset, rows) =>
                asset with
                {
                    Asset = shared.Contains(asset.Asset) ? $"{asset.Asset} ({rows.Key})" : asset.Asset,
                    Aliases = Identifiers.SelectMany(column => (column with { Rows = asset.Rows }).Cells).Append(rows.Key),
                }
            ),
        ];
    }

    /// <summary>FUND or CODE may also be the title of an asset's prices, which have fractions.</summary>
    private static bool HoldsIdentifiers(PriceColumn column)
    {
        static bool HasFraction(string cell) =>
            cell is [>= '0' and <= '9', ..]
            && DateColumns.Whole(cell).AsSpan().ContainsAny('.', ',')
            && NumberReader.IsNumber(cell);
        return column.Cells.Any(cell => cell != "") && !column.Cells.Take(CellsInspected).Any(HasFraction);
    }

    private string LatestName(IGrouping<string, int> rows, PriceColumn label)
    {
        var named = rows.Where(index => table.Rows[index][label.Column] != "");
        return named.Any() ? table.Rows[named.MaxBy(index => table.Dates[index])][label.Column] : rows.Key;
    }

    private string KeyOf(PriceColumn id, int index)
    {
        var row = table.Rows[index];
        bool hasClass = shareClass is not null && Table.Key(id.Title) == "gvkey" && row[shareClass.Column] != "";
        return hasClass ? $"{row[id.Column]}-{row[shareClass!.Column]}" : row[id.Column];
    }

    private ILookup<string, int> RowsBy(PriceColumn id) =>
        rowsById.TryGetValue(id.Column, out var known)
            ? known
            : rowsById[id.Column] = id.RowIndices.ToLookup(index => KeyOf(id, index));

    /// <summary>How many of these rows differ from an earlier one of the same date.</summary>
    private int ConflictsAmong(IEnumerable<int> rows, int column)
    {
        var firstByDate = new Dictionary<DateOnly, int>();
        return rows.Count(index =>
            !firstByDate.TryAdd(table.Dates[index], index)
            && table.Rows[firstByDate[table.Dates[index]]][column] != table.Rows[index][column]
        );
    }

    /// <summary>
    /// An identifier must be in every row, and give an asset one value on each date. Of those that do, a permanent one is best,
    /// and then the one that changes least.
    /// </summary>
    private PriceColumn BestIdentifier(PriceColumn? value)
    {
        if (candidates is [var only])
            return only;
        return candidates.MinBy(id =>
        {
            table.Sheet.ThrowIfCancelled();
            var groups = RowsBy(id);
            int conflicts = value is null ? 0 : groups.Sum(rows => ConflictsAmong(rows, value.Column));
            bool numbersTheRows = groups.Count > 1 && 2 * groups.Count > table.Rows.Count;
            bool isPermanent = Titles.IsPermanentId(id.Title) || Titles.EndsInId(id.Title);
            return (numbersTheRows, conflicts, groups.Contains(""), !isPermanent, groups.Count, Titles.IdRank(id.Title));
        })!;
    }
}
