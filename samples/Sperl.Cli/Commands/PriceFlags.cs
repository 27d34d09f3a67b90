using System.CommandLine;
using System.Globalization;

namespace Sperl.Cli;

/// <summary>The flags that say which prices to read, and how.</summary>
internal sealed class PriceFlags
{
    private readonly Option<string> prices = Flag.Text("--prices", "Draw each period's returns from this file's rows", "FILE");
    private readonly Option<string> assets = Flag.Text("--assets", "Which of the file's assets; all by default", "A,B");
    private readonly Option<ReturnUnit?> returns = Flag.Choice<ReturnUnit>("--returns", "The file holds returns, in this unit");
    private readonly Option<string> from = Flag.Text("--from", "The first date to use, as 2015-06-30, 2015-06 or 2015", "DATE");
    private readonly Option<string> to = Flag.Text("--to", "The last date to use", "DATE");
    private readonly Option<DateOrder?> dateOrder = Flag.Choice<DateOrder>(
        "--date-order",
        "Day, month or year first, if the dates leave it open"
    );
    private readonly Option<string> dateColumn = Flag.Text("--date-column", "The column of dates", "NAME");
    private readonly Option<string> idColumn = Flag.Text(
        "--id-column",
        "The column that says which asset a row is about",
        "NAME"
    );
    private readonly Option<string> valueColumn = Flag.Text("--value-column", "The column of prices or returns", "NAME");
    private readonly Option<string> rateColumn = Flag.Text("--rate-column", "The column with each row's riskless return", "NAME");
    private readonly Option<bool> excessReturns = Flag.Switch(
        "--excess-returns",
        "The returns are already net of the riskless rate"
    );

    public IEnumerable<Option> All =>
        [prices, assets, returns, from, to, dateOrder, dateColumn, idColumn, valueColumn, rateColumn, excessReturns];

    public string? PathOf(Invocation call) => call.Get(prices);

    /// <summary>Reads the file and prints its warnings.</summary>
    /// <param name="call">The run.</param>
    /// <param name="rowsPerYear">How many of the file's rows make a year, if the user has said.</param>
    public PriceFile Read(Invocation call, double? rowsPerYear)
    {
        string[]? names = call.Get(assets)?.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        if (names is [])
            throw new InputException("--assets names no asset.");
        var reading = call.Reading;
        var options = new PriceFileOptions
        {
            Assets = names,
            Returns = call.Get(returns),
            From = SpanOf(call, from)?.First,
            To = SpanOf(call, to)?.Last,
            DateOrder = call.Get(dateOrder),
            DateColumn = TitleOf(call, dateColumn),
            IdColumn = TitleOf(call, idColumn),
            ValueColumn = TitleOf(call, valueColumn),
            RateColumn = TitleOf(call, rateColumn),
            ExcessReturns = call.Get(excessReturns),
            PeriodsPerYear = rowsPerYear,
            DecimalMark = reading.DecimalMark,
            Sheet = reading.Sheet,
        };
        var file = PriceFile.Read(PathOf(call)!, options, call.Cancellation);
        call.Warn(file.Warnings);
        return file;
    }

    private static string? TitleOf(Invocation call, Option<string> flag) =>
        call.Get(flag)?.Trim() is var title && title != "" ? title : throw new InputException($"{flag.Name} names no column.");

    /// <summary>The first and last day of the day, month or year that a flag names.</summary>
    private static (DateOnly First, DateOnly Last)? SpanOf(Invocation call, Option<string> flag)
    {
        if (call.Get(flag) is not { } text)
            return null;
        string dashed = text.Trim().Replace('/', '-').Replace('.', '-');
        DateOnly? As(params string[] formats) =>
            DateOnly.TryParseExact(dashed, formats, CultureInfo.InvariantCulture, DateTimeStyles.None, out var date)
                ? date
                : null;

        if (As("yyyy-M-d", "yyyyMMdd") is { } day)
            return (day, day);
        if (As("yyyy-M", "yyyyMM") is { } month)
            return (month, new(month.Year, month.Month, DateTime.DaysInMonth(month.Year, month.Month)));
        if (As("yyyy") is { } year)
            return (year, new(year.Year, 12, 31));
        throw new InputException(
            $"{flag.Name} must be a date such as 2015-06-30, 2015-06 or 2015, but is {InputException.Quote(text)}."
        );
    }
}
