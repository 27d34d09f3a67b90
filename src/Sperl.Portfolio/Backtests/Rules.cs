namespace Sperl.Portfolio;

/// <summary>The amounts that a strategy wants at a time within its window, given its wealth and what it holds.</summary>
internal delegate Vec Rule(int time, double wealth, Vec held);

/// <summary>The simple strategies of a backtest. Like a bounded investor, they hold nothing without positive wealth.</summary>
internal static class Rules
{
    // Cash below this share of wealth is rounding error, and is not traded.
    private const double Rounding = 1e-12;

    public static Rule Following(IPolicy<Vec, Vec> policy) => (time, wealth, _) => policy.Act(time, wealth);

    public static Rule Fixed(double[] weights) => (_, wealth, _) => Vec.Of(Spans.Scaled(weights, Math.Max(0, wealth)));

    public static Vec EqualWeights(int time, double wealth, Vec held) => [.. held.Select(_ => Math.Max(0, wealth) / held.Length)];

    /// <summary>
    /// Splits wealth evenly once. Cash flows then buy or sell in proportion, which leaves the weights as they are.
    /// </summary>
    public static Vec BuyAndHold(int time, double wealth, Vec held)
    {
        double invested = held.Sum();
        if (wealth <= 0 || invested <= 0)
            return EqualWeights(time, wealth, held);
        return Math.Abs(wealth - invested) <= Rounding * wealth ? held : [.. held.Select(amount => amount * wealth / invested)];
    }

    /// <summary>Splits the window's first wealth evenly, and each deposit too. Withdrawals sell in proportion.</summary>
    public static Vec BuyAndHoldInWindow(int time, double wealth, Vec held)
    {
        if (time == 0)
            return EqualWeights(time, wealth, held);
        double cash = wealth - held.Sum();
        return cash > 0 ? [.. held.Select(amount => amount + cash / held.Length)] : BuyAndHold(time, wealth, held);
    }
}
