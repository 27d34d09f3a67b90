namespace Sperl.Files;

/// <summary>Sorts the rows of a log into episodes, and checks that each is one unbroken chain.</summary>
internal sealed class LogReader(Table table, ModelFile model, ReadContext context)
{
    private readonly ModelOutline outline = model.Outline;
    private readonly Names states = model.Outline.States.Copy();
    private readonly Names actions = model.Outline.Actions.Copy();
    private readonly HashSet<string> acting = [];

    public List<Episode<string, string>> Read()
    {
        var rowsByEpisode = ReadRows();
        if (rowsByEpisode.Count == 0)
            throw new InputFileException($"{table.Name} has no rows below its header.");

        var episodes = rowsByEpisode
            .OrderBy(episode => episode.Key, NaturalOrder.Comparer)
            .Select(episode => Chain(episode.Key, episode.Value))
            .ToList();
        WarnOfLikelyMistakes(episodes);
        return episodes;
    }

    private Dictionary<string, List<Entry>> ReadRows()
    {
        var header = new Header(table);
        int episode = header.Required("episode", "episode id", "id");
        int time = header.Required("time", "t", "step", "period");
        int state = header.Required("state");
        int action = header.Required("action");
        int reward = header.Required("reward");
        int next = header.Required("next", "next state");

        // A simulated panel has the terminal payoffs too, but here they are the model's.
        header.Ignore("terminal");
        header.WarnOfUnused(context);

        bool IsComment(Row row) => row[0] is [_, ' ', ..] || !(table.HashIsData || outline.States.Find(row[0]) is not null);
        var numbers = table.Numbers(table.Body(IsComment).Select(row => row.Text(reward)));
        var episodeNames = new Names();
        var rowsByEpisode = new Dictionary<string, List<Entry>>();
        foreach (var row in table.Body(IsComment))
        {
            InputFileException Empty(string column) => table.Refuse(row.Number, $"{column} is empty.");
            double when = numbers.ReadShare(row[time], row.Number, "time") ?? throw Empty("time");
            if (outline.TimeFault(when) is { } fault)
                throw table.Refuse(row.Number, when == outline.Horizon ? $"{fault} Does the log count from 1?" : fault);
            var step = new Step<string, string>(
                (int)when,
                states.Add(row[state]) ?? throw Empty("state"),
                actions.Add(row[action]) ?? throw Empty("action"),
                numbers.ReadShare(row[reward], row.Number, "reward") ?? throw Empty("reward")
            );
            var entry = new Entry(row.Number, step, states.Add(row[next]) ?? throw Empty("next"));
            RequireInModel(entry);
            acting.Add(step.State);

            string name = episodeNames.Add(row[episode]) ?? throw Empty("episode");
            if (!rowsByEpisode.TryGetValue(name, out var entries))
                rowsByEpisode[name] = entries = [];
            entries.Add(entry);
        }
        return rowsByEpisode;
    }

    private void RequireInModel(Entry entry)
    {
        if (outline.IsAbsorbing(entry.Step.State))
            throw table.Refuse(entry.Row, $"the state '{entry.Step.State}' is absorbing, so nothing can be done in it.");
        if (!model.HasTransitions)
            return;
        RequireKnown("state", entry.Step.State, outline.States);
        RequireKnown("action", entry.Step.Action, outline.Actions);
        RequireKnown("state", entry.Next, outline.States);

        void RequireKnown(string kind, string name, Names known)
        {
            if (known.Find(name) is null)
            {
                throw table.Refuse(
                    entry.Row,
                    $"the model has no {kind} {Wording.Quote(name)}. {Wording.Suggest(name, known.All)}"
                );
            }
        }
    }

    private Episode<string, string> Chain(string name, List<Entry> entries)
    {
        context.Cancellation.ThrowIfCancellationRequested();
        entries.Sort((one, other) => (one.Step.Time, one.Row).CompareTo((other.Step.Time, other.Row)));
        for (int i = 1; i < entries.Count; i++)
        {
            if (LinkFault(entries[i - 1], entries[i]) is { } fault)
                throw table.Refuse(entries[i].Row, $"episode {Wording.Quote(name)} {fault}");
        }

        var last = entries[^1];
        bool ended = last.Step.Time == outline.Horizon - 1 || IsAbsorbing(last.Next);
        double payoff = ended ? outline.TerminalOf(last.Next) : 0;
        return new(entries.ConvertAll(entry => entry.Step), last.Next, payoff) { IsTruncated = !ended };
    }

    private static string? LinkFault(Entry before, Entry after)
    {
        if (after.Step.Time == before.Step.Time)
            return $"has the time {after.Step.Time} again, after row {before.Row}.";
        if (after.Step.Time > before.Step.Time + 1)
        {
            return $"has a gap in time: it goes from {before.Step.Time} in row {before.Row} to {after.Step.Time}. "
                + "Add the missing rows, or give the later part a name of its own.";
        }

        if (after.Step.State == before.Next)
            return null;
        return $"is in state {Wording.Quote(after.Step.State)} at time {after.Step.Time}, "
            + $"but row {before.Row} led to {Wording.Quote(before.Next)}.";
    }

    /// <summary>If the model does not say, a state is absorbing when nobody in the log acts in it.</summary>
    private bool IsAbsorbing(string state) => ModelNamesItsEnds ? outline.IsAbsorbing(state) : !acting.Contains(state);

    private bool ModelNamesItsEnds => model.HasTransitions || outline.HasAbsorbingStates;

    private void WarnOfLikelyMistakes(List<Episode<string, string>> episodes)
    {
        void Warn(string warning) => context.Warn($"{table.Name}: {warning}");
        var finals = episodes.Select(episode => episode.FinalState).ToHashSet();
        if (!model.HasTransitions)
        {
            string?[] mistakes = [states.NearDuplicates("states"), actions.NearDuplicates("actions")];
            foreach (string mistake in mistakes.OfType<string>())
                Warn(mistake);
            var absent = outline
                .MentionedStates.Where(name =>
                    states.Find(name) is not { } state || !(acting.Contains(state) || finals.Contains(state))
                )
                .Distinct()
                .ToList();
            if (absent.Count > 0)
                Warn($"the model file names {Wording.List(absent.Select(Wording.Quote))}, which the log never has.");
        }

        var guessed = episodes
            .Where(episode => !ModelNamesItsEnds && !episode.IsTruncated && episode.Steps[^1].Time < outline.Horizon - 1)
            .Select(episode => Wording.Quote(episode.FinalState))
            .Distinct()
            .ToList();
        if (guessed.Count > 0)
        {
            Warn(
                $"took {Wording.List(guessed)} as absorbing, since episodes end there and nobody acts there. "
                    + $"Say so in the model file."
            );
        }
        if (episodes.All(episode => episode.Steps[0].Time > 0))
            Warn("no episode has a row for time 0. Times are counted from 0.");
    }

    private readonly record struct Entry(int Row, Step<string, string> Step, string Next);
}
