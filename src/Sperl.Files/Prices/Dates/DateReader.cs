namespace Sperl.Files;

/// <summary>
/// Reads a column of dates. A time or offset is dropped and the date kept as written, so the machine's time zone has no say.
/// Whether the day, the month or the year comes first is settled from the whole column.
/// </summary>
internal sealed class DateReader
{
    private const int MiddleOfCentury = 50;

    private readonly Table table;
    private readonly IReadOnlyList<(int Row, string Text)> cells;
    private readonly ReadContext context;
    private readonly DateParts[] parts;

    private DateReader(
        Table table,
        string title,
        IReadOnlyList<(int Row, string Text)> cells,
        Dictionary<string, DateParts> known,
        ReadContext context
    )
    {
        this.table = table;
        this.cells = cells;
        this.context = context;
        parts = new DateParts[cells.Count];
        var spelled = DateCodes.Speller(title, [.. cells.Select(cell => cell.Text)], Warn);
        for (int i = 0; i < parts.Length; i++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            string text = spelled(cells[i].Text);
            if (known.TryGetValue(text, out parts[i]))
                continue;
            known[text] = parts[i] = DateParts.Of(text, titled: true)
                ?? throw Refuse(i, text == CellError.Uncomputed ? CellError.Describe(text) : "is not a date.");
        }
    }

    /// <summary>Whether a cell has the shape of a date. A bare year, month, serial or Unix time counts only if titled.</summary>
    public static bool LooksLikeDate(string cell, bool titled) => DateParts.Of(cell, titled) is not null;

    /// <summary>Whether a cell is a day of the calendar, in some order of its parts.</summary>
    public static bool IsInCalendar(string cell) =>
        DateParts.Of(cell, titled: true) is { } date
        && Enum.GetValues<DateOrder>().Any(order => date.In(order).Resolve(MiddleOfCentury) is not null);

    /// <summary>A cell's date if the day comes before the month, or null.</summary>
    public static DateOnly? DayFirst(string cell) => DateParts.Of(cell, titled: true)?.Resolve(MiddleOfCentury);

    /// <param name="table">For messages.</param>
    /// <param name="title">The column's, which may state the form of its dates.</param>
    /// <param name="cells">Each with its row's number.</param>
    /// <param name="given">The user's order.</param>
    /// <param name="known">The texts that have been parsed. Tables side by side share most of theirs.</param>
    /// <param name="context">For warnings.</param>
    public static DateOnly[] Read(
        Table table,
        string title,
        IReadOnlyList<(int Row, string Text)> cells,
        DateOrder? given,
        Dictionary<string, DateParts> known,
        ReadContext context
    )
    {
        var reader = new DateReader(table, title, cells, known, context);
        string first = cells[0].Text;
        if (first.Length >= 9 && first.Length != 14 && first.All(char.IsAsciiDigit))
            reader.Warn($"read {first} as Unix time, which is {DayFirst(first):O} in UTC.");
        if (given is { } order && reader.IsOpenTo(order))
            return reader.RequireAll(reader.InOrder(order));
        if (given is not null)
            reader.Warn($"PriceFileOptions.DateOrder has no effect on dates such as {Wording.Quote(first)}.");

        // A spreadsheet may have rewritten the dates under a title that states their order.
        if (DateCodes.OrderIn(title) is { } stated && reader.IsOpenTo(stated) && !reader.InOrder(stated).Contains(null))
            return reader.RequireAll(reader.InOrder(stated));
        return reader.IsYearFirst() ? reader.RequireAll(reader.InOrder(DateOrder.Ymd)) : reader.DayOrMonthFirst();
    }

    private static bool IsRegular(DateOnly[] dates)
    {
        int[] gaps = [.. Frequency.Gaps([.. dates.Distinct().Order()])];
        return gaps.Length == 0 || gaps.Max() <= 2 * gaps.Min() + 4;
    }

    /// <summary>How often the dates step against their main direction, as sorted ones do if they are misread.</summary>
    private static int Reversals(DateOnly?[] dates)
    {
        int[] gaps = [.. Frequency.Gaps([.. dates.OfType<DateOnly>()])];
        return Math.Min(gaps.Count(gap => gap < 0), gaps.Count(gap => gap > 0));
    }

