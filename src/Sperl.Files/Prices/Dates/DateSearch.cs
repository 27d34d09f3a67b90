using System.Globalization;

namespace Sperl.Files;

/// <summary>Finds, among the first rows of a file, the first row of data and its columns of dates.</summary>
internal static class DateSearch
{
    private const int MostColumnsSearched = 50;
    private const int DatesToRecognise = 12;

    // By trial: the days by which weekends and holidays may lengthen a gap.
    private const int SlackForHolidays = 9;

    public static (int Row, DateColumns Dates)? Find(IReadOnlyList<Row> rows)
    {
        for (int first = 0; first < rows.Count; first++)
        {
            var dates = Candidates(rows, first).FirstOrDefault(candidate => candidate.HasNumberBeside(rows[first]));

            // Statistics above the table, such as the highest price with its date, are no part of it.
            if (dates is not null && (dates.BeginsThreeDates(rows, first) || !HasTitledDatesBelow(rows, first)))
                return (dates.Top(rows, first), dates);
        }
        return null;
    }

    /// <summary>The same, for the column that the user has named by its title, or as "column 2".</summary>
    public static (int Row, DateColumns Dates)? Find(IReadOnlyList<Row> rows, string title)
    {
        for (int first = 0; first < rows.Count; first++)
        {
            var above = rows.Take(first);
            bool IsNamed(int column) =>
                Table.Key(title) == $"column{column + 1}" || above.Any(row => Titles.AreSame(row[column], title));
            foreach (int column in Enumerable.Range(0, rows[first].Width).Where(IsNamed))
            {
                var dates = Candidates(rows, first).FirstOrDefault(candidate => candidate.Contains(column)) ?? new(column);
                if (DateReader.LooksLikeDate(dates.TextOf(rows[first]), titled: true) && dates.HasNumberBeside(rows[first]))
                    return (dates.Top(rows, first), dates);
            }
        }
        return null;
    }

    private static bool HasTitledDatesBelow(IReadOnlyList<Row> rows, int row) =>
        Enumerable
            .Range(row + 1, rows.Count - row - 1)
            .Where(header => !rows[header].Cells.Any(NumberReader.IsNumber))
            .Any(header =>
                rows[header]
                    .Cells.Take(MostColumnsSearched)
                    .Where(
                        (title, column) =>
                            DateColumns.IsTitle(title) && new DateColumns(column).BeginsThreeDates(rows, header + 1)
                    )
                    .Any()
            );

