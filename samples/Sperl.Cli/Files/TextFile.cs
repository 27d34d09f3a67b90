using System.Text;

namespace Sperl.Cli;

/// <summary>A user's file, decoded as it is marked, or else as UTF-8 if it is valid, or else as Windows-1252.</summary>
internal sealed class TextFile
{
    private readonly byte[]? piped;
    private readonly Encoding encoding;

    /// <param name="path">The file.</param>
    /// <param name="largestMegabytes">The limit for this kind of file.</param>
    /// <param name="memoryPerByte">Roughly how much memory its reader needs, for each byte.</param>
    /// <param name="context">Told when the code page is a guess.</param>
    public TextFile(string path, int largestMegabytes, int memoryPerByte, ReadContext context)
    {
        Path = path;
        if (!File.Exists(path))
        {
            throw new InputException(
                Directory.Exists(path) ? $"{path} is a folder, not a file." : $"The file '{path}' does not exist."
            );
        }

        long limit = largestMegabytes * 1_000_000L,
            available = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        using (var stream = Open())
        {
            // A pipe or device has no length, and can be read only once.
            piped = stream.CanSeek && stream.Length > 0 ? null : Drain(stream, Math.Min(limit, available / 4 / memoryPerByte));
            long length = piped?.Length ?? stream.Length;
            if (length == 0)
                throw new InputException($"{path} is empty.");
            if (length > limit)
            {
                throw new InputException(
                    $"{path} has {length / 1e6:N0} MB, and the limit for such a file is {largestMegabytes:N0} MB."
                );
            }

            if (length * memoryPerByte > available)
            {
                throw new InputException(
                    $"{path} needs about {length * memoryPerByte / 1e6:N0} MB of memory to read, "
                        + $"and there are {available / 1e6:N0} MB."
                );
            }
        }
        encoding = Marked() ?? (IsUtf8() ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(1252)!);
        if (encoding.CodePage == 1252)
            context.Warn($"{path} is not UTF-8, and was read as Windows-1252. If names look wrong, save it as UTF-8.");
    }

    public string Path { get; }

    public StreamReader Read() => new(Open(), encoding, detectEncodingFromByteOrderMarks: true, bufferSize: 1 << 16);

    private Stream Open() =>
        piped is null ? new FileStream(Path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite) : new MemoryStream(piped);

    private byte[] Drain(Stream stream, long limit)
    {
        using var copy = new MemoryStream();
        byte[] buffer = new byte[1 << 16];
        for (int count; (count = stream.Read(buffer)) > 0; copy.Write(buffer, 0, count))
        {
            if (copy.Length > Math.Min(limit, 250_000_000))
                throw new InputException($"{Path} is a stream of more than {copy.Length / 1e6:N0} MB. Save it to a file first.");
        }
        return copy.ToArray();
    }

    private Encoding? Marked()
    {
        using var stream = Open();
        byte[] head = new byte[512];
        head = head[..stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)];
        int ZerosAt(int parity) => head.Where((value, index) => value == 0 && index % 2 == parity).Count();
        return head switch
        {
            [0x50, 0x4B, 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..] => throw new InputException(
                $"{Path} is a workbook or an archive, not text. In your spreadsheet choose File, "
                    + "Save As, CSV UTF-8, and give that file."
            ),
            [0x1F, 0x8B, ..] => throw new InputException($"{Path} is compressed. Unpack it first."),
            [0xFF, 0xFE, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, 0, 0xFE, 0xFF, ..] => Encoding.BigEndianUnicode,
            _ when ZerosAt(1) > head.Length / 8 && ZerosAt(0) < ZerosAt(1) / 4 => Encoding.Unicode,
            _ when ZerosAt(0) > head.Length / 8 && ZerosAt(1) < ZerosAt(0) / 4 => Encoding.BigEndianUnicode,
            _ => head.Contains((byte)0) ? throw new InputException($"{Path} is not a text file.") : null,
        };
    }

    private bool IsUtf8()
    {
        using var reader = new StreamReader(Open(), new UTF8Encoding(false, throwOnInvalidBytes: true), false, 1 << 16);
        char[] buffer = new char[1 << 16];
        try
        {
            while (reader.Read(buffer) > 0)
                continue;
            return true;
        }
        catch (DecoderFallbackException)
        {
            return false;
        }
    }
}