    private bool IsOpenTo(DateOrder order) => parts.Any(date => order == DateOrder.Ymd ? date.MayBeYearFirst : date.MaySwap);

    /// <summary>Of 21-01-04 and 210104. The first is mostly written with the year last, so that is its default.</summary>
    private bool IsYearFirst()
    {
        if (!parts.All(date => date.MayBeYearFirst))
            return false;
        int? ReversalsIn(DateOrder order) =>
            InOrder(order) is var dates && dates.Count(date => date is null) <= DateCodes.MostFaults * dates.Length
                ? Reversals(dates)
                : null;
        int? yearLast = new[] { ReversalsIn(DateOrder.Dmy), ReversalsIn(DateOrder.Mdy) }.Min();
        if (ReversalsIn(DateOrder.Ymd) is not { } yearFirst || 2 * yearLast < yearFirst)
            return false;

        string first = Wording.Quote(cells[0].Text);
        if (yearLast is null || 2 * yearFirst < yearLast)
        {
            Warn($"read {first} with the year first. PriceFileOptions.DateOrder says otherwise.");
            return true;
        }
        const string SayYearFirst = "PriceFileOptions.DateOrder = DateOrder.Ymd";
        if (DateCodes.IsShortNumber(cells[0].Text))
            throw Refuse(0, $"may have the year first or last. Say which, as with {SayYearFirst}.");
        Warn($"read {first} with the year last. If it comes first, say so with {SayYearFirst}.");
        return false;
    }

    private DateOnly[] DayOrMonthFirst()
    {
        var dayFirst = InOrder(DateOrder.Dmy);
        var monthFirst = InOrder(DateOrder.Mdy);
        RequireAll([.. dayFirst.Zip(monthFirst, (one, other) => one ?? other)]);
        int notDayFirst = Array.IndexOf(dayFirst, null);
        int notMonthFirst = Array.IndexOf(monthFirst, null);
        if (notDayFirst >= 0 && notMonthFirst >= 0)
        {
            var (row, text) = cells[notMonthFirst];
            throw Refuse(notDayFirst, $"has the month first, but '{text}' in row {row} has the day first.");
        }

        int ambiguous = Enumerable.Range(0, parts.Length).FirstOrDefault(index => dayFirst[index] != monthFirst[index], -1);
        if (notDayFirst >= 0 || notMonthFirst >= 0 || ambiguous < 0)
            return RequireAll(notDayFirst < 0 ? dayFirst : monthFirst);

        // Nobody puts the month first between dots. Otherwise only one reading may space the dates evenly.
        if (cells[ambiguous].Text.Split(' ')[0].Contains('.'))
            return RequireAll(dayFirst);
        bool isDayFirst = IsRegular(RequireAll(dayFirst));
        if (isDayFirst == IsRegular(RequireAll(monthFirst)))
        {
            throw Refuse(
                ambiguous,
                "may have the day or the month first. "
                    + "Say which with PriceFileOptions.DateOrder = DateOrder.Dmy or PriceFileOptions.DateOrder = DateOrder.Mdy."
            );
        }
        Warn(
            $"read '{cells[ambiguous].Text}' with the {(isDayFirst ? "day" : "month")} first, "
                + "as only that spaces the dates evenly. PriceFileOptions.DateOrder says otherwise."
        );
        return RequireAll(isDayFirst ? dayFirst : monthFirst);
    }

    private DateOnly?[] InOrder(DateOrder order)
    {
        // A two-digit year goes in the century that keeps the history together.
        var ordered = Array.ConvertAll(parts, date => date.In(order));
        int Span(int pivot) => ordered.Max(date => date.FullYear(pivot)) - ordered.Min(date => date.FullYear(pivot));
        int pivot = Enumerable.Range(3, 5).Select(decade => 10 * decade).MinBy(Span);
        return Array.ConvertAll(ordered, date => date.Resolve(pivot));
    }

    private void Warn(string warning) => context.Warn($"{table.Name}: {warning}");

    private DateOnly[] RequireAll(DateOnly?[] dates) =>
        [.. dates.Select((date, index) => date ?? throw Refuse(index, "is not a date in the calendar."))];

    private InputFileException Refuse(int index, string problem) =>
        table.Refuse(cells[index].Row, $"{Wording.Quote(cells[index].Text)} {problem}");
}
