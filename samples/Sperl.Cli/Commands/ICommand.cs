using System.CommandLine;

namespace Sperl.Cli;

internal interface ICommand
{
    string Name { get; }

    string Description { get; }

    /// <summary>Where the report goes without --out; nowhere by default.</summary>
    string? DefaultFolder => null;

    /// <summary>Adds the command's own arguments and flags.</summary>
    void Declare(Command command);

    Result Run(Invocation call);
}

/// <summary>What a command found, in each form that it can be shown in.</summary>
/// <param name="Json">Its properties become the fields of --json and result.json.</param>
/// <param name="Summary">For the terminal. It also opens the report.</param>
/// <param name="Title">The report's.</param>
/// <param name="Details">The rest of the report, made only if it is wanted.</param>
/// <param name="ExitStatus">The process's.</param>
internal sealed record Result(
    object Json,
    IReadOnlyList<Section> Summary,
    string Title,
    Func<IEnumerable<Section>> Details,
    int ExitStatus = App.Success
)
{
    /// <summary>False if the details hold the summary's sections themselves, in an order of their own.</summary>
    public bool SummaryOpensReport { get; init; } = true;

    public List<Section> Report() => [.. SummaryOpensReport ? Summary : [], .. Details()];
}

/// <summary>One run of a command.</summary>
internal sealed record Invocation(ParseResult Parsed, CommonFlags Flags, Terminal Terminal, CancellationToken Cancellation)
{
    public bool WantsReport { get; init; }

    public FlagUse FlagUse { get; } = new(Parsed, Terminal);

    /// <summary>The options for reading one file. Ask once for each.</summary>
    public ReadOptions Reading
    {
        get
        {
            FlagUse.FilesRead++;
            return new() { DecimalMark = Get(Flags.Decimal), Sheet = Get(Flags.Sheet) };
        }
    }

    /// <summary>A flag that is given, and whose value is never asked for, gets a warning.</summary>
    public T? Get<T>(Option<T> option)
    {
        FlagUse.MarkRead(option);
        return Parsed.GetValue(option);
    }

    /// <summary>If the flag was given, warns that it "has no effect", and then the reason.</summary>
    public void Ignore(Option option, string reason)
    {
        if (Has(option))
            FlagUse.WarnOfNoEffect(option, reason);
    }

    public bool Has(Option option)
    {
        // A switch has no other value.
        if (option is Option<bool>)
            FlagUse.MarkRead(option);
        return Parsed.GetResult(option) is { Implicit: false };
    }

    public void Warn(IEnumerable<string> warnings)
    {
        foreach (string warning in warnings.Where(warning => !FlagUse.HoldsBack(warning, [Flags.Decimal, Flags.Sheet])))
            Terminal.Warn(warning);
    }
}

/// <summary>Passes progress on at once. The framework's Progress posts it to another thread.</summary>
internal sealed class Relay<T>(Action<T> report) : IProgress<T>
{
    public void Report(T value) => report(value);
}