    private static IEnumerable<DateColumns> Candidates(IReadOnlyList<Row> rows, int first)
    {
        var row = rows[first];
        bool HasTitle(int column, Func<string, bool> fits) => rows.Take(first).Any(above => fits(above[column]));
        int[] searched = [.. Enumerable.Range(0, Math.Min(row.Width, MostColumnsSearched))];
        int Titled(params string[] keys) =>
            searched.FirstOrDefault(column => HasTitle(column, title => keys.Contains(Table.Key(title))), -1);
        var columns = searched
            .Where(column => IsYear(row[column]) || DateReader.LooksLikeDate(row[column], titled: true))
            .Where(column => !HasTitle(column, Titles.IsPermanentId))
            .OrderBy(column => IsYear(row[column]))
            .ThenByDescending(column => HasTitle(column, DateColumns.IsTitle));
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
            if (isPlain || HasTitle(column, DateColumns.IsTitle) || whole.IsCalendar(rows, first))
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
        int.TryParse(DateColumns.Whole(cell), CultureInfo.InvariantCulture, out int year)
        && year is >= DateParts.FirstYear and < DateParts.EndYear;

    private static bool HasNumberBeside(this DateColumns dates, Row row) =>
        row.Cells.Where((_, column) => !dates.Contains(column)).Any(NumberReader.IsNumberOrFormula);

    private static bool BeginsThreeDates(this DateColumns dates, IReadOnlyList<Row> rows, int first) =>
        rows.Skip(first).Take(3).Count(row => DateReader.LooksLikeDate(dates.TextOf(row), titled: true)) == 3;

    /// <summary>The first row of data. It may be above the first that has both a sound date and a number.</summary>
    private static int Top(this DateColumns dates, IReadOnlyList<Row> rows, int first)
    {
        while (first > 0 && (dates.IsDataRow(rows[first - 1], mayBeFaulty: first > 1) || dates.IsLiveQuote(rows, first - 1)))
            first--;
        return first;
    }

    private static bool IsDataRow(this DateColumns dates, Row row, bool mayBeFaulty) =>
        DateReader.LooksLikeDate(dates.TextOf(row), titled: row[dates.Main].All(char.IsAsciiDigit))
        || (mayBeFaulty && row[dates.Main].Any(char.IsAsciiDigit) && row.Cells.Any(NumberReader.IsNumber));

    /// <summary>Numbers directly under the titles, with a time of day or a word such as "Today" in place of their date.</summary>
    private static bool IsLiveQuote(this DateColumns dates, IReadOnlyList<Row> rows, int index)
    {
        string cell = rows[index][dates.Main];
        if (!dates.HasNumberBeside(rows[index]) || DateColumns.IsTitle(cell))
            return false;
        if (DateParts.IsTimeOfDay(cell))
            return true;
        if (index == 0 || rows[index - 1].Width < rows[index].Width || rows[index - 1].Cells.Any(NumberReader.IsNumber))
            return false;

        // Titles may be whole numbers too, as the tickers of Tokyo are.
        bool hasFraction = rows[index].Cells.Any(other => NumberReader.IsNumber(other) && !other.All(char.IsAsciiDigit));
        return hasFraction || (cell != "" && DateColumns.IsTitle(rows[index - 1][dates.Main]));
    }

    private static bool IsFollowedByDates(this DateColumns dates, IReadOnlyList<Row> rows, int first) =>
        rows.Skip(first + 1).Take(2).Count(row => DateReader.LooksLikeDate(row[dates.Main], titled: false))
        >= Math.Clamp(rows.Count - first - 1, 1, 2);

    /// <summary>Whether these columns begin in this row, and go on through evenly spaced dates in one direction.</summary>
    private static bool IsCalendar(this DateColumns dates, IReadOnlyList<Row> rows, int first)
    {
        if (first > 0 && NumberReader.IsNumber(rows[first - 1][dates.Main]) && dates.HasNumberBeside(rows[first - 1]))
            return false;
        var cells = rows.Skip(first).TakeWhile(row => row[dates.Main] is [>= '0' and <= '9', ..]).Select(dates.TextOf);
        return dates.AreEvenlySpaced(cells.Select(DateReader.DayFirst)) || dates.AreEvenlySpaced(cells.Select(YearFirst));

        static DateOnly? YearFirst(string cell) =>
            DateOnly.TryParseExact(cell, "yyMMdd", CultureInfo.InvariantCulture, DateTimeStyles.None, out var date) ? date : null;
    }

    private static bool AreEvenlySpaced(this DateColumns columns, IEnumerable<DateOnly?> all)
    {
        DateOnly?[] dates = [.. all.Distinct().Take(DatesToRecognise)];
        if (dates.Length < 3 || dates.Contains(null))
            return false;
        int[] gaps = [.. Frequency.Gaps([.. dates.Select(date => date!.Value)])];
        bool isOneWay = gaps.All(gap => gap > 0) || gaps.All(gap => gap < 0);
        gaps = Array.ConvertAll(gaps, Math.Abs);

        // Small whole prices beside a year and month must not pass for days, nor quarters for months.
        bool daysAreReal = columns.Day < 0 || gaps.Min() <= 7 || gaps.Max() <= gaps.Min() + 6;
        return isOneWay && daysAreReal && gaps.Max() <= 2 * gaps.Min() + SlackForHolidays;
    }
}
