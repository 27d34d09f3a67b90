using System.Globalization;

namespace Sperl.Files;

/// <summary>
/// Where a table has its dates: in one column, or in one each for the year, the month or quarter, and perhaps the day.
/// </summary>
internal sealed record DateColumns(int Main, int Month = -1, int Day = -1, int Quarter = -1)
{
    private const int MostColumnsSearched = 50;
    private const int DatesToRecognise = 12;

    // By trial: the days by which weekends and holidays may lengthen a gap.
    private const int SlackForHolidays = 9;

    /// <summary>The index of the first row of data, and its columns of dates.</summary>
    public static (int Row, DateColumns Dates)? Find(IReadOnlyList<Row> rows)
    {
        for (int first = 0; first < rows.Count; first++)
        {
            var dates = Candidates(rows, first).FirstOrDefault(candidate => candidate.HasNumberBeside(rows[first]));
            if (dates is null)
                continue;
            while (first > 0 && dates.IsDataRow(rows[first - 1], mayBeFaulty: first > 1))
                first--;
            return (first, dates);
        }
        return null;
    }

    public static bool IsTitle(string title)
    {
        string key = Table.Key(title);
        return key is "year" or "month" or "day" or "period" or "time" or "quarter" or "unix" or "epoch"
            || key.Contains("date", StringComparison.Ordinal)
            || key.Contains("timestamp", StringComparison.Ordinal);
    }

    public bool Contains(int column) => column == Main || column == Month || column == Day || column == Quarter;

    /// <summary>A row's date as one text.</summary>
    public string TextOf(Row row)
    {
        if (Quarter >= 0)
            return $"{Whole(row[Main])}-Q{Whole(row[Quarter].TrimStart('Q', 'q'))}";
        if (Month >= 0)
            return $"{Whole(row[Main])}-{MonthOf(row[Month])}-{(Day < 0 ? "1" : Whole(row[Day]))}";
        return row[Main];
    }

    private static IEnumerable<DateColumns> Candidates(IReadOnlyList<Row> rows, int first)
    {
        var row = rows[first];
        bool HasTitle(int column, Func<string, bool> fits) => rows.Take(first).Any(above => fits(above[column]));
        int[] searched = [.. Enumerable.Range(0, Math.Min(row.Width, MostColumnsSearched))];
        int Titled(params string[] keys) =>
            searched.FirstOrDefault(column => HasTitle(column, title => keys.Contains(Table.Key(title))), -1);
        var columns = searched
            .Where(column => IsYear(row[column]) || DateReader.LooksLikeDate(row[column], titled: true))
            .OrderBy(column => IsYear(row[column]))
            .ThenByDescending(column => HasTitle(column, IsTitle));
        foreach (int column in columns)
        {
            var whole = new DateColumns(column);
            if (IsYear(row[column]))
            {
                int month = Titled("month");
                int quarter = Titled("quarter", "qtr");
                if (column == Titled("year") && (month >= 0 || quarter >= 0))
                    yield return month >= 0 ? new(column, month, Day: Titled("day")) : new(column, Quarter: quarter);
                foreach (var split in Arrangements(column).Where(split => split.IsCalendar(rows, first)))
                    yield return split;
            }

            // A bare number is a date only under a date's title, or at the head of a column that runs like a calendar.
            bool isPlain =
                DateReader.LooksLikeDate(row[column], titled: false)
                && (!row[column].All(char.IsAsciiDigit) || whole.IsFollowedByDates(rows, first));
            if (isPlain || HasTitle(column, IsTitle) || whole.IsCalendar(rows, first))
                yield return whole;
        }
    }

    private static IEnumerable<DateColumns> Arrangements(int year)
    {
        yield return new(year, Month: year + 1, Day: year + 2);
        if (year >= 2)
        {
            yield return new(year, Month: year - 1, Day: year - 2);
            yield return new(year, Month: year - 2, Day: year - 1);
        }
        foreach (int beside in new[] { year + 1, year - 1 }.Where(column => column >= 0))
        {
            yield return new(year, Month: beside);
            yield return new(year, Quarter: beside);
        }
    }

    private static bool IsYear(string cell) =>
        int.TryParse(Whole(cell), CultureInfo.InvariantCulture, out int year)
        && year is >= DateParts.FirstYear and < DateParts.EndYear;

    /// <summary>Statistical offices write March as M03.</summary>
    private static string MonthOf(string cell) => Whole(cell is ['M', >= '0' and <= '9', ..] ? cell[1..] : cell);

    /// <summary>2015 for 2015.0, as pandas writes whole numbers in a column with a gap.</summary>
    private static string Whole(string cell) =>
        double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsInteger(value)
            ? value.ToString(CultureInfo.InvariantCulture)
            : cell;

    private bool HasNumberBeside(Row row) => row.Cells.Where((_, column) => !Contains(column)).Any(NumberReader.IsNumber);

    /// <summary>A row may be part of the table without having a price or a sound date.</summary>
    private bool IsDataRow(Row row, bool mayBeFaulty) =>
        DateReader.LooksLikeDate(TextOf(row), titled: row[Main].All(char.IsAsciiDigit))
        || (mayBeFaulty && row[Main].Any(char.IsAsciiDigit) && row.Cells.Any(NumberReader.IsNumber));

    private bool IsFollowedByDates(IReadOnlyList<Row> rows, int first) =>
        rows.Skip(first + 1).Take(2).Count(row => DateReader.LooksLikeDate(row[Main], titled: false))
        >= Math.Clamp(rows.Count - first - 1, 1, 2);

    /// <summary>Whether these columns begin in this row, and go on through evenly spaced dates in one direction.</summary>
    private bool IsCalendar(IReadOnlyList<Row> rows, int first)
    {
        if (first > 0 && NumberReader.IsNumber(rows[first - 1][Main]) && HasNumberBeside(rows[first - 1]))
            return false;
        DateOnly?[] dates =
        [
            .. rows.Skip(first)
                .TakeWhile(row => row[Main] is [>= '0' and <= '9', ..])
                .Select(row => DateReader.DayFirst(TextOf(row)))
                .Distinct()
                .Take(DatesToRecognise),
        ];
        if (dates.Length < 3 || dates.Contains(null))
            return false;
        int[] gaps = [.. Frequency.Gaps([.. dates.Select(date => date!.Value)])];
        bool isOneWay = gaps.All(gap => gap > 0) || gaps.All(gap => gap < 0);
        gaps = Array.ConvertAll(gaps, Math.Abs);

        // Small whole prices beside a year and month must not pass for days, nor quarters for months.
        bool daysAreReal = Day < 0 || gaps.Min() <= 7 || gaps.Max() <= gaps.Min() + 6;
        return isOneWay && daysAreReal && gaps.Max() <= 2 * gaps.Min() + SlackForHolidays;
    }
}
