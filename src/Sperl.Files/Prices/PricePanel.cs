namespace Sperl.Files;

/// <summary>The numbers of the chosen assets on the chosen dates. Returns are held as fractions.</summary>
internal sealed class PricePanel
{
    public const int FewestRows = 3;

    private readonly PriceTable table;
    private readonly ReturnUnit? unit;
    private readonly NumberReader numbers;

    public PricePanel(PriceTable table, List<PriceColumn> columns, PriceFileOptions options, CancellationToken cancellation)
    {
        this.table = table;
        unit = options.Returns == ReturnUnit.None ? null : options.Returns;
        bool IsWanted(DateOnly date) => !(date < options.From || date > options.To);
        Dates = [.. table.Dates.Where(IsWanted).Distinct().Order()];
        if (Dates.Length == 0)
        {
            throw new InputFileException(
                $"{table.Name} runs from {table.Dates.Min():O} "
                    + $"to {table.Dates.Max():O}, and PriceFileOptions.From and PriceFileOptions.To leave none of its rows."
            );
        }

        int[] rows = [.. Enumerable.Range(0, table.Rows.Count).Where(index => IsWanted(table.Dates[index]))];
        numbers = NumbersOf(columns);
        Assets = [.. columns.Select((column, i) => new AssetValues(table, column, NameOf(columns, i), Dates.Length))];
        int? ticker = columns[0].TickerColumn;
        var assetsByTicker = Assets.ToLookup(asset => ticker is null ? "" : asset.Column.Asset);
        foreach (int index in rows)
        {
            cancellation.ThrowIfCancellationRequested();
            var row = table.Rows[index];
            int date = Array.BinarySearch(Dates, table.Dates[index]);
            foreach (var asset in assetsByTicker[ticker is null ? "" : row[ticker.Value]])
            {
                double value = Read(row, asset.Column.Column, asset.Name);
                if (asset.Column.AskColumn is { } ask)
                    value = (value + Read(row, ask, asset.Name)) / 2;
                if (!double.IsNaN(value))
                    asset.Set(date, index, value);
            }
        }

        if (options.Assets is null)
            LeaveOutEmptyAssets();
        Common = [.. Enumerable.Range(0, Dates.Length).Where(date => Assets.TrueForAll(asset => asset.Has(date)))];
    }

    public DateOnly[] Dates { get; }

    public List<AssetValues> Assets { get; }

    /// <summary>The indices of the dates on which every asset has a value.</summary>
    public int[] Common { get; }

    /// <summary>Which assets cost the others many rows, and what leaving them out would keep. Null if none does.</summary>
    public string? ShortHistories()
    {
        // Assets are taken away one by one, the shortest first. A date is kept once all that lack it are gone.
        var shortestFirst = Assets.OrderBy(asset => asset.Values.Count(double.IsFinite)).ToList();
        int[] kept = new int[Assets.Count + 1];
        for (int date = 0; date < Dates.Length; date++)
            kept[1 + shortestFirst.FindLastIndex(asset => !asset.Has(date))]++;
        for (int gone = 1; gone < kept.Length; gone++)
            kept[gone] += kept[gone - 1];

        // By judgement, advice is worth giving if it gains a tenth of the rows: at least 5, and 250 are always enough.
        int FewestToKeep(double rows) => Array.FindIndex(kept[..^1], count => count >= rows);
        int few = FewestToKeep(Common.Length + Math.Clamp(0.1 * Common.Length, Common.Length < FewestRows ? 1 : 5, 250));
        if (few < 0)
            return null;
        string Names(int from, int to) => Wording.List(shortestFirst[from..to].Select(asset => asset.Name));
        var shortest = shortestFirst[0];
        int first = Array.FindIndex(shortest.Values, double.IsFinite);
        string since = first > 0 && table.DateColumns is not null ? $", from {Dates[first]:O}" : "";
        string advice =
            $"{shortest.Name} has a value on only {shortest.Values.Count(double.IsFinite):N0} of {Dates.Length:N0} dates{since}. "
            + $"Leaving out {Names(0, few)} with PriceFileOptions.Assets would keep {kept[few]:N0} rows instead of {Common.Length:N0}";
        int more = FewestToKeep(Math.Max(0.9 * kept[^2], 1.1 * kept[few]));
        return more < 0 ? $"{advice}." : $"{advice}; leaving out {Names(few, more)} too would keep {kept[more]:N0}.";
    }

    private static string NameOf(List<PriceColumn> columns, int index)
    {
        var column = columns[index];
        bool isRepeated = columns.FindIndex(other => other.Asset == column.Asset) < index;
        return isRepeated ? $"{column.Asset} (column {column.Column + 1})" : column.Asset;
    }

    private NumberReader NumbersOf(List<PriceColumn> columns)
    {
        IEnumerable<string> Cells(int column) =>
            table.Rows.Select(row => row[column]).Where(cell => !NumberReader.IsMissing(cell));
        int[] used = [.. columns.Select(column => column.Column).Distinct()];

        // If all of a column's prices are like 1,234, both readings give the same returns.
        bool BothMarksAgree() =>
            unit is null && used.All(column => Cells(column).Select(NumberReader.IsAmbiguous).Distinct().Take(2).Count() < 2);
        return table.Source.Numbers(used.SelectMany(Cells).Select(cell => cell.TrimEnd('%', ' ')), BothMarksAgree);
    }

    private double Read(Row row, int column, string asset)
    {
        string cell = row[column];
        if (NumberReader.IsMissing(cell))
            return double.NaN;
        bool isPercent = cell.EndsWith('%');
        if (isPercent && unit is null)
        {
            throw table.Source.Refuse(
                row.Number,
                $"{asset} is {Wording.Quote(cell)}, which is a return, not a price. Say so with PriceFileOptions.Returns = ReturnUnit.Percent."
            );
        }
        double value = numbers.TryRead(isPercent ? cell[..^1].TrimEnd() : cell, row.Number)
            ?? throw table.Source.Refuse(
                row.Number,
                $"the {(unit is null ? "price" : "return")} of {asset} {Wording.Quote(cell)} is not a number."
            );
        if (unit is null)
            return value;

        // Kenneth French's library and CRSP write these numbers for a missing return.
        isPercent |= unit == ReturnUnit.Percent;
        if (value is -99.99 or -999 or -999.99 or -9999 || (!isPercent && value is -99 or -88 or -77 or -66))
            return double.NaN;
        double share = isPercent ? value / 100 : value;
        return unit == ReturnUnit.Gross ? share - 1 : share;
    }

    private void LeaveOutEmptyAssets()
    {
        var empty = Assets.Where(asset => !asset.Values.Any(double.IsFinite)).ToList();
        if (empty.Count == 0 || empty.Count == Assets.Count)
            return;
        Assets.RemoveAll(empty.Contains);
        table.Warn($"left out {Wording.List(empty.Select(asset => Wording.Quote(asset.Name)))}, with no value on these dates.");
    }
}
