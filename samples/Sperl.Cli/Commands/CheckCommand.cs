using System.CommandLine;

namespace Sperl.Cli;

internal sealed class CheckCommand(CommonFlags flags) : ModelCommand(flags)
{
    private readonly Option maxOutcomes = flags.MaxOutcomes;
    private readonly Argument<string> policy = new("POLICY")
    {
        Description = "What solve or learn printed with --json, or any object with its policy field",
    };

    public override string Name => "check";

    public override string Description => "Whether a policy is an equilibrium. Exit status 2 if some self would deviate";

    public override void Declare(Command command)
    {
        base.Declare(command);
        command.Arguments.Add(policy);
        command.Options.Add(maxOutcomes);
    }

    protected override Result Run(Invocation call, ModelFile source)
    {
        WarnOfIdleLimits(call, source);
        var (file, fitting) = Read(call.Parsed.GetRequiredValue(policy), source, call.Cancellation);
        call.Warn(file.Warnings);
        var verdict = Evaluate(call, fitting, file.Policy) with { HasExtendedStates = fitting != source };
        return new(
            ResultJson.Of(verdict.Fields()),
            [new Paragraph(source.Description), .. verdict.Summary()],
            "Is it an equilibrium?",
            () => PolicyFigures.Of(verdict, call.Cancellation),
            verdict.Check.IsEquilibrium ? App.Success : App.Deviates
        );
    }

    /// <summary>The policy, and the model that it fits. A precommitted agent's may be over extended states.</summary>
    private static (ResultFile File, ModelFile Model) Read(string path, ModelFile source, CancellationToken cancellation)
    {
        try
        {
            return (ResultFile.Read(path, source, cancellation), source);
        }
        catch (InputFileException) when (source.ScoresRisk && SaysItsStatesAreExtended(path))
        {
            ModelFile extended = source.ForCommitment(cancellation);
            return (ResultFile.Read(path, extended, cancellation), extended);
        }
    }

    private static bool SaysItsStatesAreExtended(string path) =>
        File.ReadLines(path).Any(line => line.Contains($"\"{Verdict.ExtendedStatesField}\"", StringComparison.Ordinal));
}
