namespace Sperl;

/// <summary>
/// What the logger's own behaviour was worth to the first self. It is scored on the whole logged episodes, and needs no model.
/// </summary>
internal static class LoggerValuation
{
    // A start's risk is not known from fewer episodes. By trial.
    private const int EpisodesPerStart = 10;

    /// <param name="steps">The log.</param>
    /// <param name="criterion">How to score.</param>
    /// <param name="smooth">
    /// Given the starts and each episode's outlook, end to end, gives the expected outlook at each start. Without it, only
    /// episodes from the very same start share a lottery.
    /// </param>
    /// <returns>Null unless every group has a whole episode.</returns>
    public static GroupedEstimate? Of<TState, TAction>(
        LogSteps<TState, TAction> steps,
        Preferences<TState, TAction> criterion,
        Func<TState[], double[], double[]>? smooth = null
    )
        where TState : notnull
        where TAction : notnull
    {
        var preferences = criterion.ForFirstSelf();
        var scorer = new RolloutScorer<TState, TAction>(preferences, steps.Horizon);
        var starting = steps.Log.Episodes.Zip(steps.Groups).Where(pair => pair.First.Steps[0].Time == 0).ToList();
        var whole = starting.FindAll(pair => !pair.First.IsTruncated);
        if (whole.Count < Fold.FewestEpisodes || whole.DistinctBy(pair => pair.Second).Count() < Fold.Groups)
            return null;

        string? caveat = whole.Count == starting.Count ? null : LogMessages.LeftOut(starting.Count - whole.Count);
        Rollout<TState>[] rollouts = [.. whole.Select(pair => scorer.Appraise(pair.First))];
        double[] values;
        if (!preferences.IsNonlinear)
        {
            values = Array.ConvertAll(rollouts, rollout => scorer.Score(rollout));
        }
        else
        {
            bool startsRecur = rollouts.Length >= EpisodesPerStart * rollouts.DistinctBy(rollout => rollout.Self).Count();
            values = startsRecur || smooth is null ? ByStart(scorer, rollouts) : Smoothed(preferences, rollouts, smooth);
            caveat ??= startsRecur || smooth is not null ? null : LogMessages.LoneStarts;
        }

        // Groups may differ in size, so each counts by its share of the episodes.
        double mean = values.Average();
        double[] byGroup = [.. Enumerable.Repeat(mean, Fold.Groups)];
        for (int i = 0; i < values.Length; i++)
            byGroup[whole[i].Second] += (values[i] - mean) * Fold.Groups / values.Length;
        return new(byGroup, values.Length, caveat);
    }

    private static double[] ByStart<TState, TAction>(RolloutScorer<TState, TAction> scorer, Rollout<TState>[] rollouts)
    {
        double[] values = new double[rollouts.Length];
        foreach (var start in Enumerable.Range(0, rollouts.Length).GroupBy(episode => rollouts[episode].Self))
        {
            foreach (var (episode, value) in start.Zip(scorer.Linearise([.. start.Select(episode => rollouts[episode])])))
                values[episode] = value;
        }
        return values;
    }

    private static double[] Smoothed<TState, TAction>(
        Preferences<TState, TAction> preferences,
        Rollout<TState>[] rollouts,
        Func<TState[], double[], double[]> smooth
    )
    {
        int width = preferences.Width(0);
        double[] scratch = new double[width];
        double[] expected = smooth(
            Array.ConvertAll(rollouts, rollout => rollout.Self.State),
            [.. rollouts.SelectMany(rollout => rollout.Outlook)]
        );
        return
        [
            .. rollouts.Select(
                (rollout, i) =>
                    rollout.Personal
                    + preferences.LinearisedScore(rollout.Self, rollout.Outlook, expected.AsSpan(i * width, width), scratch)
            ),
        ];
    }
}
