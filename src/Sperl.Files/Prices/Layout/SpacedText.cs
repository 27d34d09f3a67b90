using System.Text.RegularExpressions;

namespace Sperl.Files;

/// <summary>Columns with only spaces between them, as in Kenneth French's text files, NumPy's, or a printed data frame.</summary>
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
        Predicate<string[]> isData = 2 * filled.Count(IsDated) > filled.Count ? IsDated : IsUndated;
        var data = filled.FindAll(isData);

        // One column of numbers such as 1 234,5 has spaces too.
        if (2 * data.Count <= filled.Count || (!data.Any(IsDated) && data.All(IsOneNumber)))
            return null;

        int width = data.Max(words => words.Length);
        bool mayLackFirstTitle = data.All(words => IsDateOrRowNumber(words[0]));
        using var reader = TextEncoding.Reader(file, encoding);
        var bytes = new MemoryStream();
        using var text = new StreamWriter(bytes, leaveOpen: true);
        foreach (var (index, line) in LinesOf(reader).Index())
        {
            context.Cancellation.ThrowIfCancellationRequested();
            string[] words = Words(line);
            if (isData(words) && words.Length < width)
            {
                string problem = $"has {words.Length} of {width} cells, and spaces do not show which is missing. Write NA there.";
                throw new InputFileException(file.Name, index + 1, $"{Wording.Quote(line.Trim())} {problem}");
            }
            text.WriteLine(string.Join('\t', isData(words) ? words : TitlesOf(line, width, mayLackFirstTitle)));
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

    /// <summary>R puts names and dates in quotation marks.</summary>
    private static string[] Words(string line) =>
        line.Contains('"')
            ? [.. QuotedWord().Matches(line).Select(word => word.Groups["text"].Value)]
            : line.Split(' ', StringSplitOptions.RemoveEmptyEntries);

    private static bool IsDateOrRowNumber(string word) =>
        !NumberReader.IsNumber(word) || word.All(char.IsAsciiDigit) || word is [>= '1' and <= '2', _, _, _, '.', ..];

    private static bool IsOneNumber(string[] words) => NumberReader.IsNumber(string.Join(' ', words));

    private static bool IsUndated(string[] words) =>
        words.Length > 1
        && !CompactTimeAndComma().IsMatch(words[1])
        && words.Any(NumberReader.IsNumber)
        && words.All(word =>
            NumberReader.IsMissing(word) || (NumberReader.IsNumber(word) && !word.EndsWith(',') && !word.Contains('\t'))
        );

    private static bool IsDated(string[] words) =>
        words is [var first, var second, ..]
        && !first.Contains(',')
        && !words.Any(word => word.Contains('\t'))
        && !CompactTimeAndComma().IsMatch(second)
        && DateReader.LooksLikeDate(first, titled: true)
        && words.Skip(1).All(word => NumberReader.IsNumber(word) || NumberReader.IsMissing(word) || TimeOfDay().IsMatch(word));

    /// <summary>A title may hold single spaces, and dates or row numbers may have none. Any other line is one cell.</summary>
    private static string[] TitlesOf(string line, int width, bool mayLackFirstTitle)
    {
        // NumPy writes its header as a comment.
        string[] words = Words(line) is ["#", .. var rest] && rest.Length == width ? rest : Words(line);
        if (words.Length == width)
            return words;
        foreach (string[] titles in new[] { WideGap().Split(line.Trim()), words })
        {
            if (titles.Length == width)
                return titles;
            if (titles.Length == width - 1 && mayLackFirstTitle)
                return ["", .. titles];
        }
        return [line];
    }

    [GeneratedRegex("""(?:"(?<text>[^"]*)"(?= |$))|(?<text>[^ ]+)""")]
    private static partial Regex QuotedWord();

    [GeneratedRegex(" {2,}")]
    private static partial Regex WideGap();

    [GeneratedRegex("^[0-9]{1,2}(?::[0-9]{2}){1,2}$")]
    private static partial Regex TimeOfDay();

    // 20240102 170000,99 is a date, a time and a price, and not a price with a decimal comma.
    [GeneratedRegex("^[0-2][0-9][0-5][0-9]00,")]
    private static partial Regex CompactTimeAndComma();
}
