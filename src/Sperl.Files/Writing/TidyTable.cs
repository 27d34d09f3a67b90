using System.Globalization;
using System.Text;
using CsvHelper;

namespace Sperl.Files;

/// <summary>
/// A table with one observation to a row and one variable to a column, for a spreadsheet, R or pandas. Its rows are made as they
/// are written, so a large one needs no memory.
/// </summary>
public sealed partial class TidyTable
{
    /// <summary>The titles, then the rows.</summary>
    private readonly IEnumerable<IReadOnlyList<object?>> lines;

    /// <summary>A table of your own. Numbers are written in full, with a decimal point, and null leaves a cell empty.</summary>
    public TidyTable(IReadOnlyList<string> titles, IEnumerable<IReadOnlyList<object?>> rows)
    {
        ArgumentNullException.ThrowIfNull(titles);
        ArgumentNullException.ThrowIfNull(rows);
        lines = rows.Prepend(titles);
    }

    private TidyTable(IEnumerable<IReadOnlyList<object?>> lines) => this.lines = lines;

    /// <summary>Writes it as CSV. A failure leaves an earlier file whole.</summary>
    public void Save(string path, CancellationToken cancellation = default) =>
        AtomicFile.Write(path, stream => Write(stream, cancellation));

    /// <summary>Writes it as CSV in UTF-8, and leaves the stream open.</summary>
    public void Write(Stream stream, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(stream);

        // The byte-order mark is for Excel, which otherwise garbles names in other scripts.
        using var csv = CsvWriter.Create(stream, new CsvWriterOptions { WriteByteOrderMark = true }, leaveOpen: true);
        IReadOnlyList<object?>? titles = null;
        foreach (var row in lines)
        {
            cancellation.ThrowIfCancellationRequested();
            titles ??= row;
            if (row.Count != titles.Count)
                throw new SperlException($"A row has {row.Count} cells, but the columns are {string.Join(", ", titles)}.");
            foreach (object? cell in row)
                csv.WriteField(Text(cell));
            csv.EndRecord();
        }
    }

    private static string Text(object? cell) =>
        cell switch
        {
            null => "",
            double number when double.IsInfinity(number) => number > 0 ? "Inf" : "-Inf",
            DateOnly date => date.ToString("O", CultureInfo.InvariantCulture),
            IFormattable value when cell.GetType().IsPrimitive && cell is not char => value.ToString(
                null,
                CultureInfo.InvariantCulture
            ),
            _ => Escaped(Convert.ToString(cell, CultureInfo.InvariantCulture) ?? ""),
        };

    /// <summary>
    /// Spells out control characters, which a terminal would obey, and puts an apostrophe before text that a spreadsheet would
    /// run as a formula. A plain number needs none.
    /// </summary>
    private static string Escaped(string name)
    {
        if (name.Any(IsControl))
        {
            var spelled = new StringBuilder();
            foreach (char letter in name)
                spelled.Append(IsControl(letter) ? $"\\u{(int)letter:X4}" : letter);
            name = spelled.ToString();
        }

        bool isFormula =
            name is ['=' or '+' or '-' or '@', ..]
            && !(
                double.TryParse(name, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
                && double.IsFinite(number)
            );
        return isFormula ? $"'{name}" : name;
    }

    // With the separators of lines and paragraphs, and the marks that reverse the direction of text.
    private static bool IsControl(char letter) => char.IsControl(letter) || letter is >= '\u2028' and <= '\u202E';
}
