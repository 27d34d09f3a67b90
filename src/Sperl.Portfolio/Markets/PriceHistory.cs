namespace Sperl.Portfolio;

/// <summary>How often a portfolio is chosen. Each value is the number of periods in a year.</summary>
public enum Rebalancing
{
    /// <summary>At the end of each calendar year.</summary>
    Yearly = 1,

    /// <summary>At the end of March, June, September and December.</summary>
    Quarterly = 4,

    /// <summary>At the end of each calendar month.</summary>
    Monthly = 12,

    /// <summary>At the end of each week, which runs from Monday to Sunday.</summary>
    Weekly = 52,
}

/// <summary>
/// Positive prices of some assets on the same dates, oldest first. Use prices adjusted for splits and dividends.
/// </summary>
public sealed class PriceHistory
{
    private readonly (DateOnly Date, Vec Prices)[] rows;

    /// <summary>Checks and copies the prices.</summary>
    /// <param name="assets">The assets' names.</param>
    /// <param name="rows">At least three dates in rising order, each with one price for each asset.</param>
    public PriceHistory(IReadOnlyList<string> assets, IEnumerable<(DateOnly Date, Vec Prices)> rows)
    {
        ArgumentNullException.ThrowIfNull(assets);
        this.rows = [.. rows];
        Assets = [.. assets];
        Dates = [.. this.rows.Select(row => row.Date)];
        if (assets.Count == 0 || Dates.Count < 3)
        {
            throw new ModelException(
                $"A price history needs an asset and three dates, but has {assets.Count} and {Dates.Count}."
            );
        }

        Returns = new double[Dates.Count - 1][];
        foreach (var (row, (date, prices)) in this.rows.Index())
        {
            if (row > 0 && date <= Dates[row - 1])
                throw new ModelException($"The dates must rise, but {date:O} follows {Dates[row - 1]:O}.");
            if (prices.Length != assets.Count || !ArePositive(prices))
                throw new ModelException($"The prices on {date:O} are {prices}, but must be {assets.Count} positive numbers.");
            if (row > 0)
                Returns[row - 1] = ReturnsBetween(this.rows[row - 1].Prices, prices);
        }
    }

    /// <summary>The assets' names.</summary>
    public IReadOnlyList<string> Assets { get; }

    /// <summary>The dates, oldest first.</summary>
    public IReadOnlyList<DateOnly> Dates { get; }

    /// <summary>What <see cref="Rebalanced"/> found odd: periods that are longer or shorter than they should be.</summary>
    public IReadOnlyList<string> Warnings { get; private init; } = [];

    /// <summary>Simple returns from each date to the next, by asset.</summary>
    internal double[][] Returns { get; }

    /// <summary>The last date of each calendar week, month, quarter or year, with its prices.</summary>
    /// <exception cref="ModelException">The prices are further apart than that, or cover fewer than three such spans.</exception>
    public PriceHistory Rebalanced(Rebalancing rebalancing)
    {
        Require.Holds(rebalancing, Enum.IsDefined(rebalancing), "be weekly, monthly, quarterly or yearly");
        var calendar = new CalendarSpans(rebalancing);
        var ends = rows.GroupBy(row => calendar.NumberOf(row.Date), (_, span) => span.Last()).ToList();
        var warnings = calendar.Check(Dates, [.. ends.Select(row => row.Date)]);
        return new(Assets, ends) { Warnings = warnings };
    }

    /// <summary>The size of the history, and its first and last date.</summary>
    public override string ToString() => $"{Dates.Count} dates of {Assets.Count} assets, from {Dates[0]:O} to {Dates[^1]:O}";

    private static bool ArePositive(Vec prices)
    {
        for (int asset = 0; asset < prices.Length; asset++)
        {
            if (!(prices[asset] > 0 && double.IsFinite(prices[asset])))
                return false;
        }
        return true;
    }

    private static double[] ReturnsBetween(Vec before, Vec after)
    {
        var returns = new double[after.Length];
        for (int asset = 0; asset < returns.Length; asset++)
            returns[asset] = after[asset] / before[asset] - 1;
        return returns;
    }
}
