using static System.FormattableString;

namespace Sperl.Portfolio;

/// <summary>Sums of money in messages.</summary>
internal static class MoneyText
{
    /// <summary>To this many significant digits or, if it has more, in whole units with separators.</summary>
    public static string Of(double amount, int digits = 4) =>
        Math.Abs(amount) >= Math.Pow(10, digits - 1) && Math.Abs(amount) < 1e15
            ? Invariant($"{amount:N0}")
            : amount.ToString(Invariant($"G{digits}"), System.Globalization.CultureInfo.InvariantCulture);
}
