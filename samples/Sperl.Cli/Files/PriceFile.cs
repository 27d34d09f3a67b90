using Sperl.Portfolio;

namespace Sperl.Cli;

/// <summary>The prices in a user's file, and what was used to get them.</summary>
/// <param name="History">The dates on which every chosen asset has a price.</param>
/// <param name="Columns">The title of each asset's column.</param>
/// <param name="DroppedRows">How many other dates there were.</param>
internal sealed record PriceFile(PriceHistory History, IReadOnlyList<string> Columns, int DroppedRows)
{
    private const int LargestMegabytes = 500,
        FewestRows = 3;

    public static PriceFile Read(string path, ReadContext context, IReadOnlyList<string>? assets = null, DateOrder? order = null)
    {
        int dateColumn = 0;
        var table = new Table(
            new TextFile(path, LargestMegabytes, memoryPerByte: 15, context),
            rows => PriceLayout.Find(rows) is var (first, column) && (dateColumn = column) >= 0 ? first : null,
            "row with a date and a price",
            context.Cancellation
        );
        var body = WithoutNotes(table, dateColumn, context);
        var dates = DateReader.Read(path, [.. body.Select(row => (row.Number, row[dateColumn]))], order);
        var present = PriceLayout.Columns(table, dateColumn, body);

        var rowsByTicker = Enumerable
            .Range(0, body.Count)
            .ToLookup(index => present is [{ TickerColumn: { } ticker }, ..] ? body[index][ticker] : "");
        List<PriceCell> CellsOf(PriceColumn column) =>
            [
                .. rowsByTicker[column.TickerColumn is null ? "" : column.Asset]
                    .Select(index => new PriceCell(body[index].Number, dates[index], body[index][column.Column]))
                    .Where(cell => !NumberReader.IsMissing(cell.Text)),
            ];
        var chosen = assets is null
            ? Usable(path, present, column => CellsOf(column).Any(cell => NumberReader.IsNumber(cell.Text)), context)
            : Choose(path, present, assets);
        var cells = chosen.ConvertAll(CellsOf);

        // If all of a column's cells are like 1,234, both readings give the same returns.
        bool harmless = cells.All(column => column.Select(cell => NumberReader.IsAmbiguous(cell.Text)).Distinct().Count() < 2);
        var numbers = new NumberReader(
            path,
            context.DecimalMark,
            cells.SelectMany(column => column).Select(cell => cell.Text),
            table.Separator == ',' || harmless ? DecimalMark.Point : null
        );
        var series = chosen.Zip(cells, (column, own) => PriceChecks.Read(path, column.Asset, own, numbers)).ToList();

        DateOnly[] all = [.. dates.Distinct().Order()],
            common = [.. all.Where(date => series.All(prices => prices.ContainsKey(date)))];
        string[] names =
        [
            .. chosen.Select(
                (column, i) =>
                    chosen.Take(i).Any(other => other.Asset == column.Asset)
                        ? $"{column.Asset} (column {column.Column + 1})"
                        : column.Asset
            ),
        ];
        if (common.Length < FewestRows)
        {
            throw new InputException(
                path,
                body[^1].Number,
                $"too few rows: {common.Length} dates have a price for {InputException.List(names)}, "
                    + $"and at least {FewestRows} are needed.{(names.Length > 1 ? " Choose fewer assets with --assets." : "")}"
            );
        }
        PriceChecks.Doubts(names, common, series).Select(doubt => $"{path}: {doubt}").ToList().ForEach(context.Warn);
        var history = new PriceHistory(
            names,
            common.Select(date => (date, Vec.Of([.. series.Select(prices => prices[date].Price)])))
        );
        return new(history, [.. chosen.Select(column => column.Title)], all.Length - common.Length);
    }

    /// <summary>Trading days, calendar days, weeks, months, quarters or years, from the usual gap between dates.</summary>
    public double? PeriodsPerYear() =>
        PriceChecks.UsualGap(History.Dates) switch
        {
            <= 4 => History.Dates.Count(date => date.DayOfWeek is DayOfWeek.Saturday or DayOfWeek.Sunday)
            > 0.05 * History.Dates.Count
                ? 365
                : 252,
            <= 9 => 52,
            >= 26 and <= 35 => 12,
            >= 85 and <= 97 => 4,
            >= 355 and <= 375 => 1,
            _ => null,
        };

    /// <summary>Leaves out comments, and a vendor's footer.</summary>
    private static List<Row> WithoutNotes(Table table, int dateColumn, ReadContext context)
    {
        List<Row> body =
        [
            .. table.Body().Where(row => !(row[0].StartsWith('#') && !row[0].StartsWith("#N/A", StringComparison.Ordinal))),
        ];
        while (
            body is [_, .., var last]
            && !DateReader.LooksLikeDate(last[dateColumn], titled: true)
            && !last.Cells.Any(NumberReader.IsNumber)
        )
        {
            context.Warn(
                $"{table.Path}, row {last.Number}: "
                    + $"left out the note {InputException.Quote(last.Cells.First(cell => cell != ""))}."
            );
            body.RemoveAt(body.Count - 1);
        }
        return body.Count > 0 ? body : throw new InputException($"{table.Path} has no rows of prices.");
    }

    private static List<PriceColumn> Usable(
        string path,
        IReadOnlyList<PriceColumn> present,
        Func<PriceColumn, bool> hasNumbers,
        ReadContext context
    )
    {
        var usable = present.ToLookup(hasNumbers);
        foreach (var column in usable[false].Where(column => column.Asset != ""))
            context.Warn($"{path}: left out {InputException.Quote(column.Asset)}, which has no prices.");
        if (usable[true].FirstOrDefault(column => column.Asset == "") is { } nameless)
        {
            throw new InputException(
                $"{path}: column {nameless.Column + 1} has numbers but no title. Name it, or choose others with --assets."
            );
        }

        return usable[true].Any() ? [.. usable[true]] : throw new InputException($"{path} has no column of prices.");
    }

    private static List<PriceColumn> Choose(string path, IReadOnlyList<PriceColumn> present, IReadOnlyList<string> assets) =>
        [
            .. assets.Select(asset =>
                present.FirstOrDefault(column => column.Asset == asset)
                ?? present.FirstOrDefault(column => column.Asset.Equals(asset, StringComparison.OrdinalIgnoreCase))
                ?? throw new InputException(
                    $"{path} has no asset {InputException.Quote(asset)}. "
                        + $"It has {InputException.List(present.Select(column => column.Asset))}."
                )
            ),
        ];
}
