namespace Sperl.Files;

/// <summary>
/// An investor's cash flows, as a table with a row for each period, oldest first. It is one column of amounts, with or without a
/// title, or has a column titled <c>amount</c> or <c>cash flow</c> among others. A withdrawal is negative.
/// </summary>
public sealed class CashFlowFile
{
    private static readonly FileLimit Limit = new(Megabytes: 100, MemoryPerByte: 15);
    private static readonly string[] AmountTitles = ["amount", "cash flow", "cash flows", "flow", "payment", "contribution"];
    private static readonly string[] PeriodTitles = ["period", "time", "t"];
    private static readonly string[] CalendarTitles = ["date", "year", "quarter", "month", "week", "age"];

    private readonly Table table;
    private readonly List<Row> rows = [];

    private CashFlowFile(InputFile input, ReadContext context)
    {
        table = Table.Find(input, Limit, context, "single column of amounts, and no column titled amount", Titled, OneColumn);
        using (var reader = table.ReadRest())
        {
            while (reader.Read())
            {
                if (reader.ToRow() is { HasHash: false } row)
                    rows.Add(row);
            }
        }
        if (rows.Count is 0 or > Require.LongestHorizon)
        {
            throw new InputFileException(
                $"{table.Name} has {rows.Count:N0} amounts, but needs from 1 to {Require.LongestHorizon:N0}."
            );
        }

        int column = table.Heading is [.., { Width: > 1 }] ? AmountColumn(context) : 0;
        var numbers = table.Numbers(rows.Select(row => row[column]).Where(NumberReader.IsNumber));
        var amounts = new double[rows.Count];
        foreach (var (period, row) in rows.Index())
        {
            table.RequireWidth(row, table.Heading is [.., var titles] ? titles.Width : 1);
            if (period > 0 && row.Number > rows[period - 1].Number + 1)
            {
                context.Warn(
                    $"{table.Name}: the line before row {row.Number} is no period. Write 0 for a period without a flow."
                );
            }
            amounts[period] =
                row[column] == ""
                    ? throw table.Refuse(row.Number, "the amount is empty. Write 0 for a period without a flow.")
                    : numbers.Read(row[column], row.Number, "the amount");
        }

        if (amounts.Length == 1)
            context.Warn($"{table.Name} has one amount, so the horizon is one period. Put each period on a row of its own.");
        if (
            table.Heading is [.., var header]
            && Table.Key(header[column]).StartsWith("withdraw", StringComparison.Ordinal)
            && amounts.Max() > 0
        )
        {
            context.Warn(
                $"{table.Name}: the positive amounts under {Wording.Quote(header[column])} are paid in. "
                    + "Write a withdrawal as negative."
            );
        }
        Amounts = amounts.AsReadOnly();
        Warnings = context.Finish(input);
    }

    /// <summary>Paid in at the end of each period, for <see cref="Portfolio.Investor.CashFlows"/>.</summary>
    public IReadOnlyList<double> Amounts { get; }

    /// <summary>What was left out, and what looks like a slip.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Reads a file.</summary>
    /// <exception cref="InputFileException">The file is at fault, or has two plausible readings.</exception>
    public static CashFlowFile Read(string path, ReadOptions? options = null, CancellationToken cancellation = default) =>
        ReadContext.Run(options, context => new CashFlowFile(InputFile.Of(path, Limit, context), context), cancellation);

    private static int? Titled(IReadOnlyList<Row> head) =>
        head.Index()
            .Where(row => !row.Item.HasHash && row.Item.Cells.Any(IsAmountTitle))
            .Select(row => (int?)row.Index + 1)
            .FirstOrDefault();

    private static int? OneColumn(IReadOnlyList<Row> head)
    {
        int first = head.TakeWhile(row => row.HasHash).Count();
        if (first == head.Count || head.Any(row => !row.HasHash && row.Width > 1))
            return null;
        if (NumberReader.IsNumber(head[first][0]))
            return 0;
        return HasSeparator(head[first][0]) || head[first][0].Any(char.IsAsciiDigit) ? null : first + 1;
    }

    private static bool IsAmountTitle(string title) =>
        !HasSeparator(title) && AmountTitles.Select(Table.Key).Contains(Table.Key(title));

    /// <summary>Such a title is the header of a wider table, whose rows could pass for single numbers.</summary>
    private static bool HasSeparator(string title) => title.AsSpan().ContainsAny(",;|\t");

    private int AmountColumn(ReadContext context)
    {
        var header = new Header(table);
        int column = header.Required(AmountTitles);
        int period = header.Optional(PeriodTitles);
        for (int i = 1; period >= 0 && i < rows.Count; i++)
        {
            if (
                long.TryParse(rows[i - 1][period], out long last)
                && long.TryParse(rows[i][period], out long next)
                && next != last + 1
            )
            {
                throw table.Refuse(rows[i].Number, $"period {next} follows {last}. Give every period a row, in order.");
            }
        }
        foreach (string title in CalendarTitles)
            header.Optional(title);
        header.WarnOfUnused(context);
        return column;
    }
}
