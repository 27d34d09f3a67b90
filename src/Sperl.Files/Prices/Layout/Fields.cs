using System.Text.RegularExpressions;

namespace Sperl.Files;

/// <summary>Tells from their titles which asset each of a table's columns is about, and which of its fields to use.</summary>
internal sealed partial class Fields(PriceTable table, PriceFileOptions options)
{
    // Bloomberg's longest heading, with dates, periods and currencies, has about this many rows.
    private const int MostTitleRows = 8;

    // By judgement. Vendors' files break the rule low ≤ close ≤ high now and then.
    private const double MostlyInRange = 0.9;
    private const double MostlyOutOfRange = 0.5;

    public bool IsField(PriceColumn column) => Titles.IsField(column.Title, options.HoldsReturns) || Rank(column) >= 0;

    /// <summary>Of one asset's columns, the one with its price or return. Null if no title says.</summary>
    public PriceColumn? Best(IEnumerable<PriceColumn> columns)
    {
        var ranked = columns.Where(column => Rank(column) >= 0).OrderBy(Rank).ToList();
        if (ranked is not [var best, _, ..] || options.HoldsReturns || options.ValueColumn is not null)
            return ranked.FirstOrDefault();

        // Some exports shift their titles, so that the close is under another one.
        PriceColumn? Titled(string key) => columns.FirstOrDefault(column => Table.Key(column.Title) == key);
        if (Titles.IsAdjusted(best.Title) || Titled("low") is not { } low || Titled("high") is not { } high)
            return best;
        var series = Series.Sample(table, [low, high, .. ranked], best.RowIndices);
        double ShareInRange(Series price) => Math.Min(series[0].ShareAtMost(price), price.ShareAtMost(series[1]));
        var close = series[3..].Find(other => ShareInRange(other) >= MostlyInRange);
        if (close is null || !(ShareInRange(series[2]) < MostlyOutOfRange))
            return best;
        table.Warn(
            $"'{best.Title}' is not between '{low.Title}' and '{high.Title}', so {close.Name} was used as the price. "
                + "Choose otherwise with PriceFileOptions.ValueColumn."
        );
        return close.Column;
    }

    /// <summary>A row of assets and a row of fields, in either order. Null if the heading has no such rows.</summary>
    public List<PriceColumn>? FromTwoRows(List<PriceColumn> columns)
    {
        var heading = table.Heading;
        List<PriceColumn> Under(Row assets, Row fields) =>
            columns.ConvertAll(column =>
                column with
                {
                    Asset = heading.Merged(assets, column.Column),
                    Title = heading.Merged(fields, column.Column),
                }
            );

        var rows = heading.All.TakeLast(MostTitleRows).Reverse().ToList();
        var several = (
            from fields in rows
            where columns.Any(column => Rank(column with { Title = fields[column.Column] }) >= 0)
            from assets in rows.OrderBy(row => Math.Abs(row.Number - fields.Number))
            where assets.Number != fields.Number
            select Under(assets, fields)
        ).FirstOrDefault(AreSeveralAssetsAlike);
        if (several is not null)
            return BestOfEach(several);

        // A single asset's name could be any caption, so it must stand over each of its fields. Side by side, tables are named
        // by comparing their captions.
        if (table.Sheet.Tables.Count > 1)
            return null;
        if (heading.TitleRows is not [.., var upper, var lower] || columns.Any(column => upper[column.Column] == ""))
            return null;
        var named = new[] { Under(lower, upper), Under(upper, lower) }.Where(all => all.All(IsField) && Best(all) is not null);
        return named.Select(BestOfEach).FirstOrDefault();
    }

    /// <summary>Titles such as AAPL.Close or Close_AAPL. Null if they are not all so.</summary>
    public List<PriceColumn>? FromJoinedTitles(List<PriceColumn> columns)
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
        var joined = columns
            .Select(column => Splits(column).Where(IsField).MaxBy(split => split.Title.Length))
            .OfType<PriceColumn>()
            .ToList();
        bool areQuotes = joined.Any(column => Titles.IsQuote(column.Asset));
        return joined.Count == columns.Count && !areQuotes && Best(joined) is not null ? BestOfEach(joined) : null;
    }

    /// <summary>0 is best, and −1 is neither a price nor a return.</summary>
    private int Rank(PriceColumn column) =>
        options.ValueColumn switch
        {
            null => Titles.Rank(column.Title, options.HoldsReturns),
            var wanted when column.Title == wanted => 0,
            var wanted => Titles.AreSame(column.Title, wanted) ? 1 : -1,
        };

    /// <summary>Whether each of several assets has each field once, and all have the same best field.</summary>
    private bool AreSeveralAssetsAlike(List<PriceColumn> columns)
    {
        var assets = columns.ToLookup(column => column.Asset);
        int[] bestRanks = [.. assets.Select(fields => fields.Select(Rank).Where(rank => rank >= 0).DefaultIfEmpty(-1).Min())];
        return assets.Count > 1
            && bestRanks.Distinct().ToList() is [>= 0]
            && !assets.Any(asset => asset.Key == "" || DateReader.LooksLikeDate(asset.Key, titled: false))
            && columns.DistinctBy(column => (column.Asset, column.Title)).Count() == columns.Count;
    }

    private List<PriceColumn> BestOfEach(List<PriceColumn> columns) =>
        [.. columns.GroupBy(column => column.Asset).Select(Best).OfType<PriceColumn>()];

    [GeneratedRegex("[._ ]")]
    private static partial Regex TitleSeparator();
}
