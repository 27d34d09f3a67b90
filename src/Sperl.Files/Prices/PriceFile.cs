using Sperl.Portfolio;

namespace Sperl.Files;

/// <summary>A history of prices or returns from a vendor's table or workbook, and what was used and guessed to get it.</summary>
public sealed class PriceFile
{
    private static readonly FileLimit Limit = new(Megabytes: 500, MemoryPerByte: 15);

    private PriceFile(InputFile input, PriceFileOptions options, ReadContext context)
    {
        var sheet = new PriceSheet(input, Limit, options, context);
        var choice = new AssetChoice(sheet);
        var panel = new PricePanel(sheet, choice);
        var checks = new PriceChecks(sheet, panel);
        foreach (var asset in panel.Assets)
        {
            sheet.ThrowIfCancelled();
            if (options.HoldsReturns)
                PriceChecks.CheckReturns(asset, options.Returns!.Value);
            else
                checks.CheckPrices(asset, isDeclared: options.Returns is not null);
        }
        RequireEnoughRows(sheet, panel);

        // Dropping a row lengthens the next period between prices, but not that of a return. So returns count all dates.
        DateOnly[] dates = Array.ConvertAll(panel.Common, date => panel.Dates[date]);
        double counted = Frequency.PerYear(options.HoldsReturns ? LongestCalendar(panel) : dates);
        PeriodsPerYear = options.PeriodsPerYear ?? counted;
        if (sheet.HasDates)
        {
            checks.WarnOfFrequency(counted, options.PeriodsPerYear);
            FirstDate = dates[0];
            LastDate = dates[^1];
        }
        if (!options.HoldsReturns)
        {
            panel.Assets.ForEach(checks.WarnOfJumps);
            checks.WarnOfGaps(dates);
        }

        var returnChecks = new ReturnChecks(sheet, panel, PeriodsPerYear);
        returnChecks.WarnOfImplausibleAssets(choice.Unused());
        returnChecks.WarnOfExcessReturns();
        if (panel.Rate is { } rate)
            returnChecks.CheckRate(rate);

        History = PanelHistory.Of(panel, options);
        Columns = [.. panel.Assets.Select(asset => asset.Column.Title)];
        DroppedRows = panel.Dates.Length - dates.Length;
        Warnings = context.Finish(input);
    }

    /// <summary>
    /// The dates on which every chosen asset has a value. Returns are compounded into an index that is 1 a period before the
    /// first. A file without dates gets made-up ones, from the year 2. It carries the riskless returns, if there are any.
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
        string?[] titles = [options?.DateColumn, options?.IdColumn, options?.ValueColumn, options?.RateColumn];
        if (titles.Any(title => title?.Trim() == ""))
            throw new ArgumentException("A column must be named by its title, or be null.", nameof(options));
        return options ?? new();
    }

    /// <summary>Tables side by side may date one month differently, so the union of their dates is no calendar.</summary>
    private static DateOnly[] LongestCalendar(PricePanel panel) =>
        panel
            .Assets.Select(asset => asset.Column.Table)
            .Distinct()
            .Select(table => panel.Dates.Intersect(table.Dates).ToArray())
            .MaxBy(dates => dates.Length)!;

    private static void RequireEnoughRows(PriceSheet sheet, PricePanel panel)
    {
        string? advice = panel.ShortHistories();
        if (panel.Common.Length < PricePanel.FewestRows)
        {
            advice ??= panel.Assets.Count > 1 ? "Choose fewer assets with PriceFileOptions.Assets." : "";
            if (panel.Assets is [{ Column.Rows: not null }, _, ..])
                advice += " If one asset has several names, give its identifier with PriceFileOptions.IdColumn.";
            var names = panel.Assets.Append(panel.Rate).OfType<AssetValues>().Select(asset => asset.Name);
            throw sheet.Source.Refuse(
                sheet.LastRow,
                $"too few rows: {panel.Common.Length} dates have a value for {Wording.List(names)}, "
                    + $"and at least {PricePanel.FewestRows} are needed. {advice}".TrimEnd()
            );
        }
        if (advice is not null)
            sheet.Warn(advice);
    }
}
