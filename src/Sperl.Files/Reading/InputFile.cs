namespace Sperl.Files;

/// <summary>How large one kind of file may be, and roughly how much memory its reader needs for each byte.</summary>
internal sealed record FileLimit(int Megabytes, int MemoryPerByte)
{
    // Just under the longest array.
    private const long LargestInMemory = 2_000_000_000;

    // A buffer that doubles needs three times what it holds.
    private const int MemoryPerBufferedByte = 3;

    /// <summary>Refuses a file of this length if it is too large.</summary>
    public void Check(string name, long length) => Check(name, length, "", "file", Megabytes * 1_000_000L, MemoryPerByte);

    /// <summary>The same for a packed file, of which so much has been unpacked.</summary>
    public void CheckUnpacked(string name, long length) =>
        Check($"{name}, unpacked,", length, "more than ", "file", Megabytes * 1_000_000L, MemoryPerByte);

    /// <summary>The same for a file that has to be held in memory, of which so much has arrived.</summary>
    public void CheckBuffered(string name, long length)
    {
        long largest = Math.Min(Megabytes * 1_000_000L, LargestInMemory);
        Check(name, length, "more than ", "stream or workbook", largest, MemoryPerByte + MemoryPerBufferedByte);
    }

    private static void Check(string name, long length, string qualifier, string kind, long largest, int memoryPerByte)
    {
        if (length > largest)
        {
            throw new InputFileException(
                $"{name} has {qualifier}{length / 1e6:N0} MB, and the limit for such a {kind} is {largest / 1e6:N0} MB."
            );
        }

        long needed = length * memoryPerByte;
        long available = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        if (needed > available)
        {
            throw new InputFileException(
                $"{name} needs about {needed / 1e6:N0} MB of memory to read, and there are {available / 1e6:N0} MB."
            );
        }
    }
}

/// <summary>
/// The bytes of a user's file or stream, which can be read any number of times. A gzip file, or a zip archive of one file, is
/// unpacked anew for each reading, so it needs no more memory than the plain file.
/// </summary>
internal sealed class InputFile
{
    public const int BufferBytes = 1 << 16;

    private readonly Func<Stream> open;
    private readonly CancellationToken cancellation;
    private ByteSurvey? survey;

    private InputFile(string name, Func<Stream> open, CancellationToken cancellation)
    {
        Name = name;
        this.open = open;
        this.cancellation = cancellation;
    }

    /// <summary>The path, for messages and for the files that this one names.</summary>
    public string Name { get; }

    /// <summary>Whether opening <see cref="Name"/> gives these very bytes.</summary>
    public bool IsOnDisk { get; private init; }

    public bool IsZip => Head(4) is [0x50, 0x4B, 3, 4];

    /// <summary>Whether it begins as .xlsx or .xls files do.</summary>
    public bool IsWorkbook => IsZip || Head(4) is [0xD0, 0xCF, 0x11, 0xE0];

    public ByteSurvey Survey => survey ?? TakeSurvey(_ => { });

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
            return Copy(path, stream, limit, context.Cancellation).Unpacked(limit);
        limit.Check(path, stream.Length);
        return new InputFile(path, Open, context.Cancellation) { IsOnDisk = true }.Unpacked(limit);
    }

    /// <summary>Takes the rest of a stream, and leaves it open.</summary>
    public static InputFile Of(Stream stream, FileLimit limit, ReadContext context)
    {
        ArgumentNullException.ThrowIfNull(stream);
        string? path = (stream as FileStream)?.Name;
        return Copy(File.Exists(path) ? path : "The stream", stream, limit, context.Cancellation).Unpacked(limit);
    }

    public static InputFile InMemory(string name, MemoryStream bytes, CancellationToken cancellation)
    {
        byte[] buffer = bytes.GetBuffer();
        int length = (int)bytes.Length;
        return new(name, () => new MemoryStream(buffer, 0, length, writable: false), cancellation);
    }

    public Stream Open() => open();

    public byte[] Head(int count)
    {
        using var stream = Open();
        byte[] head = new byte[count];
        return head[..stream.ReadAtLeast(head, count, throwOnEndOfStream: false)];
    }

    private static InputFile Copy(string name, Stream stream, FileLimit limit, CancellationToken cancellation)
    {
        var copy = new MemoryStream();
        byte[] buffer = new byte[BufferBytes];
        for (int count = stream.Read(buffer); count > 0; count = stream.Read(buffer))
        {
            cancellation.ThrowIfCancellationRequested();
            limit.CheckBuffered(name, copy.Length + count);
            copy.Write(buffer, 0, count);
        }
        return copy.Length > 0 ? InMemory(name, copy, cancellation) : throw new InputFileException($"{name} is empty.");
    }

    private ByteSurvey TakeSurvey(Action<long> checkLength)
    {
        using var stream = Open();
        return survey = ByteSurvey.Of(stream, length =>
        {
            cancellation.ThrowIfCancellationRequested();
            checkLength(length);
        });
    }

    private InputFile Unpacked(FileLimit limit)
    {
        try
        {
            if (Archive.ContentOf(this) is not { } openContent)
                return this;
            var content = new InputFile(Name, openContent, cancellation);
            if (content.IsWorkbook)
            {
                // A workbook is read out of order.
                using var stream = content.Open();
                return Copy(Name, stream, limit, cancellation);
            }

            // This pass also reaches the checksum, before any row is trusted.
            var whole = content.TakeSurvey(length => limit.CheckUnpacked(Name, length));
            return whole.Length > 0 ? content : throw new InputFileException($"{Name} is empty.");
        }
        catch (InvalidDataException failure)
        {
            throw new InputFileException($"{Name} is a damaged workbook or archive. {failure.Message}");
        }
    }
}
