using System.Text;

namespace Sperl.Cli;

/// <summary>Where --out writes. Every file is finished under another name before any replaces an earlier one.</summary>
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

    public string ReportPath => Path.Combine(path, "report.html");

    public void Write(Result result, IReadOnlyList<string> warnings, CancellationToken cancellation)
    {
        List<Section> sections = result.Report();
        var drafts = new List<AtomicFile>();
        void Prepare(string name, Action<Stream> write)
        {
            cancellation.ThrowIfCancellationRequested();
            drafts.Add(AtomicFile.Prepare(Path.Combine(path, name), write));
        }

        try
        {
            string page = HtmlReport.Render(result.Title, warnings, sections);
            Prepare("result.json", stream => ResultJson.Write(stream, result.Json));
            Prepare("report.html", stream => stream.Write(Encoding.UTF8.GetBytes(page)));
            foreach (var data in sections.OfType<DataFile>())
                Prepare($"{data.Name}.csv", stream => new TidyTable(data.Titles, data.Rows).Write(stream, cancellation));
            cancellation.ThrowIfCancellationRequested();
            drafts.ForEach(draft => draft.Commit());
        }
        catch (IOException failure)
        {
            throw new InputException(
                $"could not write to the folder '{path}'. Earlier results there are whole. {failure.Message}"
            );
        }
        finally
        {
            drafts.ForEach(draft => draft.Dispose());
        }
    }
}
