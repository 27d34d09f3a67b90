using MathNet.Numerics.Statistics;

namespace Sperl.Portfolio;

/// <summary>
/// How one strategy did in a backtest, net of costs. Returns are time-weighted: each window's compound on those before, and cash
/// flows are neither gains nor losses. A loss of all wealth ends the record, and the figures then cover the periods up to it.
/// </summary>
public sealed class Performance
{
    /// <summary>A standard deviation below this share of wealth is rounding error.</summary>
    internal const double NoRisk = 1e-14;

    internal Performance(string name, Account account, IReadOnlyList<DateOnly> dates, Investor investor, double periodsPerYear)
    {
        Name = name;
        int[] ruins = [.. Enumerable.Range(0, account.Periods.Count).Where(period => account.Periods[period].IsRuin)];
        Ruin = ruins.Length > 0 ? dates[ruins[0] + 1] : null;
        RuinedWindows = ruins.DistinctBy(period => period / investor.Periods).Count();

        int survived = account.Periods.TakeWhile(period => period.Return > -1).Count();
        IsWipedOut = survived < account.Periods.Count;
        var lived = account.Periods.Take(survived + 1).ToList();
        double[] returns = [.. lived.Select(period => Math.Max(-1, period.Return))];
        ExcessReturns = [.. returns.Zip(lived, (earned, period) => earned - period.Riskless)];
        Weights = [.. lived.Select(period => period.Weights)];

        var wealth = new double[dates.Count];
        wealth[0] = investor.Wealth > 0 ? investor.Wealth : 1;
        for (int period = 0; period < returns.Length; period++)
            wealth[period + 1] = wealth[period] * (1 + returns[period]);
        Wealth = Array.AsReadOnly(wealth);
        Drawdown = Array.AsReadOnly(DrawdownOf(wealth));
        LargestDrawdown = Drawdown.Max();

        double years = lived.Count / periodsPerYear;
        AnnualReturn = Math.Pow(wealth[^1] / wealth[0], 1 / years) - 1;
        Volatility = lived.Count > 1 ? returns.StandardDeviation() * Math.Sqrt(periodsPerYear) : 0;

        // Cash alone leaves only rounding error to divide by.
        var (excess, risk) = ExcessReturns.MeanStandardDeviation();
        if (risk > NoRisk && !IsWipedOut)
            SharpeRatio = excess / risk * Math.Sqrt(periodsPerYear);
        Turnover = lived.Skip(1).Sum(period => period.Turnover) / years;
        LargestLeverage = Weights.Max(weights => weights.Sum(Math.Abs));
        LargestNetLeverage = Weights.Max(weights => weights.Sum());
    }

    /// <summary>The strategy.</summary>
    public string Name { get; }

    /// <summary>The compound rate of growth over a calendar year. It is −1 after a loss of all wealth.</summary>
    public double AnnualReturn { get; }

    /// <summary>The annual standard deviation of returns.</summary>
    public double Volatility { get; }

    /// <summary>
    /// The annual mean return above the riskless one, over its standard deviation. Null without risk, and after a loss of all
    /// wealth.
    /// </summary>
    public double? SharpeRatio { get; }

    /// <summary>The deepest fall from an earlier peak, as a share of that peak.</summary>
    public double LargestDrawdown { get; }

    /// <summary>A year's purchases plus its sales, as a multiple of wealth. The first purchase is left out.</summary>
    public double Turnover { get; }

    /// <summary>The largest gross position, longs plus shorts, as a multiple of wealth.</summary>
    public double LargestLeverage { get; }

    /// <summary>The largest net position, longs less shorts, as a multiple of wealth.</summary>
    public double LargestNetLeverage { get; }

    /// <summary>The first date on which wealth was at most zero, through losses or withdrawals, if any.</summary>
    public DateOnly? Ruin { get; }

    /// <summary>In how many windows wealth fell to zero or below.</summary>
    public int RuinedWindows { get; }

    /// <summary>Whether one period's losses took all wealth, which ends the record. Withdrawals alone do not end it.</summary>
    public bool IsWipedOut { get; }

    /// <summary>What the initial wealth had become on each of the backtest's dates; what 1 had, if there was none.</summary>
    public IReadOnlyList<double> Wealth { get; }

    /// <summary>On each date, how far <see cref="Wealth"/> is below its peak so far, as a share of that peak.</summary>
    public IReadOnlyList<double> Drawdown { get; }

    /// <summary>The share of wealth in each asset after trading, on each date but the last, until the record ends.</summary>
    public IReadOnlyList<Vec> Weights { get; }

    /// <summary>By period, until the record ends.</summary>
    internal double[] ExcessReturns { get; }

    /// <summary>The main figures.</summary>
    public override string ToString() =>
        FormattableString.Invariant($"{Name}: return {AnnualReturn:P1}, volatility {Volatility:P1}, ")
        + (SharpeRatio is null ? "" : FormattableString.Invariant($"Sharpe ratio {SharpeRatio:F2}, "))
        + FormattableString.Invariant($"drawdown {LargestDrawdown:P1}, leverage {LargestLeverage:F2}")
        + (Ruin is null ? "" : $", ruined on {Ruin:O}");

    private static double[] DrawdownOf(double[] wealth)
    {
        var drawdown = new double[wealth.Length];
        double peak = 0;
        for (int date = 0; date < wealth.Length; date++)
        {
            peak = Math.Max(peak, wealth[date]);
            drawdown[date] = 1 - wealth[date] / peak;
        }
        return drawdown;
    }
}
