using System.CommandLine;

namespace Sperl.Cli;

internal sealed class SolveCommand(CommonFlags flags) : ModelCommand(flags)
{
    private readonly Option<Agent?> agent = Flag.Choice<Agent>(
        "--agent",
        "How each self treats the later ones",
        Agent.Sophisticated
    );

    public override string Name => "solve";

    public override string Description => "The exact policy of one agent";

    public override void Declare(Command command)
    {
        base.Declare(command);
        command.Options.Add(agent);
    }

    protected override Result Run(Invocation call, ModelFile source)
    {
        var chosen = call.Get(agent) ?? Agent.Sophisticated;
        var verdict = Solve(call, source, chosen);
        return new(
            ResultJson.Of(new() { ["agent"] = Flag.Word(chosen) }, verdict.Fields()),
            [new Paragraph(source.Description), .. verdict.Path(), .. verdict.Summary()],
            $"The {Flag.Word(chosen)} agent",
            () => PolicyFigures.Of(verdict, source)
        );
    }
}
