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
        log = WithModelsActions(file.Episodes) ?? new(source.Horizon, file.Episodes, source.Terminal);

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
            ResultJson.Of(Fields(), new() { ["startValue"] = training.Value?.Value ?? LoggedValue, ["solveSeconds"] = seconds }),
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

    private static Dictionary<string, object?>? FieldsOf(ValueEstimate? estimate) =>
        estimate is null
            ? null
            : new()
            {
                ["value"] = estimate.Value,
                ["standardError"] = estimate.StandardError,
                ["low"] = estimate.Interval.Low,
                ["high"] = estimate.Interval.High,
                ["episodes"] = estimate.Episodes,
            };

    private static string[] RowOf(string name, ValueEstimate estimate) =>
        [name, Show.Number(estimate.Value), $"{Show.Number(estimate.Interval.Low)} to {Show.Number(estimate.Interval.High)}"];

    /// <summary>The log, with the actions that the model allows. Nothing else of its transitions is passed on.</summary>
    private EpisodeLog<string, string>? WithModelsActions(IReadOnlyList<Episode<string, string>> episodes)
    {
        if (!source.HasTransitions)
            return null;
        var met = Enumerable.Range(0, source.Horizon).Select(time => source.Model.States(time).ToHashSet()).ToList();
        var offers = new Dictionary<(int, string), IReadOnlyList<string>>();
        IReadOnlyList<string> Allowed(int time, string state) =>
            offers.TryGetValue((time, state), out var known)
                ? known
                : offers[(time, state)] = met[time].Contains(state) ? source.Model.Actions(time, state) : [];
        foreach (var (time, state, action, _) in episodes.SelectMany(episode => episode.Steps))
        {
            if (Allowed(time, state).Contains(action))
                continue;
            call.Warn([
                $"At time {time} in state '{state}', the log takes '{action}', which the model does not allow. "
                    + "The allowed actions are judged from the log alone.",
            ]);
            return null;
        }
        return new(source.Horizon, episodes, source.Terminal) { Actions = Allowed };
    }

    private Dictionary<string, object?> Fields()
    {
        var fields = new Dictionary<string, object?>
        {
            ["episodes"] = training.Episodes,
            ["coverage"] = training.Coverage,
            ["loggedStartValue"] = LoggedValue,
            ["heldOutValue"] = FieldsOf(training.Value),
            ["loggerValue"] = FieldsOf(training.LoggerValue),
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
            yield return new TextTable(
                ["Time", "State", "Action", "Visits", "With that action", "Logger's usual"],
                [.. BusiestRows()]
            );
        }
        if (training.Value is not { } value)
        {
            yield return new Paragraph(
                $"Value to the first self, on the episodes that chose the policy: {Show.Number(LoggedValue)}"
            );
            yield break;
        }

        List<string[]> rows = [RowOf("The learned policy, on episodes that did not choose it", value)];
        if (training.LoggerValue is { } logger)
            rows.Add(RowOf("The logger's own behaviour", logger));
        yield return new TextTable(["Worth to the first self", "Value", "95 % interval"], [.. rows]);
        if (training.LoggerValue?.Caveat is { } caveat)
            yield return new Paragraph($"The logger's value may be off. {caveat}");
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
            string usual = visits.CountBy(taken => taken).MaxBy(count => count.Value).Key;
            yield return
            [
                $"{time}",
                state,
                action,
                $"{visits.Count():N0}",
                $"{visits.Count(taken => taken == action):N0}",
                usual,
            ];
        }
    }
}
