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

    public ReadOptions Reading => new() { DecimalMark = Get(Flags.Decimal), Sheet = Get(Flags.Sheet) };

    public T? Get<T>(Option<T> option) => Parsed.GetValue(option);

    public bool Has(Option option) => Parsed.GetResult(option) is { Implicit: false };

    public void Warn(IEnumerable<string> warnings)
    {
        foreach (string warning in warnings)
            Terminal.Warn(warning);
    }
}

/// <summary>Passes progress on at once. The framework's Progress posts it to another thread.</summary>
internal sealed class Relay<T>(Action<T> report) : IProgress<T>
{
    public void Report(T value) => report(value);
}
