using MathNet.Numerics.Statistics;

namespace Sperl.Portfolio;

/// <summary>
/// How one strategy did in a backtest, net of costs. Each window's returns compound on those before, and contributions are left
/// out. Ruin ends the record, so the figures then cover the periods up to it.
/// </summary>
public sealed class Performance
{
    /// <summary>A standard deviation below this share of wealth is rounding error.</summary>
    internal const double NoRisk = 1e-14;

    internal Performance(string name, Account account, IReadOnlyList<DateOnly> dates, Investor investor, double periodsPerYear)
    {
        Name = name;
        int survived = account.Periods.TakeWhile(period => !period.IsRuin).Count();
        if (survived < account.Periods.Count)
            Ruin = dates[survived + 1];
        var lived = account.Periods.Take(survived + 1).ToList();
        ExcessReturns = [.. lived.Select(period => Math.Max(-1, period.Return) - investor.Rate / periodsPerYear)];

        var wealth = new double[dates.Count];
        wealth[0] = investor.Wealth > 0 ? investor.Wealth : 1;
        double peak = wealth[0];
        for (int period = 0; period < lived.Count; period++)
        {
            wealth[period + 1] = lived[period].IsRuin ? 0 : wealth[period] * (1 + lived[period].Return);
            peak = Math.Max(peak, wealth[period + 1]);
            LargestDrawdown = Math.Max(LargestDrawdown, 1 - wealth[period + 1] / peak);
        }
        Wealth = Array.AsReadOnly(wealth);

        double years = lived.Count / periodsPerYear;
        double deviation = lived.Count > 1 ? ExcessReturns.StandardDeviation() : 0;
        AnnualReturn = Math.Pow(wealth[^1] / wealth[0], 1 / years) - 1;
        Volatility = deviation * Math.Sqrt(periodsPerYear);

        // Cash alone leaves only rounding error to divide by.
        if (deviation > NoRisk && Ruin is null)
            SharpeRatio = ExcessReturns.Mean() / deviation * Math.Sqrt(periodsPerYear);
        Turnover = lived.Skip(1).Sum(period => period.Turnover) / years;
        LargestLeverage = lived.Max(period => period.Leverage);
    }

    /// <summary>The strategy.</summary>
    public string Name { get; }

    /// <summary>The compound rate of growth. It is −1 after ruin.</summary>
    public double AnnualReturn { get; }

    /// <summary>The annual standard deviation of returns.</summary>
    public double Volatility { get; }

    /// <summary>The annual mean return above the riskless rate, over the volatility. Null without risk, and after ruin.</summary>
    public double? SharpeRatio { get; }

    /// <summary>The deepest fall from an earlier peak, as a share of that peak.</summary>
    public double LargestDrawdown { get; }

    /// <summary>A year's purchases plus its sales, as a multiple of wealth. The first purchase is left out.</summary>
    public double Turnover { get; }

    /// <summary>The largest sum of long and short positions, as a multiple of wealth.</summary>
    public double LargestLeverage { get; }

    /// <summary>The first date on which wealth was at most zero, if any.</summary>
    public DateOnly? Ruin { get; }

    /// <summary>What the initial wealth had become on each of the backtest's dates; what 1 had, if there was none.</summary>
    public IReadOnlyList<double> Wealth { get; }

    /// <summary>By period, up to ruin.</summary>
    internal double[] ExcessReturns { get; }

    /// <summary>The main figures.</summary>
    public override string ToString() =>
        FormattableString.Invariant($"{Name}: return {AnnualReturn:P1}, volatility {Volatility:P1}, ")
        + (SharpeRatio is null ? "" : FormattableString.Invariant($"Sharpe ratio {SharpeRatio:F2}, "))
        + FormattableString.Invariant($"drawdown {LargestDrawdown:P1}, leverage {LargestLeverage:F2}")
        + (Ruin is null ? "" : $", ruined on {Ruin:O}");
}
