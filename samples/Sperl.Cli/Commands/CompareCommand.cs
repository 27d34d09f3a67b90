using System.CommandLine;

namespace Sperl.Cli;

internal sealed class CompareCommand(CommonFlags flags) : ModelCommand(flags)
{
    private readonly Option<double?> believedBeta = flags.BelievedBeta;
    private readonly List<Option> limits = [flags.MaxOutcomes, flags.MaxPlans];

    public override string Name => "compare";

    public override string Description => "The sophisticated, naive and precommitted agents side by side";

    public override void Declare(Command command)
    {
        base.Declare(command);
        command.Options.Add(believedBeta);
        limits.ForEach(command.Options.Add);
    }

    protected override Result Run(Invocation call, ModelFile source)
    {
        WarnOfIdleLimits(call, source);
        // The agents that may be refused go first, so that no other work is done in vain.
        var partlyNaive = call.Get(believedBeta) is { } believed ? Solve(call, source, Beliefs.PartlyNaive(believed)) : null;
        var naive = Solve(call, source, Beliefs.Naive);
        List<(string Name, string Key, Verdict Verdict)> agents =
        [
            ("sophisticated", "sophisticated", Solve(call, source, Beliefs.Sophisticated)),
            ("naive", "naive", naive),
            ("precommitted", "precommitted", Solve(call, source, Beliefs.Precommitted)),
        ];
        if (partlyNaive is not null)
            agents.Insert(1, ("partly naive", "partlyNaive", partlyNaive));

        var paths = agents.ConvertAll(agent =>
            naive.Brief
                ? []
                : agent
                    .Verdict.LikeliestPath()
                    .Select((state, time) => $"{state}: {agent.Verdict.Describe(time, state)}")
                    .ToList()
        );
        string[] Step(int time) => [$"Time {time}", .. paths.Select(path => path.ElementAtOrDefault(time) ?? "")];
        string[] Row(string title, Func<Verdict, double> figure) =>
            [title, .. agents.Select(agent => Show.Number(figure(agent.Verdict)))];
        var table = new TextTable(
            ["", .. agents.Select(agent => agent.Name)],
            [
                .. Enumerable.Range(0, paths.Max(path => path.Count)).Select(Step),
                Row("Value to the first self", verdict => verdict.Solution.StartValue),
                Row("What it expects", verdict => verdict.Solution.PerceivedStartValue),
                Row("Largest deviation gain", verdict => verdict.Check.LargestDeviationGain),
                Row("Expected deviation gain", verdict => verdict.Check.ExpectedDeviationGain),
            ]
        );
        List<Section> summary =
        [
            new Paragraph(source.Description),
            new Paragraph("What each agent does from the start, along the likeliest outcomes:"),
            table,
            .. agents[^1].Verdict.NoteOnStates(),
        ];
        if (agents[0].Verdict.Solution.Selection is { } selection)
            summary.Add(new Paragraph($"Of the sophisticated agent: {selection}"));
        return new(
            ResultJson.Of(agents.ToDictionary(agent => agent.Key, agent => (object?)agent.Verdict.Fields())),
            summary,
            "The agents side by side",
            () => PolicyFigures.Of([.. agents.Select(agent => (agent.Name, agent.Verdict))], call.Cancellation)
        );
    }
}
