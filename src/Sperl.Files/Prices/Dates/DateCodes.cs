using System.Globalization;
using System.Text.RegularExpressions;

namespace Sperl.Files;

/// <summary>
/// Spells out dates that one cell does not explain, but its title or its column does: 20004 may be a quarter or a spreadsheet's
/// serial number, 200104 a month or a day, and 1871.1 October or January.
/// </summary>
internal static partial class DateCodes
{
    /// <summary>By judgement: up to this share of a column may be faults, and more call for another reading.</summary>
    public const double MostFaults = 0.1;

    /// <summary>Returns a function that rewrites a cell so that it can be read on its own.</summary>
    public static Func<string, string> Speller(string title, IReadOnlyList<string> cells, Action<string> warn)
    {
        bool isTitledQuarter = QuarterTitle().IsMatch(Table.Key(title));
        if (cells.All(cell => YearAndQuarter().IsMatch(cell)) && (isTitledQuarter || AreSuccessiveQuarters(cells)))
        {
            if (!isTitledQuarter)
                warn($"read {cells[0]} as a year and a quarter, since each year has the parts 1 to 4.");
            return cell => $"{cell[..4]}Q{cell[^1]}";
        }

        // R writes the second quarter of 1990 as 1990.25.
        if (cells.All(DecimalQuarter().IsMatch) && cells.Any(cell => cell[4..] == ".25"))
            return cell => $"{cell[..4]}Q{1 + 4 * (double.Parse(cell, CultureInfo.InvariantCulture) % 1)}";

        // A spreadsheet drops the leading zeros of a day such as 050104.
        if (AreSixDigitDays(title, cells))
            return cell => IsShortNumber(cell) ? cell.PadLeft(6, '0').Insert(4, "-").Insert(2, "-") : cell;

        // Where year and month are written as a decimal, such as 1871.09, a spreadsheet shortens October to 1871.1.
        if (cells.Any(cell => cell is [_, _, _, _, '.', '0', _]))
            return cell => cell is [_, _, _, _, '.', '1'] ? $"{cell}0" : cell;
        return cell => cell.Length == 6 && IsShortNumber(cell) ? cell.Insert(4, "-") : cell;
    }

    /// <summary>The order that a title such as yymmdd or DD/MM/YYYY states.</summary>
    public static DateOrder? OrderIn(string title) =>
        Table.Key(title) switch
        {
            var key when key.Contains("ddmmyy", StringComparison.Ordinal) => DateOrder.Dmy,
            var key when key.Contains("mmddyy", StringComparison.Ordinal) => DateOrder.Mdy,
            var key when key.Contains("yymmdd", StringComparison.Ordinal) => DateOrder.Ymd,
            _ => null,
        };

    public static bool IsShortNumber(string cell) => cell.Length is >= 3 and <= 6 && cell.All(char.IsAsciiDigit);

    private static bool AreSixDigitDays(string title, IReadOnlyList<string> cells)
    {
        if (!IsShortNumber(cells[0]))
            return false;
        var sixDigits = cells.Where(cell => cell.Length == 6 && IsShortNumber(cell)).ToList();
        int notMonths = sixDigits.Count(cell => DateParts.Of(cell, titled: true) is not { MaySwap: false });
        return notMonths > MostFaults * sixDigits.Count || SixDigitTitle().IsMatch(Table.Key(title));
    }

    private static bool AreSuccessiveQuarters(IReadOnlyList<string> cells)
    {
        var quarters = cells.Select(cell => 4 * int.Parse(cell[..4], CultureInfo.InvariantCulture) + cell[^1] - '1').ToHashSet();
        return quarters.Count > 4 && quarters.Max() - quarters.Min() < (1 + MostFaults) * quarters.Count;
    }

    [GeneratedRegex("^[12][0-9]{3}[-./: ]?0?[1-4]$")]
    private static partial Regex YearAndQuarter();

    [GeneratedRegex(@"^[12][0-9]{3}(?:\.(?:0+|25|50?|75))?$")]
    private static partial Regex DecimalQuarter();

    [GeneratedRegex("quart|qtr|trimest|yqq?$|^q$")]
    private static partial Regex QuarterTitle();

    [GeneratedRegex("(?<!y)yymmdd|(?:ddmm|mmdd)yy(?!y)")]
    private static partial Regex SixDigitTitle();
}
