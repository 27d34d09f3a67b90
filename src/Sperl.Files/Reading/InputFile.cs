using System.IO.Compression;

namespace Sperl.Files;

/// <summary>How large one kind of file may be, and roughly how much memory its reader needs for each byte.</summary>
internal sealed record FileLimit(int Megabytes, int MemoryPerByte);

/// <summary>
/// The bytes of a user's file or stream, which can be read any number of times. A gzip file, or a zip archive of one file, is
/// unpacked.
/// </summary>
internal sealed class InputFile
{
    // Just under the longest array.
    private const long LargestInMemory = 2_000_000_000;
    private const int BufferBytes = 1 << 16;

    private readonly Func<Stream> open;
    private bool? hasQuotes;

    private InputFile(string name, Func<Stream> open)
    {
        Name = name;
        this.open = open;
    }

    /// <summary>The path, for messages and for the files that this one names.</summary>
    public string Name { get; }

    /// <summary>Whether it begins as .xlsx or .xls files do.</summary>
    public bool IsWorkbook => Head(4) is [0x50, 0x4B, 3, 4] or [0xD0, 0xCF, 0x11, 0xE0];

    /// <summary>
    /// Whether it has a quotation mark anywhere. A file of gigabytes is not searched, and counts as having one.
    /// </summary>
    public bool HasQuotes => hasQuotes ??= SearchForQuote();

    public static InputFile Of(string path, FileLimit limit, ReadContext context)
    {
        ArgumentNullException.ThrowIfNull(path);
        if (Directory.Exists(path))
            throw new InputFileException($"{path} is a folder, not a file.");
        if (!File.Exists(path))
            throw new InputFileException($"The file '{path}' does not exist.");

        // Shared for writing, because a spreadsheet keeps its file open.
        Stream Open() => new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        using var stream = Open();

        // A pipe has no length, and can be read only once.
        if (!stream.CanSeek || stream.Length == 0)
            return Copy(path, stream, limit, context).Unpacked(limit, context);
        RequireWithinLimit(path, stream.Length, limit);
        return new InputFile(path, Open).Unpacked(limit, context);
    }

    /// <summary>Takes the rest of a stream, and leaves it open.</summary>
    public static InputFile Of(Stream stream, FileLimit limit, ReadContext context)
    {
        ArgumentNullException.ThrowIfNull(stream);
        string? path = (stream as FileStream)?.Name;
        return Copy(File.Exists(path) ? path : "The stream", stream, limit, context).Unpacked(limit, context);
    }

    public static InputFile InMemory(string name, MemoryStream bytes)
    {
        byte[] buffer = bytes.GetBuffer();
        int length = (int)bytes.Length;
        return new(name, () => new MemoryStream(buffer, 0, length, writable: false));
    }

    /// <summary>Refuses a file that is, or has grown to be, too large.</summary>
    public static void RequireWithinLimit(string name, long length, FileLimit limit, bool isInMemory = false)
    {
        long largest = Math.Min(limit.Megabytes * 1_000_000L, isInMemory ? LargestInMemory : long.MaxValue);
        if (length > largest)
        {
            string kind = isInMemory ? "stream, archive or workbook" : "file";
            throw new InputFileException(
                $"{name} has {(isInMemory ? "more than " : "")}{length / 1e6:N0} MB, "
                    + $"and the limit for such a {kind} is {largest / 1e6:N0} MB."
            );
        }

        // A buffer that doubles needs three times what it holds.
        long needed = length * (limit.MemoryPerByte + (isInMemory ? 3 : 0));
        long available = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        if (needed > available)
        {
            throw new InputFileException(
                $"{name} needs about {needed / 1e6:N0} MB of memory to read, and there are {available / 1e6:N0} MB."
            );
        }
    }

    public Stream Open() => open();

    public byte[] Head(int count)
    {
        using var stream = Open();
        byte[] head = new byte[count];
        return head[..stream.ReadAtLeast(head, count, throwOnEndOfStream: false)];
    }

    private static InputFile Copy(string name, Stream stream, FileLimit limit, ReadContext context)
    {
        var copy = new MemoryStream();
        byte[] buffer = new byte[BufferBytes];
        for (int count = stream.Read(buffer); count > 0; count = stream.Read(buffer))
        {
            context.Cancellation.ThrowIfCancellationRequested();
            RequireWithinLimit(name, copy.Length + count, limit, isInMemory: true);
            copy.Write(buffer, 0, count);
        }
        return copy.Length > 0 ? InMemory(name, copy) : throw new InputFileException($"{name} is empty.");
    }

    private bool SearchForQuote()
    {
        using var stream = Open();
        if (stream.Length > LargestInMemory)
            return true;
        byte[] buffer = new byte[BufferBytes];
        for (int count = stream.Read(buffer); count > 0; count = stream.Read(buffer))
        {
            if (buffer.AsSpan(0, count).Contains((byte)'"'))
                return true;
        }
        return false;
    }

    private InputFile Unpacked(FileLimit limit, ReadContext context)
    {
        try
        {
            if (Head(2) is [0x1F, 0x8B])
            {
                using var gzip = new GZipStream(Open(), CompressionMode.Decompress);
                return Copy(Name, gzip, limit, context);
            }

            if (Head(4) is not [0x50, 0x4B, 3, 4])
                return this;
            using var zip = new ZipArchive(Open());
            if (zip.Entries.Any(entry => entry.FullName.StartsWith("xl/", StringComparison.OrdinalIgnoreCase)))
                return this;
            var files = zip.Entries.Where(entry => entry.Length > 0 && !entry.Name.StartsWith('.')).ToList();
            if (files.Count != 1)
            {
                throw new InputFileException(
                    $"{Name} is an archive of {files.Count} files. Unpack it, or if it is a spreadsheet, save it as .xlsx or CSV."
                );
            }

            using var only = files[0].Open();
            return Copy(Name, only, limit, context);
        }
        catch (InvalidDataException failure)
        {
            throw new InputFileException($"{Name} is a damaged workbook or archive. {failure.Message}");
        }
    }
}
