using System.Buffers.Text;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Sperl.Files;

/// <summary>
/// Reads numbers as people write them. Most parse with only one decimal mark. One such as 1,234 is ambiguous, and is settled
/// by the user's option, then by the file's other numbers, then by the caller's default; failing those it is refused.
/// </summary>
/// <param name="path">For messages.</param>
/// <param name="given">The user's option.</param>
/// <param name="allCells">The file's numbers. They are read only if needed.</param>
/// <param name="mayAssumePoint">Asked if the file's numbers give no clue.</param>
internal sealed partial class NumberReader(
    string path,
    DecimalMark? given,
    IEnumerable<string> allCells,
    Func<bool> mayAssumePoint
)
{
    // Bounds on the work that one ambiguous or hostile cell can cause, by judgement.
    private const int MostCellsInspected = 10_000;
    private const int LongestNumber = 100;

    private static readonly HashSet<string> MissingMarks = new(
        ["", ".", "-", "--", "null", "NA", "N/A", "#N/A", "#N/A N/A", "#NV", "n.a.", "ND", "NaN", "None", "<NA>"],
        StringComparer.OrdinalIgnoreCase
    );

    private DecimalMark? settled = given;

    public static bool IsMissing(string cell) => cell is not [>= '0' and <= '9', ..] && MissingMarks.Contains(cell);

    public static bool IsNumber(string cell) => ParseBothWays(cell.TrimEnd('%').TrimEnd()) != (null, null);

    /// <summary>Whether a cell is meant as a number, though its formula may not have been computed.</summary>
    public static bool IsNumberOrFormula(string cell) => IsNumber(cell) || cell == CellError.Uncomputed;

    public static bool IsAmbiguous(string cell) => ParseBothWays(cell) is ({ } point, { } comma) && point != comma;

    /// <summary>−∞ as Python, R, Julia and people write it.</summary>
    public static bool IsMinusInfinity(string cell) =>
        cell is ['-' or '−', .. var rest] && rest.Trim().ToUpperInvariant() is "INF" or "INFINITY" or "∞";

    /// <summary>A number, or also a fraction or a percentage.</summary>
    public double ReadShare(string cell, int row, string what)
    {
        if (cell.EndsWith('%'))
            return Read(cell[..^1].TrimEnd(), row, what, cell) / 100;
        if (!cell.Contains('/') || cell.Split('/', StringSplitOptions.TrimEntries) is not [var above, var below])
            return Read(cell, row, what);
        double share = Read(above, row, what, cell) / Read(below, row, what, cell);
        if (!double.IsFinite(share))
            throw new InputFileException(path, row, $"{what} {Wording.Quote(cell)} divides by zero.");
        return share;
    }

    /// <summary>The same for a cell of a large table, without making a string of a plain number. Null if it is empty.</summary>
    public double? ReadShare(ReadOnlySpan<byte> cell, int row, string what, bool mayBeMinusInfinity = false)
    {
        bool mayGroupThousands = settled != DecimalMark.Point && cell is [.., (byte)'.', _, _, _];
        bool isPlain =
            Utf8Parser.TryParse(cell, out double plain, out int length) && length == cell.Length && double.IsFinite(plain);
        if (isPlain && !mayGroupThousands)
            return plain;

        string text = Encoding.UTF8.GetString(cell).Trim();
        if (mayBeMinusInfinity && IsMinusInfinity(text))
            return double.NegativeInfinity;
        return text == "" ? null : ReadShare(text, row, what);
    }

    public double Read(string cell, int row, string what, string? shown = null) =>
        TryRead(cell, row) ?? throw new InputFileException(path, row, $"{what} {Wording.Quote(shown ?? cell)} is not a number.");

    /// <summary>Null if the cell is no number.</summary>
    public double? TryRead(string cell, int row)
    {
        if (settled == DecimalMark.Point && Parse(cell) is { } plain)
            return plain;
        var (point, comma) = ParseBothWays(cell);
        if (point is null || comma is null || point == comma)
            return point ?? comma;
        settled ??= Settle(cell, row);
        return settled == DecimalMark.Point ? point : comma;
    }

    /// <summary>The value if the point is decimal, and the value if the comma is.</summary>
    private static (double? Point, double? Comma) ParseBothWays(string cell)
    {
        // The common cases, without a regular expression: a plain number with either mark.
        if (Parse(cell) is { } withPoint)
            return (withPoint, cell.Contains('.') ? AsThousands(cell, '.') : withPoint);
        if (cell.Contains(',') && Parse(cell.Replace(',', '.')) is { } withComma)
            return (AsThousands(cell, ','), withComma);

        var match = cell.Length <= LongestNumber ? FormattedNumber().Match(cell.Replace('−', '-')) : Match.Empty;
        if (!match.Success)
            return (null, null);
        string digits = match.Groups["digits"].Value;
        string swapped = digits.Replace('.', '_').Replace(',', '.').Replace('_', ',');
        return (WithPoint(digits), WithPoint(swapped));

        double? WithPoint(string number)
        {
            string bare = string.Concat(number.Where(letter => char.IsAsciiDigit(letter) || letter == '.'));
            string sign = match.Groups["minus"].Success ? "-" : "";
            return PointNumber().IsMatch(number) ? Parse(sign + bare + match.Groups["power"].Value) : null;
        }
    }

    /// <summary>The value of a number such as 12,345 if its one mark groups thousands, and null if it cannot.</summary>
    private static double? AsThousands(string cell, char mark)
    {
        var digits = cell.AsSpan().TrimStart("+-");
        bool fits = digits.Length is >= 5 and <= 7 && digits[0] != '0' && digits[^4] == mark && !digits.ContainsAny('e', 'E');
        return fits ? Parse(cell.Remove(cell.Length - 4, 1)) : null;
    }

    private static double? Parse(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? value
            : null;

    // A sign before or after, or accountant's brackets, and a currency on either side.
    [GeneratedRegex(
        """
            ^(?<minus>\((?=.*\)$))?(?:(?<minus>-)|\+)?(?:[A-Z]{0,2}\p{Sc}|[A-Z]{3})?\s?(?:(?<minus>-)|(?<minus>\((?=.*\)$)))?
            (?<digits>[.,]?[0-9](?:[0-9.,'’\s]*[0-9])?[.,]?)(?<power>[eE][-+]?[0-9]+)?(?(minus)|(?<minus>-)?)\s?(?:\p{Sc}|[A-Z]{3})?(?(minus)\)?)$
            """,
        RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex FormattedNumber();

    // Groups of three, or India's of two.
    [GeneratedRegex(@"^(?:[0-9]*|[1-9][0-9]{0,2}(?:[,'’\s][0-9]{3})+|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3})(?:\.[0-9]*)?$")]
    private static partial Regex PointNumber();

    private DecimalMark Settle(string cell, int row)
    {
        var clues = allCells
            .Select(ParseBothWays)
            .Where(reading => reading.Point.HasValue != reading.Comma.HasValue)
            .Take(MostCellsInspected)
            .Select(reading => reading.Point.HasValue ? DecimalMark.Point : DecimalMark.Comma)
            .Distinct()
            .ToList();
        if (clues is [var only])
            return only;
        if (clues is [] && mayAssumePoint())
            return DecimalMark.Point;
        var (point, comma) = ParseBothWays(cell);
        throw new InputFileException(
            path,
            row,
            $"{Wording.Quote(cell)} may be {point} or {comma}. "
                + "Say which with ReadOptions.DecimalMark = DecimalMark.Point or ReadOptions.DecimalMark = DecimalMark.Comma."
        );
    }
}
