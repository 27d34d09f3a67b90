using System.Globalization;
using System.Text;
using CsvHelper;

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
            File.Create(Draft("probe"), 1, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"cannot write to the folder '{path}'. Choose another with --out. {failure.Message}");
        }
    }

    public string ReportPath => Path.Combine(path, "report.html");

    public void Write(Result result, CancellationToken cancellation)
    {
        List<Section> sections = [.. result.Summary, .. result.Details()];
        var drafts = new Dictionary<string, string>();
        void Prepare(string name, Action<Stream> write)
        {
            if (Directory.Exists(Path.Combine(path, name)))
                throw new IOException($"'{name}' is a folder.");
            using var stream = File.Create(drafts[name] = Draft(name));
            write(stream);
            stream.Flush(flushToDisk: true);
            cancellation.ThrowIfCancellationRequested();
        }

        try
        {
            Prepare("result.json", stream => ResultJson.Write(stream, result.Json));
            Prepare("report.html", stream => stream.Write(Encoding.UTF8.GetBytes(HtmlReport.Render(result.Title, sections))));
            foreach (var data in sections.OfType<DataFile>())
                Prepare($"{data.Name}.csv", stream => WriteCsv(stream, data));
            foreach (var (name, draft) in drafts)
                File.Move(draft, Path.Combine(path, name), overwrite: true);
        }
        catch (IOException failure)
        {
            throw new InputException(
                $"could not write to the folder '{path}'. Earlier results there are whole. {failure.Message}"
            );
        }
        finally
        {
            foreach (string draft in drafts.Values)
                File.Delete(draft);
        }
    }

    private static void WriteCsv(Stream stream, DataFile data)
    {
        // The byte-order mark is for Excel, which otherwise garbles names in other scripts.
        using var csv = CsvWriter.Create(stream, new CsvWriterOptions { WriteByteOrderMark = true }, leaveOpen: true);
        foreach (object[] row in data.Rows.Prepend([.. data.Titles]))
        {
            foreach (object cell in row)
                csv.WriteField(cell is string text ? Inert(text) : Convert.ToString(cell, CultureInfo.InvariantCulture));
            csv.EndRecord();
        }
    }

    /// <summary>An apostrophe keeps a spreadsheet from running a name as a formula. A plain number needs none.</summary>
    private static string Inert(string text) =>
        text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..] && Flag.Parse(text) is null ? $"'{text}" : text;

    private string Draft(string name) => Path.Combine(path, $".{name}.{Guid.NewGuid():N}.tmp");
}
