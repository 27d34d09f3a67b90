using Sperl.Portfolio;

namespace Sperl.Files;

/// <summary>A history of prices or returns from a vendor's table or workbook, and what was used and guessed to get it.</summary>
public sealed class PriceFile
{
    private static readonly FileLimit Limit = new(Megabytes: 500, MemoryPerByte: 15);

    private PriceFile(InputFile input, PriceFileOptions options, ReadContext context)
    {
        var table = new PriceTable(input, Limit, options, context);
        var panel = new PricePanel(table, new PriceLayout(table, options).Choose(), options, context.Cancellation);
        var checks = new PriceChecks(table, panel);
        var unit = options.Returns == ReturnUnit.None ? null : options.Returns;
        foreach (var asset in panel.Assets)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            if (unit is null)
                checks.CheckPrices(asset, isDeclared: options.Returns is not null);
            else
                PriceChecks.CheckReturns(asset, unit.Value);
        }
        RequireEnoughRows(table, panel);

        // Dropping a row lengthens the next period between prices, but not that of a return. So returns count all dates.
        DateOnly[] dates = Array.ConvertAll(panel.Common, date => panel.Dates[date]);
        double counted = Frequency.PerYear(unit is null ? dates : panel.Dates);
        PeriodsPerYear = options.PeriodsPerYear ?? counted;
        if (table.DateColumns is not null)
        {
            checks.WarnOfFrequency(counted, options.PeriodsPerYear);
            FirstDate = dates[0];
            LastDate = dates[^1];
        }

        if (unit is null)
        {
            panel.Assets.ForEach(checks.WarnOfJumps);
            checks.WarnOfGaps(dates);
        }
        else
        {
            checks.WarnOfWrongUnit(unit.Value, PeriodsPerYear);
        }

        History = new([.. panel.Assets.Select(asset => asset.Name)], unit is null ? Prices(panel) : Compounded(panel));
        Columns = [.. panel.Assets.Select(asset => asset.Column.Title)];
        DroppedRows = panel.Dates.Length - dates.Length;
        Warnings = context.Finish(input);
    }

    /// <summary>
    /// The dates on which every chosen asset has a value. Returns are compounded into an index that is 1 a period before the
    /// first. A file without dates gets made-up ones, from the year 2.
    /// </summary>
    public PriceHistory History { get; }

    /// <summary>How many rows make a year: as given, or else as counted from the dates.</summary>
    public double PeriodsPerYear { get; }

    /// <summary>The title of each asset's column.</summary>
    public IReadOnlyList<string> Columns { get; }

    /// <summary>The date of the first row that was used; null if the file has no dates.</summary>
    public DateOnly? FirstDate { get; }

    /// <summary>The date of the last row that was used; null if the file has no dates.</summary>
    public DateOnly? LastDate { get; }

    /// <summary>How many dates were left out because some asset has no value then.</summary>
    public int DroppedRows { get; }

    /// <summary>What was guessed or left out, and what probably misleads.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Reads a file.</summary>
    /// <exception cref="InputFileException">The file is at fault, or has two plausible readings.</exception>
    public static PriceFile Read(string path, PriceFileOptions? options = null, CancellationToken cancellation = default) =>
        ReadContext.Run(
            options,
            context => new PriceFile(InputFile.Of(path, Limit, context), Checked(options), context),
            cancellation
        );

    /// <summary>Reads the rest of a stream.</summary>
    /// <exception cref="InputFileException">The stream is at fault, or has two plausible readings.</exception>
    public static PriceFile Read(Stream stream, PriceFileOptions? options = null, CancellationToken cancellation = default) =>
        ReadContext.Run(
            options,
            context => new PriceFile(InputFile.Of(stream, Limit, context), Checked(options), context),
            cancellation
        );

    /// <summary>The dates, frequency and columns that were used.</summary>
    public override string ToString()
    {
        string span = FirstDate is null ? "without dates" : $"from {FirstDate:O} to {LastDate:O}";
        return string.Create(
            System.Globalization.CultureInfo.InvariantCulture,
            $"{History.Dates.Count - 1:N0} returns {span}, {PeriodsPerYear} "
                + $"a year, from the columns {Wording.List(Columns.Distinct())}. "
                + $"Dropped for a missing value: {DroppedRows:N0} {(DroppedRows == 1 ? "row" : "rows")}."
        );
    }

    private static PriceFileOptions Checked(PriceFileOptions? options)
    {
        if (options?.PeriodsPerYear is { } perYear && !(perYear > 0 && double.IsFinite(perYear)))
            throw new ArgumentException($"PeriodsPerYear must be positive and finite, but is {perYear}.", nameof(options));
        if (options?.Assets is { Count: 0 })
            throw new ArgumentException("Assets must name an asset, or be null for all of them.", nameof(options));
        return options ?? new();
    }

    private static void RequireEnoughRows(PriceTable table, PricePanel panel)
    {
        string? advice = panel.ShortHistories();
        if (panel.Common.Length < PricePanel.FewestRows)
        {
            advice ??= panel.Assets.Count > 1 ? "Choose fewer assets with PriceFileOptions.Assets." : "";
            throw table.Source.Refuse(
                table.Rows[^1].Number,
                $"too few rows: {panel.Common.Length} "
                    + $"dates have a value for {Wording.List(panel.Assets.Select(asset => asset.Name))}, "
                    + $"and at least {PricePanel.FewestRows} are needed. {advice}".TrimEnd()
            );
        }
        if (advice is not null)
            table.Warn(advice);
    }

    private static IEnumerable<(DateOnly, Vec)> Prices(PricePanel panel) =>
        panel.Common.Select(date => (panel.Dates[date], Vec.Of([.. panel.Assets.Select(asset => asset.Values[date])])));

    private static IEnumerable<(DateOnly, Vec)> Compounded(PricePanel panel)
    {
        double[] index = [.. panel.Assets.Select(_ => 1.0)];
        yield return (PeriodBefore(panel.Dates, panel.Common[0]), Vec.Of(index));
        foreach (int date in panel.Common)
        {
            for (int i = 0; i < index.Length; i++)
            {
                index[i] *= 1 + panel.Assets[i].Values[date];
                if (!double.IsNormal(index[i]))
                {
                    throw panel
                        .Assets[i]
                        .Refuse(date, ", and by then its returns compound beyond any number. Is PriceFileOptions.Returns right?");
                }
            }
            yield return (panel.Dates[date], Vec.Of(index));
        }
    }

    private static DateOnly PeriodBefore(DateOnly[] dates, int index)
    {
        if (index > 0)
            return dates[index - 1];

        // A month or more is stepped back by the calendar, so that the date falls in the month before and no earlier.
        const double DaysInMonth = 30.44;
        const int ShortestMonthlyGap = 26;
        int days = Math.Min(Frequency.MedianGap(dates), dates[0].DayNumber);
        int months = (int)Math.Round(days / DaysInMonth);
        return days >= ShortestMonthlyGap && dates[0].Year > 1 + months / 12
            ? dates[0].AddMonths(-months)
            : dates[0].AddDays(-days);
    }
}
