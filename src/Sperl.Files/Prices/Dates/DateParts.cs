using System.Globalization;
using System.Text.RegularExpressions;

namespace Sperl.Files;

/// <summary>
/// One written date, as read with the day first. A month or quarter stands for its first day, and a year for its last.
/// </summary>
/// <param name="Year">With two digits or four.</param>
/// <param name="Month">From 1.</param>
/// <param name="Day">From 1.</param>
/// <param name="MaySwap">Whether the text does not show which is the day and which the month.</param>
internal readonly partial record struct DateParts(int Year, int Month, int Day, bool MaySwap = false)
{
    // A bare number outside this range is not taken for a year. It covers the longest price histories.
    public const int FirstYear = 1700;
    public const int EndYear = 2200;

    private static readonly DateOnly SpreadsheetEpoch = new(1899, 12, 30);

    /// <summary>Whether it is three numbers of two digits, so that the year may as well be the first.</summary>
    public bool MayBeYearFirst => MaySwap && Year < 100;

    /// <summary>A time without a date, as a live quote has: 16:00, 4:00 PM ET, or "Today 09:30:15".</summary>
    public static bool IsTimeOfDay(string cell) => TimeOfDay().IsMatch(cell);

    /// <param name="cell">The text.</param>
    /// <param name="titled">Whether the column is known to hold dates, so that what could be a number is one.</param>
    public static DateParts? Of(string cell, bool titled)
    {
        if (cell.Length is < 4 or > 60)
            return null;
        string text = IgnoredParts().Replace(cell.Replace('年', '-').Replace('月', '-').Replace('日', ' '), "").TrimEnd();
        if (text is [_, _, _, _, ':', ..])
            text = text.Replace(':', '-');
        if (Scientific().IsMatch(text))
            text = double.Parse(text, CultureInfo.InvariantCulture).ToString("F0", CultureInfo.InvariantCulture);
        if (text.Length > 0 && text.All(char.IsAsciiDigit))
            return long.TryParse(text, out long number) ? OfNumber(number, text.Length, titled) : null;
        if (PartOfYear().Match(text) is { Success: true } match)
        {
            int part = Parse(match.Groups["part"].Value);
            return new(Parse(match.Groups["year"].Value), match.Groups["quarter"].Success ? 3 * part - 2 : part, 1);
        }
        return DateText().IsMatch(text) ? OfWords(text, titled) : null;
    }

    public int FullYear(int pivot) => Year >= 100 ? Year : Year + (Year < pivot ? 2000 : 1900);

    /// <summary>The same text read in another order, if it leaves that open.</summary>
    public DateParts In(DateOrder order) =>
        order switch
        {
            DateOrder.Mdy when MaySwap => new(Year, Day, Month),
            DateOrder.Ymd when MayBeYearFirst => new(Day, Month, Year),
            _ => this,
        };

    /// <summary>Null if the calendar has no such day.</summary>
    /// <param name="pivot">Years of two digits below this are in the 21st century.</param>
    public DateOnly? Resolve(int pivot)
    {
        bool exists = Month is >= 1 and <= 12 && Day >= 1 && Day <= DateTime.DaysInMonth(FullYear(pivot), Month);
        return exists ? new(FullYear(pivot), Month, Day) : null;
    }

    private static DateParts? OfWords(string text, bool titled)
    {
        string[] words = [.. Word().Matches(text).Select(word => word.Value)];
        if (words.Any(word => char.IsAsciiDigit(word[0]) ? word.Length is 3 or > 4 : MonthNames.NumberOf(word) == 0))
            return null;

        // Y is a year of four digits, M the name of a month, and n any other number.
        static char Kind(string word) =>
            word switch
            {
                [> '9', ..] => 'M',
                { Length: 4 } => 'Y',
                _ => 'n',
            };
        int[] n = Array.ConvertAll(words, word => Kind(word) == 'M' ? MonthNames.NumberOf(word) : Parse(word));
        return string.Concat(words.Select(Kind)) switch
        {
            "Ynn" or "YMn" => new(n[0], n[1], n[2]),
            "nnY" or "nnn" => new(n[2], n[1], n[0], MaySwap: true),
            "nMY" or "nMn" => new(n[2], n[1], n[0]),
            "MnY" or "Mnn" => new(n[2], n[0], n[1]),
            "MY" => new(n[1], n[0], 1),
            "Mn" when titled => new(n[1], n[0], 1),
            "nY" when titled && n[1] >= 1000 => new(n[1], n[0], 1),
            "YM" => new(n[0], n[1], 1),
            "Yn" when titled || text.Contains('-') => new(n[0], n[1], 1),
            _ => null,
        };
    }

    private static DateParts? OfNumber(long number, int digits, bool titled)
    {
        int Digits(long scale, int count) => (int)(number / scale % count);
        static DateParts On(DateOnly date) => new(date.Year, date.Month, date.Day);
        if (digits == 8 && Digits(10_000, 10_000) is >= FirstYear and < EndYear && Digits(100, 100) <= 12)
            return new(Digits(10_000, 10_000), Digits(100, 100), Digits(1, 100));
        if (!titled)
            return null;
        return digits switch
        {
            4 when number >= 1000 => new((int)number, 12, 31),
            5 => On(SpreadsheetEpoch.AddDays((int)number)),
            6 when Digits(100, 10_000) is >= FirstYear and < EndYear && Digits(1, 100) <= 12 => new(
                Digits(100, 10_000),
                Digits(1, 100),
                1
            ),
            6 when Digits(100, 100) is >= 1 and <= 31 => new(
                Digits(1, 100),
                Digits(100, 100),
                Digits(10_000, 100),
                MaySwap: true
            ),
            8 => new(Digits(1, 10_000), Digits(10_000, 100), Digits(1_000_000, 100), MaySwap: true),
            14 => OfNumber(number / 1_000_000, 8, titled: false),

            // Unix time in seconds, milliseconds, microseconds or nanoseconds, as a date in UTC.
            9 or 10 or 12 or 13 or 15 or 16 or 18 or 19 => On(
                DateOnly.FromDateTime(DateTime.UnixEpoch.AddSeconds(number / (long)Math.Pow(1000, (digits - 9) / 3)))
            ),
            _ => null,
        };
    }

    private static int Parse(string digits) => int.Parse(digits, CultureInfo.InvariantCulture);

    // A weekday in front, an ordinal's ending, a time and all after it, a zone, or the fraction of a Unix time.
    [GeneratedRegex(
        """
            ^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]?\s+
            | (?<=[0-9])(?:st|nd|rd|th)\b
            | (?:T|,?\s+)[0-9]{1,2}:[0-9]{2}.*$ | T[0-9]{6}.*$ | (?<=^[0-9]{8})\s[0-9]{6}.*$
            | (?<=\s)de\s
            | (?<=-[0-9]{2})(?:Z|[-+][0-9]{2}:[0-9]{2})$
            | (?<=^[0-9]{9,})\.[0-9]+$ | (?<=^[0-9]{5,})\.0+$ | (?<=^[0-9]{4})\.0$
            """,
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex IgnoredParts();

    // 2015Q1, 2015M03, Q1 2015, Q1-15 or 1Q15.
    [GeneratedRegex(
        """
            ^(?: (?<year>[0-9]{4})[-/. ]?(?:(?<quarter>Q)|M)(?<part>[0-9]{1,2})
               | (?<year>[0-9]{2})[-/ ]?(?<quarter>Q)(?<part>[1-4])
               | (?:(?<quarter>Q)(?<part>[1-4])|(?<part>[1-4])(?<quarter>Q))[-/.'\ ]{0,2}(?<year>[0-9]{4}|[0-9]{2}) )$
            """,
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex PartOfYear();

    [GeneratedRegex(
        @"^[^0-9]*[0-9]{1,2}(?:(?:[:h][0-9]{2}){1,2}(?:\.[0-9]+)?|(?:\.[0-9]{2})? ?(?i:[ap]\.?m))[^0-9]*(?:(?<=[-+])[0-9:]+)?$"
    )]
    private static partial Regex TimeOfDay();

    [GeneratedRegex(@"[0-9]+|\p{L}+")]
    private static partial Regex Word();

    [GeneratedRegex(@"^[0-9\p{L}][-0-9\p{L}./,\s]*$")]
    private static partial Regex DateText();

    // A Unix time as R and NumPy write it.
    [GeneratedRegex(@"^[1-9]\.[0-9]+[eE]\+?(?:0?[89]|1[0-8])$")]
    private static partial Regex Scientific();
}
