using System.CommandLine;
using System.CommandLine.Parsing;

namespace Sperl.Cli;

/// <summary>Finds the flags that were given in vain, so that none is ignored in silence.</summary>
internal sealed class FlagUse(ParseResult parsed, Terminal terminal)
{
    private readonly HashSet<Option> settled = [];

    /// <summary>By flag, what each file that it did not apply to had to say.</summary>
    private readonly Dictionary<Option, List<string>> declined = [];

    /// <summary>How many files have been read with the flags for tables.</summary>
    public int FilesRead { get; set; }

    /// <summary>Those before a command's name belong to the experiment, which runs when there is no command.</summary>
    private IEnumerable<Option> Given =>
        parsed
            .RootCommandResult.Children.Union(parsed.CommandResult.Children)
            .OfType<OptionResult>()
            .Where(result => !result.Implicit)
            .Select(result => result.Option);

    public void MarkRead(Option flag) => settled.Add(flag);

    public void WarnOfNoEffect(Option flag, string reason)
    {
        settled.Add(flag);
        terminal.Warn($"{flag.Name} has no effect {reason}.");
    }

    /// <summary>Holds back a file's warning that a flag has no effect, since another file may have a use for it.</summary>
    public bool HoldsBack(string warning, IEnumerable<Option> flagsForTables)
    {
        string translated = FlagWording.Translate(warning);
        var flag = flagsForTables.FirstOrDefault(flag => translated.Contains($": {flag.Name} has no effect"));
        if (flag is not null)
            declined[flag] = [.. declined.GetValueOrDefault(flag, []), warning];
        return flag is not null;
    }

    /// <summary>Before the work: the flags that are not the command's own.</summary>
    public void WarnOfForeignFlags()
    {
        var command = parsed.CommandResult.Command;
        foreach (var flag in Given.Where(flag => !flag.Recursive && !command.Options.Contains(flag)))
            WarnOfNoEffect(flag, $"on {command.Name}. It belongs to experiment");
    }

    /// <summary>After the work: the flags whose value nothing asked for, and those that applied to none of the files.</summary>
    public void WarnOfUnreadFlags()
    {
        foreach (var flag in Given.Where(flag => !flag.Recursive && !settled.Contains(flag)).ToList())
            WarnOfNoEffect(flag, "with these files and flags");
        foreach (var warnings in declined.Values.Where(warnings => warnings.Count >= FilesRead))
            terminal.Warn(warnings[^1]);
    }
}
