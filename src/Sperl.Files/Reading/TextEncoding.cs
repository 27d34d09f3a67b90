using System.Text;

namespace Sperl.Files;

/// <summary>A text is decoded as it is marked, or else as UTF-8 if it is valid, or else as Windows-1252.</summary>
internal static class TextEncoding
{
    public static Encoding Of(InputFile file, ReadContext context)
    {
        if (Marked(file) is { } marked)
            return marked;
        if (file.Survey.IsUtf8)
            return Encoding.UTF8;
        context.Warn($"{file.Name} is not UTF-8, and was read as Windows-1252. If names look wrong, save it as UTF-8.");
        return CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
    }

    public static StreamReader Reader(InputFile file, Encoding encoding) =>
        new(file.Open(), encoding, detectEncodingFromByteOrderMarks: true, bufferSize: InputFile.BufferBytes);

    private static Encoding? Marked(InputFile file)
    {
        // Without a byte-order mark, UTF-16 shows in the zero that is every other byte of Latin text.
        byte[] head = file.Head(512);
        int evenZeros = head.Where((value, index) => value == 0 && index % 2 == 0).Count();
        int oddZeros = head.Count(value => value == 0) - evenZeros;
        return head switch
        {
            [0xFF, 0xFE, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, 0, 0xFE, 0xFF, ..] => Encoding.BigEndianUnicode,
            _ when oddZeros > head.Length / 8 && evenZeros < oddZeros / 4 => Encoding.Unicode,
            _ when evenZeros > head.Length / 8 && oddZeros < evenZeros / 4 => Encoding.BigEndianUnicode,
            _ when evenZeros + oddZeros > 0 => throw new InputFileException($"{file.Name} is not a text file."),
            _ => null,
        };
    }
}
