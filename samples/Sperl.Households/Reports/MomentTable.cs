using System.Globalization;
using Microsoft.VisualBasic.FileIO;

namespace Sperl.Households;

/// <summary>Reads a CSV table with the columns time, savings and standardError, in any order.</summary>
internal static class MomentTable
{
    private static readonly string[] Titles = ["time", "savings", "standardError"];

    public static SavingsMoment[] Read(string path, int horizon)
    {
        using var parser = new TextFieldParser(new StringReader(File.ReadAllText(path))) { CommentTokens = ["#"] };
        parser.SetDelimiters(",", ";", "\t");
        string[] header = NextRow(parser, path) ?? [];
        int[] columns = Array.ConvertAll(Titles, title =>
            Array.FindIndex(header, cell => Plain(cell).Equals(title, StringComparison.OrdinalIgnoreCase))
        );
        if (columns.Contains(-1))
        {
            throw new SperlException(
                $"{path} needs the columns {string.Join(", ", Titles)}, and has {string.Join(", ", header)}."
            );
        }

        var moments = new List<SavingsMoment>();
        while (NextRow(parser, path) is { } row)
        {
            if (row.All(string.IsNullOrEmpty))
                continue;
            SperlException Refuse(string fault) => new($"{path}, row '{string.Join(",", row)}': {fault}");
            double Number(int column) =>
                double.TryParse(row[columns[column]], NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
                && double.IsFinite(number)
                    ? number
                    : throw Refuse($"its {Titles[column]} is not a number.");

            if (row.Length != header.Length)
                throw Refuse($"it has {row.Length} cells under {header.Length} titles. Write decimals with a point.");
            var (time, savings, error) = (Number(0), Number(1), Number(2));
            if (!double.IsInteger(time) || time < 0 || time >= horizon)
                throw Refuse($"its time must be a whole number from 0 to {horizon - 1}.");
            moments.Add(error > 0 ? new((int)time, savings, error) : throw Refuse("its standardError must be above 0."));
        }
        return moments.Count > 0 ? [.. moments] : throw new SperlException($"{path} has no moments.");
    }

    private static string Plain(string title) => string.Concat(title.Where(char.IsLetter));

    private static string[]? NextRow(TextFieldParser parser, string path)
    {
        try
        {
            return parser.ReadFields();
        }
        catch (MalformedLineException failure)
        {
            throw new SperlException($"{path}, line {failure.LineNumber}: a quotation mark is out of place.", failure);
        }
    }
}
