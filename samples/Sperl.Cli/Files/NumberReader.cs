using System.Globalization;
using System.Text.RegularExpressions;

namespace Sperl.Cli;

/// <summary>
/// Reads numbers as people write them. Most say for themselves which mark is decimal. One such as 1,234 does not, and is settled
/// by the user's flag, then by the file's other numbers, then by the caller's default; failing those it is refused.
/// </summary>
/// <param name="path">For messages.</param>
/// <param name="given">The user's flag.</param>
/// <param name="allCells">The file's numbers. They are read only if needed.</param>
/// <param name="fallback">For a file whose numbers give no clue.</param>
internal sealed partial class NumberReader(string path, DecimalMark? given, IEnumerable<string> allCells, DecimalMark? fallback)
{
    private const int EnoughClues = 10_000;

    private DecimalMark? settled = given;

    public static bool IsMissing(string cell) =>
        cell.Length <= 8
        && cell.ToUpperInvariant()
            is ""
                or "."
                or "-"
                or "--"
                or "NULL"
                or "NA"
                or "N/A"
                or "#N/A"
                or "#N/A N/A"
                or "NAN"
                or "NONE"
                or "<NA>";

    public static bool IsNumber(string cell) => Readings(cell.TrimEnd('%')) != (null, null);

    public static bool IsAmbiguous(string cell) => Readings(cell) is ({ } point, { } comma) && point != comma;

    /// <summary>A number, or also a fraction or a percentage.</summary>
    public double ReadShare(string cell, int row, string what)
    {
        if (cell.EndsWith('%'))
            return Read(cell[..^1].TrimEnd(), row, what, cell) / 100;
        if (!cell.Contains('/') || cell.Split('/', StringSplitOptions.TrimEntries) is not [var above, var below])
            return Read(cell, row, what);
        double share = Read(above, row, what, cell) / Read(below, row, what, cell);
        return double.IsFinite(share)
            ? share
            : throw new InputException(path, row, $"{what} {InputException.Quote(cell)} divides by zero.");
    }

    public double Read(string cell, int row, string what, string? shown = null) =>
        Readings(cell) switch
        {
            ({ } point, { } comma) => point == comma || (settled ??= Settle(cell, row)) == DecimalMark.Point ? point : comma,
            var (point, comma) => point
                ?? comma
                ?? throw new InputException(path, row, $"{what} {InputException.Quote(shown ?? cell)} is not a number."),
        };

    /// <summary>The value if the point is decimal, and the value if the comma is.</summary>
    private static (double? Point, double? Comma) Readings(string cell)
    {
        // The common case, without a regular expression: a plain number whose point cannot be grouping thousands.
        int dot = cell.IndexOf('.');
        if ((dot < 0 || cell.Length - dot != 4 || cell[0] == '0') && Parse(cell) is { } plain)
            return (plain, dot < 0 ? plain : null);
        if (cell.Length > 100 || Dressed().Match(cell.Replace('−', '-')) is not { Success: true } match)
            return (null, null);

        string digits = match.Groups["digits"].Value,
            sign = match.Groups["minus"].Success ? "-" : "",
            power = match.Groups["power"].Value;
        double? With(char mark, string swapped) =>
            PointNumber().IsMatch(swapped)
                ? Parse(
                    sign
                        + string.Concat(digits.Where(letter => char.IsAsciiDigit(letter) || letter == mark)).Replace(',', '.')
                        + power
                )
                : null;
        return (
            With('.', digits),
            With(
                ',',
                string.Concat(
                    digits.Select(letter =>
                        letter switch
                        {
                            '.' => ',',
                            ',' => '.',
                            _ => letter,
                        }
                    )
                )
            )
        );
    }

    private static double? Parse(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? value
            : null;

    // A sign or accountant's brackets, and a currency on either side.
    [GeneratedRegex(
        """
            ^(?<minus>\((?=.*\)$))?(?:(?<minus>-)|\+)?(?:[A-Z]{0,2}\p{Sc}|[A-Z]{3})?\s?(?:(?<minus>-)|(?<minus>\((?=.*\)$)))?
            (?<digits>[.,]?[0-9](?:[0-9.,'’\s]*[0-9])?[.,]?)(?<power>[eE][-+]?[0-9]+)?\s?(?:\p{Sc}|[A-Z]{3})?(?(minus)\)?)$
            """,
        RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex Dressed();

    // Groups of three, or India's of two.
    [GeneratedRegex(@"^(?:[0-9]*|[1-9][0-9]{0,2}(?:[,'’\s][0-9]{3})+|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3})(?:\.[0-9]*)?$")]
    private static partial Regex PointNumber();

    private DecimalMark Settle(string cell, int row)
    {
        var clues = allCells
            .Select(Readings)
            .Where(reading => reading.Point is null != reading.Comma is null)
            .Take(EnoughClues)
            .Select(reading => reading.Point is null ? DecimalMark.Comma : DecimalMark.Point)
            .Distinct()
            .ToList();
        var (point, comma) = Readings(cell);
        return (
            clues switch
            {
                [] => fallback,
                [var only] => only,
                _ => null,
            }
        )
            ?? throw new InputException(
                path,
                row,
                $"{InputException.Quote(cell)} may be {point} or {comma}. Say which with --decimal point or --decimal comma."
            );
    }
}
