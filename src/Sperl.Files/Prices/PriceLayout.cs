using System.Text.RegularExpressions;

namespace Sperl.Files;

/// <summary>Where one asset's prices stand: a column, and in a long table only the rows with its ticker.</summary>
internal sealed record PriceColumn(string Asset, int Column, string Title)
{
    public int? TickerColumn { get; init; }

    /// <summary>The column of the ask, if the price is midway between that and the bid.</summary>
    public int? AskColumn { get; init; }
}

/// <summary>
/// Recognises how a vendor laid out its prices: from the titles where they are known, and otherwise from the numbers.
/// </summary>
internal sealed partial class PriceLayout
{
    // By trial. A long table has at most this many dates for each row, and nearly all its pairs of date and asset differ.
    private const double MostDatesPerRow = 0.75;
    private const double LeastShareOfDistinctRows = 0.95;

    private readonly PriceTable table;
    private readonly PriceFileOptions options;
    private readonly bool ofReturns;
    private readonly List<Row> heading;

    /// <summary>Every column but those of dates and row numbers, under its own title.</summary>
    private readonly List<PriceColumn> plain;

    public PriceLayout(PriceTable table, PriceFileOptions options)
    {
        this.table = table;
        this.options = options;
        ofReturns = options.Returns is not (null or ReturnUnit.None);
        heading = table.TitleRows();

        int width = heading is [.., var header] ? header.Width : table.Rows.Max(row => row.Width);
        plain =
        [
            .. Enumerable
                .Range(0, width)
                .Select(column => new PriceColumn(TitleOf(column), column, TitleOf(column)))
                .Where(column => table.DateColumns?.Contains(column.Column) != true)
                .Where(column => width == 1 || !IsRowNumbers(column)),
        ];
        if (heading.Count == 0)
            table.Warn("found no header, and named the columns by their numbers.");
    }

    /// <summary>The assets that the user asked for, or else all of them.</summary>
    public List<PriceColumn> Choose()
    {
        if (options.Assets is not { } wanted)
            return Assets();
        if (FromTwoTitleRows() is null && TickerColumn() is null && wanted.All(name => Named(plain, name) is not null))
            return [.. wanted.Select(name => Named(plain, name)!)];

        var assets = FromTwoTitleRows() ?? FromTickerColumn() ?? FromJoinedTitles() ?? plain;
        InputFileException Unknown(string name) =>
            new(
                $"{table.Name} has no asset {Wording.Quote(name)}. It has {Wording.List(assets.Select(column => column.Asset))}."
            );
        return [.. wanted.Select(name => Named(assets, name) ?? throw Unknown(name))];
    }

    private static PriceColumn? Named(List<PriceColumn> columns, string name) =>
        columns.Find(column => column.Asset == name)
        ?? columns.Find(column => column.Asset.Equals(name, StringComparison.OrdinalIgnoreCase));

    private List<PriceColumn> Assets()
    {
        var assets = FromTwoTitleRows()
            ?? FromTickerColumn()
            ?? FromFields()
            ?? FromJoinedTitles()
            ?? FromNumbers(Numeric(plain));
        if (assets.Find(column => column.Asset == "") is { } nameless)
        {
            throw new InputFileException(
                $"{table.Name}: column {nameless.Column + 1} has numbers but no title. Name it, or choose others with PriceFileOptions.Assets."
            );
        }
        return assets.Count > 0 ? assets : throw new InputFileException($"{table.Name} has no column of prices.");
    }

    // "Index" may be a stock index too.
    private bool IsRowNumbers(PriceColumn column) =>
        Table.IsIndex(column.Title, column.Column)
        && (Table.Key(column.Title) != "index" || table.Rows.All(row => row[column.Column].All(char.IsAsciiDigit)));

    private string TitleOf(int column) => heading is [.., var header] ? header[column] : $"column {column + 1}";

    /// <summary>A row of tickers and a row of fields, in either order.</summary>
    private List<PriceColumn>? FromTwoTitleRows()
    {
        if (heading is not [.., var upper, var lower] || plain.Any(column => upper[column.Column] == ""))
            return null;
        foreach (var (fields, tickers) in new[] { (upper, lower), (lower, upper) })
        {
            var columns = plain.ConvertAll(column =>
                column with
                {
                    Asset = tickers[column.Column],
                    Title = fields[column.Column],
                }
            );
            if (columns.All(IsField) && Best(columns) is not null)
                return BestOfEach(columns);
        }
        return null;
    }

    /// <summary>A long table, with a row for each date and asset.</summary>
    private List<PriceColumn>? FromTickerColumn()
    {
        if (TickerColumn() is not { } ticker)
            return null;
        var fields = plain.Where(column => column != ticker).ToList();
        var rowsByTicker = Enumerable.Range(0, table.Rows.Count).ToLookup(index => table.Rows[index][ticker.Column]);
        var longest = rowsByTicker.MaxBy(rows => rows.Count())!;
        var price = Best(fields) ?? (FromNumbers(Numeric(fields), longest) is [var only] ? only : throw NoClose());
        if (rowsByTicker[""].Select(index => table.Rows[index]).ToList() is [var blank, ..])
            throw table.Source.Refuse(blank.Number, $"the price {Wording.Quote(blank[price.Column])} has no {ticker.Title}.");
        return [.. rowsByTicker.Select(rows => price with { Asset = rows.Key, TickerColumn = ticker.Column })];
    }

