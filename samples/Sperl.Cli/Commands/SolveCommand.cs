using System.CommandLine;

namespace Sperl.Cli;

internal sealed class SolveCommand(CommonFlags flags) : ModelCommand(flags)
{
    private readonly Option<double?> believedBeta = flags.BelievedBeta;
    private readonly List<Option> limits = [flags.MaxOutcomes, flags.MaxPlans];
    private readonly Option<Agent?> agent = Flag.Choice<Agent>(
        "--agent",
        "How each self treats the later ones",
        Agent.Sophisticated
    );

    private enum Agent
    {
        Sophisticated,
        Naive,
        Precommitted,
    }

    public override string Name => "solve";

    public override string Description => "The exact policy of one agent";

    public override void Declare(Command command)
    {
        base.Declare(command);
        command.Options.Add(agent);
        command.Options.Add(believedBeta);
        limits.ForEach(command.Options.Add);
    }

    protected override Result Run(Invocation call, ModelFile source)
    {
        WarnOfIdleLimits(call, source);
        var chosen = call.Get(agent) ?? Agent.Sophisticated;
        var fields = new Dictionary<string, object?> { ["agent"] = Flag.Word(chosen) };
        var beliefs = chosen switch
        {
            Agent.Naive => Beliefs.Naive,
            Agent.Precommitted => Beliefs.Precommitted,
            _ => Beliefs.Sophisticated,
        };
        if (call.Get(believedBeta) is { } believed)
        {
            if (call.Has(agent) && chosen != Agent.Naive)
            {
                throw new InputException(
                    $"--believed-beta makes the agent partly naive, so it cannot go with --agent {Flag.Word(chosen)}."
                );
            }
            beliefs = Beliefs.PartlyNaive(believed);
            fields["agent"] = "partlyNaive";
            fields["believedBeta"] = believed;
        }

        var verdict = Solve(call, source, beliefs);
        return new(
            ResultJson.Of(fields, verdict.Fields()),
            [new Paragraph(source.Description), .. verdict.Path(), .. verdict.Summary()],
            $"The {beliefs} agent",
            () => PolicyFigures.Of(verdict, call.Cancellation)
        );
    }
}
