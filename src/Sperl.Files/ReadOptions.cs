namespace Sperl.Files;

/// <summary>Settles what a table leaves open. One that does not apply to the file gives a warning.</summary>
public record ReadOptions
{
    /// <summary>How to read a number such as 1,234, if the file's other numbers do not tell.</summary>
    public DecimalMark? DecimalMark { get; init; }

    /// <summary>Which sheet of a workbook to read. By default it is the first that holds such a table.</summary>
    public string? Sheet { get; init; }
}

/// <summary>What stands between the whole part of a number and its fraction.</summary>
public enum DecimalMark
{
    /// <summary>1,234.5</summary>
    Point,

    /// <summary>1.234,5</summary>
    Comma,
}