    private PriceColumn? TickerColumn()
    {
        var rows = table.Rows;
        bool datesRepeat = table.Dates.Distinct().Count() <= MostDatesPerRow * rows.Count;
        bool IsText(PriceColumn column) => rows.All(row => !NumberReader.IsNumber(row[column.Column]));

        // Under an unknown title, it is the column that tells the rows of one date apart. A time of day does that too.
        bool TellsRowsApart(PriceColumn column) =>
            rows.All(row => row[column.Column].Any(char.IsLetter) && !row[column.Column].Contains(':'))
            && rows.Select((row, index) => (table.Dates[index], row[column.Column])).Distinct().Count()
                > LeastShareOfDistinctRows * rows.Count;
        return plain
            .Where(column => Titles.TickerRank(column.Title) >= 0 && (datesRepeat || IsText(column)))
            .MinBy(column => Titles.TickerRank(column.Title))
            ?? plain.Find(column => datesRepeat && IsText(column) && TellsRowsApart(column));
    }

    /// <summary>One asset's open, high, low and close. A lone LOW or OPEN among other names is a ticker.</summary>
    private List<PriceColumn>? FromFields()
    {
        int known = plain.Count(IsField);
        if (known > 1 && Best(plain) is { } close)
        {
            var others = plain
                .Where(column => !IsField(column) && HasNumbers(column))
                .Select(column => Wording.Quote(column.Title))
                .ToList();
            if (others.Count > 0)
            {
                table.Warn(
                    $"took '{close.Title}' as the one asset's price, and left out {Wording.List(others)}. Choose with PriceFileOptions.Assets."
                );
            }
            return [close];
        }

        if (known <= 2)
            return null;
        return FromNumbers(Numeric(plain)) is [var only] && !Titles.IsOther(only.Title) ? [only] : throw NoClose();
    }

    /// <summary>Titles such as AAPL.Close or Close_AAPL.</summary>
    private List<PriceColumn>? FromJoinedTitles()
    {
        IEnumerable<PriceColumn> Splits(PriceColumn column)
        {
            foreach (Match separator in TitleSeparator().Matches(column.Title))
            {
                string before = column.Title[..separator.Index];
                string after = column.Title[(separator.Index + 1)..];
                yield return column with
                {
                    Asset = before,
                    Title = after,
                };
                yield return column with
                {
                    Asset = after,
                    Title = before,
                };
            }
        }
        var joined = plain
            .Select(column => Splits(column).Where(IsField).MaxBy(split => split.Title.Length))
            .OfType<PriceColumn>()
            .ToList();
        bool areQuotes = joined.Any(column => Titles.IsQuote(column.Asset));
        return joined.Count == plain.Count && !areQuotes && Best(joined) is not null ? BestOfEach(joined) : null;
    }

    private List<PriceColumn> FromNumbers(List<PriceColumn> columns, IEnumerable<int>? rows = null)
    {
        var series = Series.Sample(table, columns, rows ?? Enumerable.Range(0, table.Rows.Count));
        return new PriceShapes(table, series, options.PeriodsPerYear).Assets(ofReturns);
    }

    private List<PriceColumn> Numeric(List<PriceColumn> columns)
    {
        var hasNumbers = columns.ToLookup(HasNumbers);
        bool IsTimeOfDay(PriceColumn column) => table.Rows[0][column.Column].Contains(':');
        foreach (var column in hasNumbers[false].Where(column => column.Asset != "" && !IsTimeOfDay(column)))
            table.Warn($"left out {Wording.Quote(column.Asset)}, which has no prices.");
        return [.. hasNumbers[true]];
    }

    private bool HasNumbers(PriceColumn column) =>
        table.Rows.Select(row => row[column.Column]).Any(cell => !NumberReader.IsMissing(cell) && NumberReader.IsNumber(cell));

    private bool IsField(PriceColumn column) => Titles.IsField(column.Title, ofReturns);

    private PriceColumn? Best(IEnumerable<PriceColumn> columns) =>
        columns.Where(column => Titles.Rank(column.Title, ofReturns) >= 0).MinBy(column => Titles.Rank(column.Title, ofReturns));

    private List<PriceColumn> BestOfEach(List<PriceColumn> columns) =>
        [.. columns.GroupBy(column => column.Asset).Select(Best).OfType<PriceColumn>()];

    private InputFileException NoClose() =>
        table.Source.Refuse(
            heading is [.., var header] ? header.Number : table.Rows[0].Number,
            $"none of the columns {Wording.List(plain.Select(column => column.Title))} is clearly "
                + (ofReturns ? "a return. Rename the one to use 'Return'." : "a close or a price. Rename the one to use 'Close'.")
        );

    [GeneratedRegex("[._ ]")]
    private static partial Regex TitleSeparator();
}
