using System.Text.RegularExpressions;

namespace Sperl.Files;

/// <summary>Dates and numbers with only spaces between them, as in Kenneth French's text files or a printed data frame.</summary>
internal static partial class SpacedText
{
    private const int LinesToRecognise = 200;

    /// <summary>The same table with tabs, line for line. Null if the file is not such a table.</summary>
    public static InputFile? WithTabs(InputFile file, FileLimit limit, ReadContext context)
    {
        if (file.IsWorkbook)
            return null;
        var encoding = TextEncoding.Of(file, context);
        using var head = TextEncoding.Reader(file, encoding);
        var filled = LinesOf(head).Take(LinesToRecognise).Select(Words).Where(words => words.Length > 0).ToList();
        var data = filled.FindAll(IsData);
        if (2 * data.Count <= filled.Count)
            return null;

        int width = data.Max(words => words.Length);
        using var reader = TextEncoding.Reader(file, encoding);
        var bytes = new MemoryStream();
        using var text = new StreamWriter(bytes, leaveOpen: true);
        foreach (var (index, line) in LinesOf(reader).Index())
        {
            context.Cancellation.ThrowIfCancellationRequested();
            string[] words = Words(line);
            if (IsData(words) && words.Length < width)
            {
                string problem = $"has {words.Length} of {width} cells, and spaces do not show which is missing. Write NA there.";
                throw new InputFileException(file.Name, index + 1, $"{Wording.Quote(line.Trim())} {problem}");
            }
            text.WriteLine(string.Join('\t', IsData(words) || words.Length == width ? words : TitlesOf(line, width)));
        }
        text.Flush();
        limit.CheckBuffered(file.Name, bytes.Length);
        return InputFile.InMemory(file.Name, bytes, context.Cancellation);
    }

    private static IEnumerable<string> LinesOf(TextReader reader)
    {
        while (reader.ReadLine() is { } line)
            yield return line;
    }

    private static string[] Words(string line) => line.Split(' ', StringSplitOptions.RemoveEmptyEntries);

    private static bool IsData(string[] words) =>
        words is [var first, var second, ..]
        && !first.AsSpan().ContainsAny(",\t")
        && !CompactTimeAndComma().IsMatch(second)
        && DateReader.LooksLikeDate(first, titled: true)
        && words.Skip(1).All(word => NumberReader.IsNumber(word) || NumberReader.IsMissing(word) || TimeOfDay().IsMatch(word));

    /// <summary>A title may hold single spaces, and the dates may have none. Any other line is one cell.</summary>
    private static string[] TitlesOf(string line, int width)
    {
        foreach (string[] titles in new[] { WideGap().Split(line.Trim()), Words(line) })
        {
            if (titles.Length == width)
                return titles;
            if (titles.Length == width - 1)
                return ["", .. titles];
        }
        return [line];
    }

    [GeneratedRegex(" {2,}")]
    private static partial Regex WideGap();

    [GeneratedRegex("^[0-9]{1,2}(?::[0-9]{2}){1,2}$")]
    private static partial Regex TimeOfDay();

    // 20240102 170000,99 is a date, a time and a price, and not a price with a decimal comma.
    [GeneratedRegex("^[0-2][0-9][0-5][0-9]00,")]
    private static partial Regex CompactTimeAndComma();
}
