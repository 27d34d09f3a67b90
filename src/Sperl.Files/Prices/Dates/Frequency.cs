namespace Sperl.Files;

/// <summary>How many rows make a year. They are counted, and the usual calendars keep their usual numbers.</summary>
internal static class Frequency
{
    private const double DaysInYear = 365.25;

    /// <summary>In a shorter span, a few holidays would pass for another calendar.</summary>
    private const int DaysToTrustTheCount = 90;

    // By judgement: a gap is a hole if it is longer than a week's closure and than two and a half ordinary gaps.
    private const int LongestClosure = 10;

    // By judgement: a count within this share of a whole number is that number.
    private const double RoundingShare = 0.05;

    public static IEnumerable<int> Gaps(IReadOnlyList<DateOnly> dates) =>
        dates.Zip(dates.Skip(1), (before, after) => after.DayNumber - before.DayNumber);

    public static int MedianGap(IReadOnlyList<DateOnly> dates) => Gaps(dates).Order().ElementAt((dates.Count - 2) / 2);

    /// <summary>A longer gap than this is a hole in the data, and no part of its calendar.</summary>
    public static int LongestOrdinaryGap(IReadOnlyList<DateOnly> dates) => Math.Max(LongestClosure, MedianGap(dates) * 5 / 2);

    /// <param name="dates">At least two, in rising order.</param>
    public static double PerYear(IReadOnlyList<DateOnly> dates) =>
        MedianGap(dates) switch
        {
            <= 4 => Daily(dates),
            >= 6 and <= 8 => 52,
            >= 26 and <= 35 => 12,
            >= 85 and <= 97 => 4,
            >= 355 and <= 375 => 1,
            _ => Counted(dates),
        };

    public static bool IsUsual(double perYear) => perYear is 365 or 252 or 52 or 12 or 4 or 1;

    private static double Daily(IReadOnlyList<DateOnly> dates)
    {
        var rowsByWeekday = dates.CountBy(date => date.DayOfWeek).ToDictionary();

        // A day of the week is a trading day if it has at least a quarter as many rows as the commonest.
        int weekdays = rowsByWeekday.Values.Count(rows => 4 * rows >= rowsByWeekday.Values.Max());
        int span = dates[^1].DayNumber - dates[0].DayNumber;
        if (span < 13)
            return rowsByWeekday.ContainsKey(DayOfWeek.Saturday) || rowsByWeekday.ContainsKey(DayOfWeek.Sunday) ? 365 : 252;

        // Over whole weeks, so that it does not matter on which day the file ends.
        int end = dates[0].DayNumber + 7 * ((span + 1) / 7);
        double counted = Counted([
            .. dates.Where(date => date.DayNumber < end),
            DateOnly.FromDayNumber(Math.Min(end, DateOnly.MaxValue.DayNumber)),
        ]);
        return weekdays switch
        {
            7 when span < DaysToTrustTheCount || counted >= 345 => 365,
            5 when span < DaysToTrustTheCount || counted is >= 230 and <= 270 => 252,
            _ => counted,
        };
    }

    private static double Counted(IReadOnlyList<DateOnly> dates)
    {
        int longest = LongestOrdinaryGap(dates);
        double count = DaysInYear / Gaps(dates).Where(gap => gap <= longest).Average();
        bool isNearlyWhole = Math.Abs(count - Math.Round(count)) <= RoundingShare * count;
        return isNearlyWhole ? Math.Round(count) : Math.Max(Math.Round(count, 3), 0.001);
    }
}
