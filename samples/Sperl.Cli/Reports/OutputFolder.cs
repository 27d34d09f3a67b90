using System.Text;

namespace Sperl.Cli;

/// <summary>Where --out writes. Either all of its files are replaced, or none is.</summary>
internal sealed class OutputFolder
{
    private readonly string path;

    public OutputFolder(string path)
    {
        this.path = path;
        try
        {
            Directory.CreateDirectory(path);
            File.Create(Path.Combine(path, $".probe-{Guid.NewGuid():N}.tmp"), 1, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"cannot write to the folder '{path}'. Choose another with --out. {failure.Message}");
        }
    }

    /// <summary>Held while files are being replaced, so that Ctrl-C does not end the process half-way.</summary>
    public static Lock Replacing { get; } = new();

    public string ReportPath => Path.Combine(path, "report.html");

    public void Write(Result result, IReadOnlyList<string> warnings, CancellationToken cancellation)
    {
        List<Section> sections = result.Report();
        var files = new List<PendingFile>();
        void Prepare(string name, Action<Stream> write)
        {
            cancellation.ThrowIfCancellationRequested();
            string target = Path.Combine(path, name);
            files.Add(new(target, AtomicFile.Prepare(target, write)));
        }

        try
        {
            string page = HtmlReport.Render(result.Title, warnings, sections);
            Prepare("result.json", stream => ResultJson.Write(stream, result.Json));
            Prepare("report.html", stream => stream.Write(Encoding.UTF8.GetBytes(page)));
            foreach (var data in sections.OfType<DataFile>())
                Prepare($"{data.Name}.csv", stream => new TidyTable(data.Titles, data.Rows).Write(stream, cancellation));
            cancellation.ThrowIfCancellationRequested();
            ReplaceAll(files);
        }
        catch (Exception failure) when (IsWriteFailure(failure))
        {
            throw new InputException(
                $"could not write to the folder '{path}'. Earlier results there are whole. {failure.Message}"
            );
        }
        finally
        {
            foreach (var file in files)
            {
                file.Draft.Dispose();
                file.Backup?.Dispose();
            }
        }
    }

    private static bool IsWriteFailure(Exception failure) => failure is IOException or UnauthorizedAccessException;

    private static void CopyFrom(string path, Stream target)
    {
        using var source = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        source.CopyTo(target);
    }

    /// <summary>No file system replaces several files in one step, so a failure half-way is undone from copies.</summary>
    private void ReplaceAll(List<PendingFile> files)
    {
        foreach (var file in files.Where(file => File.Exists(file.Path)))
            file.Backup = AtomicFile.Prepare(file.Path, stream => CopyFrom(file.Path, stream));
        lock (Replacing)
        {
            int replaced = 0;
            try
            {
                for (; replaced < files.Count; replaced++)
                    files[replaced].Draft.Commit();
            }
            catch (Exception failure) when (IsWriteFailure(failure))
            {
                var stuck = files.Take(replaced).Where(file => !file.TryRestore()).Select(file => file.Path).ToList();
                if (stuck.Count == 0)
                    throw;
                throw new InputException(
                    $"could not write to the folder '{path}', nor take back the new {InputException.List(stuck)}. {failure.Message}"
                );
            }
        }
    }

    private sealed record PendingFile(string Path, AtomicFile Draft)
    {
        /// <summary>A copy of the earlier file, if there was one.</summary>
        public AtomicFile? Backup { get; set; }

        public bool TryRestore()
        {
            try
            {
                if (Backup is null)
                    File.Delete(Path);
                else
                    Backup.Commit();
                return true;
            }
            catch (Exception failure) when (IsWriteFailure(failure))
            {
                return false;
            }
        }
    }
}
