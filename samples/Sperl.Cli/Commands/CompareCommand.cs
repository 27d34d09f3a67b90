namespace Sperl.Cli;

internal sealed class CompareCommand(CommonFlags flags) : ModelCommand(flags)
{
    public override string Name => "compare";

    public override string Description => "The sophisticated, naive and precommitted agents side by side";

    protected override Result Run(Invocation call, ModelFile source)
    {
        // The naive agent goes first, so that a criterion which has none is refused before any other work.
        var naive = Solve(call, source, Agent.Naive);
        var agents = Enum.GetValues<Agent>()
            .Select(agent => (Name: Flag.Word(agent), Verdict: agent == Agent.Naive ? naive : Solve(call, source, agent)))
            .ToList();
        var paths = agents.ConvertAll(agent =>
            naive.Brief ? [] : agent.Verdict.LikeliestPath().Select(step => $"{step.State}: {step.Action}").ToList()
        );
        string[] Row(string title, Func<Verdict, double> figure) =>
            [title, .. agents.Select(agent => Show.Number(figure(agent.Verdict)))];

        var table = new TextTable(
            ["", .. agents.Select(agent => agent.Name)],
            [
                .. Enumerable
                    .Range(0, paths.Max(path => path.Count))
                    .Select(time => (string[])[$"Time {time}", .. paths.Select(path => path.ElementAtOrDefault(time) ?? "")]),
                Row("Value to the first self", verdict => verdict.Solution.StartValue),
                Row("Largest deviation gain", verdict => verdict.Check.LargestDeviationGain),
                Row("Expected deviation gain", verdict => verdict.Check.ExpectedDeviationGain),
            ]
        );
        return new(
            ResultJson.Of(agents.ToDictionary(agent => agent.Name, agent => (object?)agent.Verdict.Fields())),
            [
                new Paragraph(source.Description),
                new Paragraph("What each agent does from the start, along the likeliest outcomes:"),
                table,
            ],
            "Three agents",
            () => agents.SelectMany(agent => PolicyFigures.Of(agent.Verdict, source, agent.Name))
        );
    }
}
