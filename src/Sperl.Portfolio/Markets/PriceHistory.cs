namespace Sperl.Portfolio;

/// <summary>
/// Positive prices of some assets on the same dates, oldest first. Use prices adjusted for splits and dividends.
/// </summary>
public sealed class PriceHistory
{
    /// <summary>Checks and copies the prices.</summary>
    /// <param name="assets">The assets' names.</param>
    /// <param name="rows">At least three dates in rising order, each with one price for each asset.</param>
    public PriceHistory(IReadOnlyList<string> assets, IEnumerable<(DateOnly Date, Vec Prices)> rows)
    {
        ArgumentNullException.ThrowIfNull(assets);
        (DateOnly Date, Vec Prices)[] all = [.. rows];
        if (assets.Count == 0 || all.Length < 3)
            throw new ModelException($"A price history needs an asset and three dates, but has {assets.Count} and {all.Length}.");
        foreach (var (row, (date, prices)) in all.Index())
        {
            if (row > 0 && date <= all[row - 1].Date)
                throw new ModelException($"The dates must rise, but {date:O} follows {all[row - 1].Date:O}.");
            if (prices.Length != assets.Count || !prices.All(price => price > 0 && double.IsFinite(price)))
                throw new ModelException($"The prices on {date:O} are {prices}, but must be {assets.Count} positive numbers.");
        }
        (Assets, Dates) = ([.. assets], [.. all.Select(row => row.Date)]);
        Returns =
        [
            .. all.Zip(all.Skip(1), (before, after) => after.Prices.Zip(before.Prices, (now, then) => now / then - 1).ToArray()),
        ];
    }

    /// <summary>The assets' names.</summary>
    public IReadOnlyList<string> Assets { get; }

    /// <summary>The dates, oldest first.</summary>
    public IReadOnlyList<DateOnly> Dates { get; }

    /// <summary>Simple returns from each date to the next, by asset.</summary>
    internal double[][] Returns { get; }
}
