namespace Sperl.Files;

/// <summary>
/// Reads a column of dates. A time or offset is dropped and the date kept as written, so the machine's time zone has no say.
/// Whether the day or the month comes first is settled from the whole column.
/// </summary>
internal sealed class DateReader
{
    private readonly Table table;
    private readonly IReadOnlyList<(int Row, string Text)> cells;
    private readonly DateParts[] parts;

    private DateReader(Table table, IReadOnlyList<(int Row, string Text)> cells, CancellationToken cancellation)
    {
        this.table = table;
        this.cells = cells;
        parts = new DateParts[cells.Count];

        // Where year and month are written as a decimal, such as 1871.09, a spreadsheet shortens October to 1871.1.
        bool isDecimal = cells.Any(cell => cell.Text is [_, _, _, _, '.', '0', _]);
        var known = new Dictionary<string, DateParts>();
        for (int i = 0; i < parts.Length; i++)
        {
            cancellation.ThrowIfCancellationRequested();
            string text = isDecimal && cells[i].Text is [_, _, _, _, '.', '1'] ? $"{cells[i].Text}0" : cells[i].Text;
            if (!known.TryGetValue(text, out parts[i]))
                known[text] = parts[i] = DateParts.Of(text, titled: true) ?? throw Refuse(i, "is not a date.");
        }
    }

    /// <summary>Whether a cell has the shape of a date. A bare year, month, serial or Unix time counts only if titled.</summary>
    public static bool LooksLikeDate(string cell, bool titled) => DateParts.Of(cell, titled) is not null;

    /// <summary>A cell's date if the day comes before the month, or null.</summary>
    public static DateOnly? DayFirst(string cell) => DateParts.Of(cell, titled: true)?.Resolve(DateOrder.Dmy, pivot: 50);

    public static DateOnly[] Read(Table table, IReadOnlyList<(int Row, string Text)> cells, DateOrder? order, ReadContext context)
    {
        var reader = new DateReader(table, cells, context.Cancellation);
        string first = cells[0].Text;
        if (first.Length >= 9 && first.Length != 14 && first.All(char.IsAsciiDigit))
            context.Warn($"{table.Name}: read {first} as Unix time, which is {DayFirst(first):O} in UTC.");
        if (order is not null && !reader.parts.Any(date => date.MaySwap))
            context.Warn($"{table.Name}: PriceFileOptions.DateOrder has no effect, as these dates can be read in only one way.");
        return order is { } given ? reader.RequireAll(reader.InOrder(given)) : reader.InferOrder(context);
    }

    private static bool IsRegular(DateOnly[] dates)
    {
        int[] gaps = [.. Frequency.Gaps([.. dates.Distinct().Order()])];
        return gaps.Length == 0 || gaps.Max() <= 2 * gaps.Min() + 4;
    }

    private DateOnly[] InferOrder(ReadContext context)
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
            throw Refuse(
                ambiguous,
                "may have the day or the month first. Say which with PriceFileOptions.DateOrder = DateOrder.Dmy or PriceFileOptions.DateOrder = DateOrder.Mdy."
            );
        context.Warn(
            $"{table.Name}: read '{cells[ambiguous].Text}' with the {(isDayFirst ? "day" : "month")} first, "
                + "as only that spaces the dates evenly. PriceFileOptions.DateOrder says otherwise."
        );
        return RequireAll(isDayFirst ? dayFirst : monthFirst);
    }

    private DateOnly?[] InOrder(DateOrder order)
    {
        // A two-digit year goes in the century that keeps the history together.
        int Span(int pivot) => parts.Max(date => date.FullYear(pivot)) - parts.Min(date => date.FullYear(pivot));
        int pivot = Enumerable.Range(3, 5).Select(decade => 10 * decade).MinBy(Span);
        return Array.ConvertAll(parts, date => date.Resolve(order, pivot));
    }

    private DateOnly[] RequireAll(DateOnly?[] dates) =>
        [.. dates.Select((date, index) => date ?? throw Refuse(index, "is not a date in the calendar."))];

    private InputFileException Refuse(int index, string problem) =>
        table.Refuse(cells[index].Row, $"{Wording.Quote(cells[index].Text)} {problem}");
}
