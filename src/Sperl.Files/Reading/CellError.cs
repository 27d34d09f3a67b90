using System.Text.RegularExpressions;

namespace Sperl.Files;

/// <summary>What a spreadsheet shows in a cell that has no value, in a workbook or in text that was saved from one.</summary>
internal static partial class CellError
{
    /// <summary>Stands for a formula that was saved without its result.</summary>
    public const string Uncomputed = "#UNCOMPUTED!";

    public const string Unknown = "#ERROR!";

    public static bool Is(string cell) => cell is ['#', ..] && Code().IsMatch(cell);

    /// <summary>The fault and its remedy, to follow the cell's name.</summary>
    public static string Describe(string cell) =>
        cell == Uncomputed
            ? "is a formula that was never computed. Open the workbook in a spreadsheet and save it, or write the value."
            : $"is the error {Wording.Quote(cell)}. Correct the cell.";

    // Codes such as #NUM!, #DIV/0! and #NAME?, in any language, and the three that have no closing mark.
    [GeneratedRegex(@"^#(?:[¡¿]?\p{Lu}[\p{Lu}/0_]{2,}[!?]|N/A|NV|GETTING_DATA)(?: |$)")]
    private static partial Regex Code();
}
