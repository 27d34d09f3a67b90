namespace Sperl.Files;

/// <summary>The numbers of the chosen assets on the chosen dates. Returns are held as fractions.</summary>
internal sealed class PricePanel
{
    public const int FewestRows = 3;

    // By judgement. Bills have lost a few hundredths of a percent in a month, and any stock loses more than this.
    private const double LargestLossOfCash = 0.002;

    private readonly PriceSheet sheet;

    /// <summary>For each row of a table, the index of its date, which is negative if the date is not wanted.</summary>
    private readonly Dictionary<PriceTable, int[]> dateIndices;

    public PricePanel(PriceSheet sheet, AssetChoice choice)
    {
        this.sheet = sheet;
        var options = sheet.Options;

        // Between two prices, cash earns on each of its own dates.
        var dated = choice.Assets.Append(options.HoldsReturns ? null : choice.Rate).OfType<PriceColumn>();
        var allDates = dated.Select(column => column.Table).Distinct().SelectMany(table => table.Dates);
        Dates = [.. allDates.Where(date => !(date < options.From || date > options.To)).Distinct().Order()];
        if (Dates.Length == 0)
        {
            throw new InputFileException(
                $"{sheet.Name} runs from {allDates.Min():O} to {allDates.Max():O}, "
                    + "and PriceFileOptions.From and PriceFileOptions.To leave none of its rows."
            );
        }
        dateIndices = sheet.Tables.ToDictionary(
            table => table,
            table => Array.ConvertAll(table.Dates, date => Array.BinarySearch(Dates, date))
        );

        var unit = options.HoldsReturns ? options.Returns : null;
        var reader = new ValueReader(sheet, choice.Assets, unit);
        Assets = [.. choice.Assets.Select((column, index) => Read(column, NameOf(choice.Assets, index), reader))];
        if (choice.Rate is { } rate)
            Rate = Read(rate, rate.Asset, new ValueReader(sheet, [rate], unit ?? ReturnUnit.Fraction));
        if (options.Assets is null)
            LeaveOutWhatIsNoAsset();

        // A row of returns is of no use without its rate. Between prices, a missing rate is a fault.
        List<AssetValues> needed = Rate is not null && unit is not null ? [.. Assets, Rate] : Assets;
        Common = [.. Enumerable.Range(0, Dates.Length).Where(date => needed.TrueForAll(asset => asset.Has(date)))];
    }

    public DateOnly[] Dates { get; }

    public List<AssetValues> Assets { get; }

    /// <summary>The riskless return of each row, if the user has named its column.</summary>
    public AssetValues? Rate { get; }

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
        string since = first > 0 && sheet.HasDates ? $", from {Dates[first]:O}" : "";
        string advice =
            $"{shortest.Name} has a value on only {shortest.Values.Count(double.IsFinite):N0} of {Dates.Length:N0} dates{since}. "
            + $"Leaving out {Names(0, few)} with PriceFileOptions.Assets "
            + $"would keep {kept[few]:N0} rows instead of {Common.Length:N0}";
        int more = FewestToKeep(Math.Max(0.9 * kept[^2], 1.1 * kept[few]));
        return more < 0 ? $"{advice}." : $"{advice}; leaving out {Names(few, more)} too would keep {kept[more]:N0}.";
    }

    private static string NameOf(List<PriceColumn> columns, int index)
    {
        var column = columns[index];
        bool isRepeated = columns.FindIndex(other => other.Asset == column.Asset) < index;
        return isRepeated ? $"{column.Asset} (column {column.Number})" : column.Asset;
    }

    private AssetValues Read(PriceColumn column, string name, ValueReader reader)
    {
        sheet.ThrowIfCancelled();
        var asset = new AssetValues(column, name, Dates.Length);
        int[] dates = dateIndices[column.Table];
        int first = column.RowIndices.MinBy(index => column.Table.Dates[index]);
        foreach (int index in column.RowIndices.Where(index => dates[index] >= 0))
        {
            double value = reader.Read(asset, column.Table.Rows[index], isFirst: index == first);
            if (!double.IsNaN(value))
                asset.Set(dates[index], index, value);
        }
        return asset;
    }

    private void LeaveOutWhatIsNoAsset()
    {
        LeaveOut(asset => !asset.Values.Any(double.IsFinite), "with no value on these dates.");
        if (sheet.Options.HoldsReturns)
        {
            LeaveOut(
                asset => Titles.MayBeRate(asset.Name) && !asset.Values.Any(share => share < -LargestLossOfCash),
                "which is a riskless rate and no risky asset. To use it, name it with PriceFileOptions.RateColumn."
                    + (
                        sheet.Options.ExcessReturns
                            ? ""
                            : " If the others are net of it, say so with PriceFileOptions.ExcessReturns."
                    )
            );
        }
    }

    private void LeaveOut(Predicate<AssetValues> fits, string reason)
    {
        var found = Assets.FindAll(fits);
        if (found.Count == 0 || found.Count == Assets.Count)
            return;
        Assets.RemoveAll(found.Contains);
        sheet.Warn($"left out {Wording.List(found.Select(asset => Wording.Quote(asset.Name)))}, {reason}");
    }
}
