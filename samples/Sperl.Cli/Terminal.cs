using System.Text;
using Spectre.Console;

namespace Sperl.Cli;

/// <summary>Results go to standard output. Warnings, errors and, on a real terminal, progress go to standard error.</summary>
internal sealed class Terminal(Stream output, TextWriter error, bool showsProgress = false, int width = 200)
{
    private static readonly UTF8Encoding Utf8 = new(encoderShouldEmitUTF8Identifier: false);

    private readonly List<string> warnings = [];

    /// <summary>Every warning so far, for the report.</summary>
    public IReadOnlyList<string> Warnings => warnings;

    public TextWriter Output { get; } = new StreamWriter(output, Utf8) { AutoFlush = true };

    public static Terminal OfProcess()
    {
        if (OperatingSystem.IsWindows())
            RestoreCodePageAtExit();
        Console.OutputEncoding = Utf8;
        return new(
            Console.OpenStandardOutput(),
            Console.Error,
            !Console.IsErrorRedirected,
            Console.IsOutputRedirected ? 200 : Math.Max(60, Console.WindowWidth)
        );
    }

    /// <summary>Keeps a user's name on one line, and keeps it from steering the terminal or breaking XML.</summary>
    public static string Printable(string text) =>
        string.Concat(text.EnumerateRunes().Select(rune => IsUnsafe(rune) ? " " : rune.ToString()));

    public void Warn(string message)
    {
        message = FlagWording.Translate(message);
        warnings.Add(message);
        Note($"warning: {message}");
    }

    public void Fail(string message) => Note($"error: {FlagWording.Translate(message)}");

    public void Note(string message)
    {
        try
        {
            error.WriteLine(Printable(message));
        }
        catch (Exception failure) when (failure is IOException || AtomicFile.IsFileTooLarge(failure))
        {
            // Standard error is a file that is full, so there is nowhere left to say so. The exit status still tells.
        }
    }

    public void PrintJson(object json) => ResultJson.Write(output, json);

    public void Print(IEnumerable<Section> sections)
    {
        var console = AnsiConsole.Create(
            new()
            {
                Out = new AnsiConsoleOutput(Output),
                Ansi = AnsiSupport.No,
                Enrichment = new() { UseDefaultEnrichers = false },
            }
        );
        console.Profile.Width = width;
        foreach (var section in sections)
        {
            if (section is Heading)
                Output.WriteLine();
            if (section is Paragraph paragraph)
                Output.WriteLine(Printable(paragraph.Text));
            if (section is not TextTable source)
                continue;

            // Text, not Markup, so that a name in brackets stays a name.
            var table = new Spectre.Console.Table().Border(TableBorder.Rounded);
            foreach (var (column, title) in source.Titles.Index())
            {
                table.AddColumn(
                    new TableColumn(new Text(Printable(title)))
                    {
                        Alignment = source.IsNumeric(column) ? Justify.Right : Justify.Left,
                    }
                );
            }

            foreach (string[] row in source.Rows)
                table.AddRow(row.Select(cell => new Text(Printable(cell))));
            console.Write(table);
        }
    }

    /// <summary>Runs work that reports the share that is done, under a progress bar if someone is watching.</summary>
    public T WithProgress<T>(string label, Func<IProgress<double>?, T> work) =>
        !showsProgress
            ? work(null)
            : AnsiConsole
                .Create(new() { Out = new AnsiConsoleOutput(error), Interactive = InteractionSupport.Yes })
                .Progress()
                .AutoClear(true)
                .Start(bars => work(bars.AddTask(Markup.Escape(label), maxValue: 1)));

    /// <summary>On Windows the output encoding is the code page of the console, which outlives the process.</summary>
    private static void RestoreCodePageAtExit()
    {
        // Without this provider the runtime has no encoding for a legacy code page such as 850.
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        var earlier = Console.OutputEncoding;
        AppDomain.CurrentDomain.ProcessExit += (_, _) => Console.OutputEncoding = earlier;
        AppDomain.CurrentDomain.UnhandledException += (_, _) => Console.OutputEncoding = earlier;
    }

    // With the separators of lines and paragraphs, the marks that reverse the direction of text, and what XML forbids.
    private static bool IsUnsafe(Rune rune) =>
        Rune.IsControl(rune) || rune.Value is (>= 0x2028 and <= 0x202E) or 0xFFFE or 0xFFFF;
}
