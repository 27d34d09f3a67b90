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

    private PriceHistory(PriceHistory source)
    {
        rows = source.rows;
        Assets = source.Assets;
        Dates = source.Dates;
        Returns = source.Returns;
        Warnings = source.Warnings;
        HasExcessReturns = source.HasExcessReturns;
        RisklessReturns = source.RisklessReturns;
    }

    /// <summary>The assets' names.</summary>
    public IReadOnlyList<string> Assets { get; }

    /// <summary>The dates, oldest first.</summary>
    public IReadOnlyList<DateOnly> Dates { get; }

    /// <summary>What <see cref="Rebalanced"/> found odd: periods that are longer or shorter than they should be.</summary>
    public IReadOnlyList<string> Warnings { get; private init; } = [];

    /// <summary>Whether the prices are indices of returns that are already net of the riskless rate.</summary>
    public bool HasExcessReturns { get; private init; }

    /// <summary>What cash earned from each date to the next, or null if the history does not say.</summary>
    public IReadOnlyList<double>? RisklessReturns { get; private init; }

    /// <summary>Simple returns from each date to the next, by asset.</summary>
    internal double[][] Returns { get; }

    /// <summary>Whether excess returns can be told from the history alone, without an investor's rate.</summary>
    internal bool KnowsExcessReturns => HasExcessReturns || RisklessReturns is not null;

    /// <summary>
    /// The same history, taken as indices of returns above the riskless rate, as factor returns are. No rate is taken off them.
    /// </summary>
    public PriceHistory AsExcessReturns() => new(this) { HasExcessReturns = true };

    /// <summary>
    /// The same history, with a riskless rate that varies. A market is then estimated from each period's returns less that
    /// period's riskless one, and cash in a backtest earns it.
    /// </summary>
    /// <param name="returns">
    /// From each date to the next, so one fewer than the dates. They are not annual: 0.002 is 0.2 %.
    /// </param>
    /// <exception cref="ModelException">Their number is wrong, or one is not a finite number above −1.</exception>
    public PriceHistory WithRisklessReturns(IEnumerable<double> returns)
    {
        ArgumentNullException.ThrowIfNull(returns);
        double[] riskless = [.. returns];
        if (riskless.Length != Returns.Length)
        {
            throw new ModelException(
                $"There are {riskless.Length} riskless returns for {Dates.Count} dates. Give one from each date to the next."
            );
        }
        int wrong = Array.FindIndex(riskless, value => !(value > -1 && double.IsFinite(value)));
        if (wrong >= 0)
            throw new ModelException($"The riskless return to {Dates[wrong + 1]:O} is {riskless[wrong]}, but must be above −1.");
        return new(this) { RisklessReturns = Array.AsReadOnly(riskless) };
    }

    /// <summary>The last date of each calendar week, month, quarter or year, with its prices.</summary>
    /// <remarks>
    /// Riskless returns compound over each span. Excess returns do not compound on their own, so riskless ones are added to them
    /// first, and the result has total returns. Without riskless returns they are compounded as they are, which leaves out the
    /// product of the two.
    /// </remarks>
    /// <exception cref="ModelException">The prices are further apart than that, or cover fewer than three such spans.</exception>
    public PriceHistory Rebalanced(Rebalancing rebalancing)
    {
        Require.Holds(rebalancing, Enum.IsDefined(rebalancing), "be weekly, monthly, quarterly or yearly");
        var calendar = new CalendarSpans(rebalancing);
        int[] ends =
        [
            .. Enumerable.Range(0, rows.Length).GroupBy(row => calendar.NumberOf(Dates[row]), (_, span) => span.Last()),
        ];
        var warnings = calendar.Check(Dates, [.. ends.Select(row => Dates[row])]);
        var prices = HasExcessReturns && RisklessReturns is not null ? TotalReturnIndices(RisklessReturns) : rows;
        return new(Assets, ends.Select(row => prices[row]))
        {
            Warnings = warnings,
            HasExcessReturns = HasExcessReturns && RisklessReturns is null,
            RisklessReturns = RisklessReturns is { } riskless ? Compounded(riskless, ends).AsReadOnly() : null,
        };
    }

    /// <summary>The size of the history, and its first and last date.</summary>
    public override string ToString() => $"{Dates.Count} dates of {Assets.Count} assets, from {Dates[0]:O} to {Dates[^1]:O}";

    /// <summary>What a market is estimated from: excess returns if they are known, and otherwise total ones.</summary>
    internal double[][] MarketReturns() =>
        RisklessReturns is { } riskless && !HasExcessReturns
            ? [.. Returns.Select((row, period) => Shifted(row, -riskless[period]))]
            : Returns;

    /// <summary>What the assets earned in a period in which cash earned this.</summary>
    internal double[] TotalReturns(int period, double riskless) =>
        HasExcessReturns ? Shifted(Returns[period], riskless) : Returns[period];

    private static double[] Shifted(double[] returns, double shift) => Array.ConvertAll(returns, value => value + shift);

    private static List<double> Compounded(IReadOnlyList<double> returns, int[] ends) =>
        [
            .. ends.Zip(ends.Skip(1), (from, to) =>
                Enumerable.Range(from, to - from).Aggregate(1.0, (growth, period) => growth * (1 + returns[period])) - 1
            ),
        ];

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

    private (DateOnly Date, Vec Prices)[] TotalReturnIndices(IReadOnlyList<double> riskless)
    {
        (DateOnly Date, Vec Prices)[] indices = [.. rows];
        for (int period = 0; period < Returns.Length; period++)
        {
            double[] returns = TotalReturns(period, riskless[period]);
            indices[period + 1].Prices = [.. indices[period].Prices.Zip(returns, (price, gain) => price * (1 + gain))];
        }
        return indices;
    }
}
