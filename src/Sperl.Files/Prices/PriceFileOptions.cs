namespace Sperl.Files;

/// <summary>Chooses from a price file, and settles what it leaves open.</summary>
public sealed record PriceFileOptions : ReadOptions
{
    /// <summary>Which assets or columns to use, in this order. By default it is every asset.</summary>
    public IReadOnlyList<string>? Assets { get; init; }

    /// <summary>
    /// Whether the file holds returns, and in which unit. By default it must look like prices.
    /// </summary>
    public ReturnUnit? Returns { get; init; }

    /// <summary>The first date to use.</summary>
    public DateOnly? From { get; init; }

    /// <summary>The last date to use.</summary>
    public DateOnly? To { get; init; }

    /// <summary>How to read 01/02/2024, if the other dates do not tell.</summary>
    public DateOrder? DateOrder { get; init; }

    /// <summary>How many rows make a year. A file without dates needs it.</summary>
    public double? PeriodsPerYear { get; init; }

    /// <summary>The title of the column of dates, if the file has several or an unusual one.</summary>
    public string? DateColumn { get; init; }

    /// <summary>In a table with a row for each date and asset, the title of the column that says which asset.</summary>
    public string? IdColumn { get; init; }

    /// <summary>The title of the column with an asset's price or return, if each asset has several columns.</summary>
    public string? ValueColumn { get; init; }

    /// <summary>
    /// The title of the column with the riskless return of each row. It is in the unit of <see cref="Returns"/>; beside prices it
    /// is a fraction, or has a % sign. It is no asset.
    /// </summary>
    public string? RateColumn { get; init; }

    /// <summary>Whether the assets' returns are already net of the riskless rate, as Kenneth French's factors are.</summary>
    public bool ExcessReturns { get; init; }

    internal bool HoldsReturns => Returns is not (null or ReturnUnit.None);
}

/// <summary>How a file writes a gain of 5 %.</summary>
public enum ReturnUnit
{
    /// <summary>As 5.</summary>
    Percent,

    /// <summary>As 0.05.</summary>
    Fraction,

    /// <summary>As 1.05.</summary>
    Gross,

    /// <summary>Not at all: the file holds prices, however much they look like returns.</summary>
    None,
}

/// <summary>Which part of a date comes first.</summary>
public enum DateOrder
{
    /// <summary>Day, month, year.</summary>
    Dmy,

    /// <summary>Month, day, year.</summary>
    Mdy,

    /// <summary>Year, month, day, for a year of two digits.</summary>
    Ymd,
}
