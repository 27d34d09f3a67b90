using System.Diagnostics;

namespace Sperl.Cli;

/// <summary>What <c>learn --log</c> finds in a log.</summary>
internal sealed class LogRun
{
    private const string Title = "Learning from a log";
    private const int RowsShown = 20;

    private readonly Invocation call;
    private readonly ModelFile source;
    private readonly EpisodeLog<string, string> log;
    private readonly Training<TabularPolicy<string, string>> training;
    private readonly IReadOnlyDictionary<string, string>[] decisions;
    private readonly double seconds;

    public LogRun(Invocation call, ModelFile source, string path)
    {
        this.call = call;
        this.source = source;
        var file = LogFile.Read(path, source, call.Reading, call.Cancellation);
        call.Warn(file.Warnings);
        log = new(source.Horizon, file.Episodes, source.Terminal);

        var clock = Stopwatch.StartNew();
        training = QLearning.Train(log, source.Criterion, call.Cancellation);
        call.Cancellation.ThrowIfCancellationRequested();
        seconds = clock.Elapsed.TotalSeconds;
        call.Warn(training.Warnings);
        decisions = [.. Enumerable.Range(0, source.Horizon).Select(training.Policy.At)];
    }

    private double LoggedValue => training.Curve[^1].StartValue;

    /// <summary>The learned policy, with the model's first action wherever the log has nothing to say.</summary>
    public IPolicy<string, string> PolicyOnModel() => Policy.From(source.Model, (time, state) =>
        {
            var offered = source.Model.Actions(time, state);
            return decisions[time].TryGetValue(state, out string? action) && offered.Contains(action) ? action : offered[0];
        });

    public Result Result() =>
        new(
            ResultJson.Of(Fields(), new() { ["startValue"] = LoggedValue, ["solveSeconds"] = seconds }),
            [.. Sections()],
            Title,
            () => []
        );

    /// <summary>The same, beside what the model's own transitions make of the policy.</summary>
    public Result Result(Verdict verdict, double exactValue)
    {
        var judged = (verdict with { Seconds = seconds }).Fields();
        judged.Remove("policy");
        judged["exactStartValue"] = exactValue;
        return new(
            ResultJson.Of(Fields(), judged),
            [
                .. Sections(),
                new Paragraph(
                    $"On the model, with first actions where the log is silent. Its exact equilibrium is worth {Show.Number(exactValue)}."
                ),
                .. verdict.Summary(),
            ],
            Title,
            () => PolicyFigures.Of(verdict, call.Cancellation)
        );
    }

    private Dictionary<string, object?> Fields()
    {
        var fields = new Dictionary<string, object?>
        {
            ["episodes"] = training.Episodes,
            ["coverage"] = training.Coverage,
            ["loggedStartValue"] = LoggedValue,
        };
        if (!call.Get(call.Flags.Summary))
            fields["policy"] = decisions;
        return fields;
    }

    private IEnumerable<Section> Sections()
    {
        yield return new Paragraph(source.Description);
        yield return new Paragraph(
            $"Learned from {Show.Count(training.Episodes, "logged episode", "logged episodes")}, "
                + $"which cover {100 * training.Coverage:0.#} % of the policy's steps."
        );
        if (!call.Get(call.Flags.Summary))
        {
            yield return new Paragraph("Where the log was most often:");
            yield return new TextTable(["Time", "State", "Action", "Visits", "With that action"], [.. BusiestRows()]);
        }
        yield return new Paragraph($"Value to the first self, as the log has it: {Show.Number(LoggedValue)}");
    }

    private IEnumerable<string[]> BusiestRows()
    {
        var busiest = log
            .Episodes.SelectMany(episode => episode.Steps)
            .Where(step => decisions[step.Time].ContainsKey(step.State))
            .GroupBy(step => (step.Time, step.State), step => step.Action)
            .OrderByDescending(visits => visits.Count())
            .Take(RowsShown);
        foreach (var visits in busiest.OrderBy(visits => visits.Key.Time))
        {
            var (time, state) = visits.Key;
            string action = decisions[time][state];
            yield return [$"{time}", state, action, $"{visits.Count():N0}", $"{visits.Count(taken => taken == action):N0}"];
        }
    }
}
