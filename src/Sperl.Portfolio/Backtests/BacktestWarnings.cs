using static System.FormattableString;

namespace Sperl.Portfolio;

/// <summary>What a reader of a backtest's figures must know about ruin and leverage.</summary>
internal static class BacktestWarnings
{
    // Twice wealth is the most that a US margin account may open with.
    private const double HighLeverage = 2;

    public static IEnumerable<string> OfRuin(Performance[] strategies, int windows)
    {
        var own = strategies[0];
        if (own.IsWipedOut)
        {
            yield return $"The equilibrium is ruined on {own.Ruin:O}: its wealth falls to zero or below, "
                + $"as it does in {own.RuinedWindows} of {windows} windows. Nobody could go on after losing everything, "
                + "so its record ends with that loss, and an average over windows flatters it.";
        }

        string[] emptied =
        [
            .. strategies
                .Where(strategy => strategy is { Ruin: not null, IsWipedOut: false })
                .Select(strategy => $"{strategy.Name} in {strategy.RuinedWindows}, first on {strategy.Ruin:O}"),
        ];
        if (emptied.Length > 0)
        {
            yield return $"Withdrawals use up all the money in some of the {windows} windows: {string.Join("; ", emptied)}. "
                + "A withdrawal is no loss, so the returns go on as if the account had been filled again.";
        }
    }

    public static IEnumerable<string> OfLeverage(Performance own, IEnumerable<BacktestWindow> windows, Investor investor)
    {
        if (own.LargestLeverage <= HighLeverage || investor.Caps(own.LargestLeverage))
            yield break;
        double opening = windows.Max(window => window.Amounts.Sum(Math.Abs)) / investor.Wealth;
        string remedy = investor.MaxLeverage is null
            ? "A leverage cap prevents it."
            : Invariant(
                $"The leverage cap limits only longs less shorts, which reach {own.LargestNetLeverage:0.0#} times wealth. "
            ) + "Raise the least weights to limit the shorts.";
        yield return Invariant(
            $"The equilibrium's result comes from leverage. It holds up to {own.LargestLeverage:#,0.0} times its wealth"
        )
            + (double.IsFinite(opening) ? Invariant($", and opens a window with up to {opening:#,0.0} times") : "")
            + ". Buy and hold and equal weights never borrow, so compare gain per unit of risk, and not wealth. "
            + remedy;
    }
}
