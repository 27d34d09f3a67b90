namespace Sperl;

/// <summary>
/// A file that is written under another name, and then takes the place of the earlier one whole or not at all. A symbolic link
/// stays a link, and the file keeps its permissions.
/// </summary>
internal sealed class AtomicFile : IDisposable
{
    // As many as Linux follows.
    public const string TooLarge = "would be larger than the file system, or ulimit -f, allows.";

    private const int MostLinks = 40;
    private const int BufferBytes = 1 << 16;

    private readonly string target;
    private readonly string draft;

    private AtomicFile(string path)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        target = FollowLinks(Path.GetFullPath(path));
        if (Directory.Exists(target))
            throw new IOException($"'{path}' is a folder.");

        // Renaming over a file needs no right to write to it, so its protection is checked here.
        if (new FileInfo(target) is { Exists: true, IsReadOnly: true })
            throw new UnauthorizedAccessException($"'{path}' is read-only, so it was not replaced.");
        string folder = Path.GetDirectoryName(target)!;
        if (!Directory.Exists(folder))
            throw new DirectoryNotFoundException($"'{path}' cannot be written, because there is no folder '{folder}'.");
        draft = Path.Combine(folder, $".sperl-{Guid.NewGuid():N}.tmp");
        AppDomain.CurrentDomain.ProcessExit += DiscardAtExit;
    }

    /// <summary>Replaces the file with what <paramref name="write"/> puts in the stream.</summary>
    public static void Write(string path, Action<Stream> write)
    {
        using var file = Prepare(path, write);
        file.Commit();
    }

    /// <summary>Writes the draft to disk. Nothing is replaced until <see cref="Commit"/>.</summary>
    public static AtomicFile Prepare(string path, Action<Stream> write)
    {
        var file = new AtomicFile(path);
        try
        {
            using var stream = new FileStream(file.draft, FileMode.CreateNew, FileAccess.Write, FileShare.Delete, BufferBytes);
            if (!OperatingSystem.IsWindows() && File.Exists(file.target))
                File.SetUnixFileMode(stream.SafeFileHandle, File.GetUnixFileMode(file.target));
            write(stream);
            stream.Flush(flushToDisk: true);
            return file;
        }
        catch (Exception failure)
        {
            file.Dispose();
            if (IsFileTooLarge(failure))
                throw new IOException($"'{path}' {TooLarge}", failure);
            throw;
        }
    }

    /// <summary>Past a limit on the size of files, .NET throws as if the length of a stream had been set too high.</summary>
    public static bool IsFileTooLarge(Exception failure) =>
        failure is ArgumentOutOfRangeException
        && failure.Message.Contains("too large for the file system", StringComparison.Ordinal);

    public void Commit() => File.Move(draft, target, overwrite: true);

    public void Dispose()
    {
        AppDomain.CurrentDomain.ProcessExit -= DiscardAtExit;
        File.Delete(draft);
    }

    // Folder by folder, because ".." in a link counts from where its folder really is.
    private static string FollowLinks(string path, int followed = 0)
    {
        if (Path.GetDirectoryName(path) is not { } folder)
            return path;
        folder = FollowLinks(folder, followed);
        path = Path.Combine(folder, Path.GetFileName(path));
        if (new FileInfo(path).LinkTarget is not { } link)
            return path;
        if (followed == MostLinks)
            throw new IOException($"The symbolic link '{path}' leads in a circle.");
        return FollowLinks(Path.TrimEndingDirectorySeparator(Path.GetFullPath(link, folder)), followed + 1);
    }

    private void DiscardAtExit(object? sender, EventArgs exit) => Dispose();
}
