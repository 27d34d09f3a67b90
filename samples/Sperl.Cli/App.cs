using System.CommandLine;

namespace Sperl.Cli;

/// <summary>Parses the command line, runs the command, and turns what goes wrong into one line and an exit status.</summary>
internal static class App
{
    public const int Success = 0;
    public const int BadInput = 1;
    public const int Deviates = 2;
    public const int Interrupted = 130;

    public static int Run(string[] arguments, Terminal terminal, CancellationToken cancellation = default)
    {
        var flags = new CommonFlags();
        var root = new Command(
            "sperl",
            "Finds what to do when tomorrow's self will not want today's plan. With no command, runs the experiment."
        );
        foreach (var option in new RootCommand().Options.Concat([flags.Json, flags.Out]))
            root.Options.Add(option);

        void Attach(Command command, ICommand verb)
        {
            verb.Declare(command);
            command.SetAction(parsed => Execute(verb, new(parsed, flags, terminal, cancellation)));
        }
        var experiment = new ExperimentCommand(flags);
        Attach(root, experiment);
        ICommand[] verbs =
        [
            experiment,
            new PortfolioCommand(flags),
            new SolveCommand(flags),
            new CompareCommand(flags),
            new CheckCommand(flags),
            new LearnCommand(flags),
            new EstimateCommand(flags),
        ];
        foreach (var verb in verbs)
        {
            root.Subcommands.Add(new Command(verb.Name, verb.Description));
            Attach(root.Subcommands[^1], verb);
        }

        try
        {
            var parsed = root.Parse(arguments, new() { ResponseFileTokenReplacer = null });
            if (parsed.Errors.Count > 0)
                throw new InputException($"{parsed.Errors[0].Message} See --help.");
            return parsed.Invoke(new() { Output = terminal.Output, EnableDefaultExceptionHandler = false });
        }
        catch (OperationCanceledException)
        {
            return Interrupt(terminal);
        }
        catch (OutOfMemoryException)
        {
            double megabytes = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 1e6;
            terminal.Fail($"the work does not fit in the {megabytes:N0} MB of memory that there are.");
            return BadInput;
        }
        catch (ArgumentOutOfRangeException failure) when (AtomicFile.IsFileTooLarge(failure))
        {
            terminal.Fail($"the output {AtomicFile.TooLarge}");
            return BadInput;
        }
        catch (Exception failure) when (failure is InputException or SperlException or IOException or UnauthorizedAccessException)
        {
            terminal.Fail(failure.Message);
            return BadInput;
        }
    }

    /// <summary>Says that the work was interrupted, and gives the exit status.</summary>
    public static int Interrupt(Terminal terminal)
    {
        terminal.Fail("interrupted. Earlier results are untouched.");
        return Interrupted;
    }

    private static int Execute(ICommand verb, Invocation call)
    {
        call.FlagUse.WarnOfForeignFlags();

        // Opened first, so that an unwritable folder costs no work.
        var folder = (call.Get(call.Flags.Out) ?? verb.DefaultFolder) is { } path ? new OutputFolder(path) : null;
        var result = verb.Run(call with { WantsReport = folder is not null });
        call.Cancellation.ThrowIfCancellationRequested();
        call.FlagUse.WarnOfUnreadFlags();

        // Printed first, so that a full disk does not lose the answer.
        if (call.Get(call.Flags.Json))
            call.Terminal.PrintJson(result.Json);
        else
            call.Terminal.Print(result.Summary);
        if (folder is not null)
        {
            folder.Write(result, call.Terminal.Warnings, call.Cancellation);
            call.Terminal.Note($"Report: {folder.ReportPath}");
        }
        return result.ExitStatus;
    }
}
