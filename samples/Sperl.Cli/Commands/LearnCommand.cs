using System.CommandLine;
using System.Diagnostics;

namespace Sperl.Cli;

internal sealed class LearnCommand(CommonFlags flags) : ModelCommand(flags)
{
    private const int CurvePoints = 50;

    private readonly Option<int?> episodes = Flag.Whole("--episodes", "How many to simulate in all", 200_000, 1, int.MaxValue);
    private readonly Option<string> checkpoint = Flag.Text(
        "--checkpoint",
        "Resume from this file if it exists, and keep it current",
        "FILE"
    );
    private readonly Option<string> log = Flag.Text(
        "--log",
        "Learn from a table of episode, time, state, action, reward and next",
        "FILE"
    );
    private readonly Option<int?> seed = flags.Seed;

    public override string Name => "learn";

    public override string Description => "Tabular Q-learning on simulated or logged episodes, scored against the exact answer";

    public override void Declare(Command command)
    {
        base.Declare(command);
        command.Options.Add(episodes);
        command.Options.Add(seed);
        command.Options.Add(checkpoint);
        command.Options.Add(log);
    }

    protected override Result Run(Invocation call, ModelFile source)
    {
        if (source.Horizon == FiniteMdp.Infinite || source.TasteShocks > 0)
            throw new InputException("learn needs a finite horizon and no taste shocks. Use solve for this model.");
        return call.Get(log) is { } path ? FromLog(call, source, path) : FromSimulation(call, source);
    }

    private static double ExactValue(Invocation call, ModelFile source) =>
        BackwardPolicyIteration.Solve(source.Model, source.Criterion, Options(call), call.Cancellation).StartValue;

    private static Chart GainChart(List<(double Episodes, EquilibriumCheck<string, string> Check)> curve) =>
        new(
            "deviation-gain",
            "Exact deviation gain while learning",
            "Episodes",
            "Gain",
            [
                new("expected from the start", [.. curve.Select(point => (point.Episodes, point.Check.ExpectedDeviationGain))]),
                new(
                    "largest, unvisited states included",
                    [.. curve.Select(point => (point.Episodes, point.Check.LargestDeviationGain))]
                ),
            ]
        )
        {
            LogarithmicX = true,
        };

    private Result FromLog(Invocation call, ModelFile source, string path)
    {
        if (call.Get(checkpoint) is not null || call.Parsed.GetResult(episodes) is { Implicit: false })
            throw new InputException("A log is learned from in one pass, so --log takes neither --episodes nor --checkpoint.");
        var run = new LogRun(call, source, path);
        return source.HasTransitions
            ? run.Result(Evaluate(call, source, run.PolicyOnModel()), ExactValue(call, source))
            : run.Result();
    }

    private Result FromSimulation(Invocation call, ModelFile source)
    {
        double exact = ExactValue(call, source);
        var curve = new List<(double Episodes, EquilibriumCheck<string, string> Check)>();
        var clock = new Stopwatch();
        var training = call.Terminal.WithProgress("Learning", progress =>
            Train(call, source, progress, clock, latest =>
                curve.Add(
                    (
                        latest.Episodes,
                        Equilibrium.Check(source.Model, source.Criterion, latest.Policy, Options(call), call.Cancellation)
                    )
                )
            )
        );
        call.Warn(training.Warnings.Select(WithFlags));
        if (training.Episodes > call.Get(episodes))
        {
            call.Warn([
                $"The checkpoint already holds {training.Episodes:N0} episodes, more than --episodes. The result is theirs.",
            ]);
        }

        var verdict = Evaluate(call, source, training.Policy) with { Seconds = clock.Elapsed.TotalSeconds };
        long unvisited = Enumerable
            .Range(0, source.Horizon)
            .Sum(time => verdict.Solution.Policy.At(time).Keys.Except(training.Policy.At(time).Keys).LongCount());
        var fields = new Dictionary<string, object?>
        {
            ["episodes"] = training.Episodes,
            ["resumedFrom"] = training.ResumedFrom,
            ["seed"] = call.Get(seed),
            ["unvisitedStates"] = unvisited,
            ["exactStartValue"] = exact,
        };
        string resumed = training.ResumedFrom > 0 ? $", {training.ResumedFrom:N0} of them from the checkpoint" : "";
        return new(
            ResultJson.Of(fields, verdict.Fields()),
            [
                new Paragraph(source.Description),
                new Paragraph(
                    $"Learned from {training.Episodes:N0} episodes{resumed}. {Show.Count(unvisited, "pair", "pairs")} "
                        + "of time and state went unvisited, and take their first action."
                ),
                .. verdict.Path(),
                new Paragraph($"Value of the exact equilibrium: {Show.Number(exact)}"),
                .. verdict.Summary(),
            ],
            "Learning the equilibrium",
            () => PolicyFigures.Of(verdict, call.Cancellation).Prepend(GainChart(curve))
        );
    }

    /// <summary>The library's remedy for a poor policy is replaced by the flag. A fault of the checkpoint keeps its own.</summary>
    private static string WithFlags(string warning) =>
        warning.StartsWith("The checkpoint", StringComparison.Ordinal) ? warning : warning.Split(". ")[0] + ". Raise --episodes.";

    /// <summary>Pauses for the points of a report's curve, which changes nothing in what is learned.</summary>
    private Training<TabularPolicy<string, string>> Train(
        Invocation call,
        ModelFile source,
        IProgress<double>? progress,
        Stopwatch clock,
        Action<Training<TabularPolicy<string, string>>> onPause
    )
    {
        int budget = call.Get(episodes) ?? 0;
        int points = call.WantsReport ? CurvePoints : 1;
        int[] pauses =
        [
            .. Enumerable.Range(1, points).Select(point => (int)Math.Round(Math.Pow(budget, (double)point / points))),
        ];
        var options = new QLearningOptions
        {
            Episodes = pauses[0],
            Seed = call.Get(seed) ?? 0,
            Checkpoint = call.Get(checkpoint),
            CheckDeviations = false, // The exact check follows.
            Progress = new Relay<LearningPoint>(point => progress?.Report((double)point.Episodes / budget)),
        };

        Training<TabularPolicy<string, string>>? latest = null;
        foreach (int pause in pauses)
        {
            if (latest?.Episodes >= pause)
                continue;
            clock.Start();
            latest = latest is null
                ? QLearning.Train(source.Model, source.Criterion, options, call.Cancellation)
                : latest.Continue(pause - (int)latest.Episodes, call.Cancellation);
            clock.Stop();
            call.Cancellation.ThrowIfCancellationRequested();
            if (call.WantsReport)
                onPause(latest);
        }
        return latest!;
    }
}
