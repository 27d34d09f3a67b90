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

    private readonly Option<bool> longHorizon = Flag.Switch(
        "--long-horizon",
        "With an infinite horizon: the limit of long finite ones, in place of a stationary equilibrium"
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
        command.Options.Add(longHorizon);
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

        if (call.Get(longHorizon) && !source.Model.IsInfinite)
            call.Warn([$"{longHorizon.Name} has no effect under a finite horizon."]);

        var verdict = Solve(call, source, beliefs, asLimit: call.Get(longHorizon));
        return new(
            ResultJson.Of(fields, verdict.Fields()),
            [new Paragraph(source.Description), .. verdict.Path(), .. verdict.Summary()],
            $"The {beliefs} agent",
            () => PolicyFigures.Of(verdict, call.Cancellation)
        );
    }
}
