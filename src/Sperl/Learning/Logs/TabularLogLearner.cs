namespace Sperl;

/// <summary>
/// Counts a log's outcomes and plans on them once. A self may choose what the log took at its own time. It may borrow an action
/// only if that was taken earlier and later, has always behaved alike, and its absence now may well be chance.
/// </summary>
internal sealed class TabularLogLearner<TState, TAction>(
    EpisodeLog<TState, TAction> log,
    Preferences<TState, TAction> preferences
) : ILearner<TabularPolicy<TState, TAction>>
    where TState : notnull
    where TAction : notnull
{
    // An action's absence from a period is put down to chance if it has at least this probability. By trial.
    private const double PlausibleAbsence = 0.02;

    // The fewest periods in which an action must have behaved alike before another may borrow it. By trial.
    private const int PeriodsToBorrowFrom = 3;

    private readonly OutcomeTable<TState, TAction> table = new(log.Horizon, preferences.NeedsEachReward);
    private readonly Dictionary<int, Dictionary<int, long>> taken = [];
    private EmpiricalPlan<TState, TAction>? plan;

    public long Episodes { get; private set; }

    public long Steps { get; private set; }

    public long MostStepsInBatch => 0;

    public double Spent => plan is null ? 0 : 1;

    public double StartValue => plan?.StartValue ?? double.NaN;

    public IEnumerable<string> Warnings => [];

    public void Advance()
    {
        if (plan is not null)
            throw new InvalidOperationException("The whole log has been learned from, so training cannot go on.");
        var steps = log.Episodes.SelectMany(episode => episode.Steps);
        foreach (var period in steps.GroupBy(step => (step.Time, step.State), step => step.Action))
            table.Open(period.Key.Time, table.States.Add(period.Key.State), [.. period.Distinct()]);
        foreach (var episode in log.Episodes)
            Count(episode);
        plan = new(new(table, Offer, log.Terminal), preferences);
        if (double.IsNaN(plan.StartValue))
            throw new ModelException("The log shows no way from a start to the horizon or to an end: every path breaks off.");
    }

    public TabularPolicy<TState, TAction> Snapshot()
    {
        // Where the plan has nothing to say, the policy does what the log did most often in that state.
        var decisions = plan?.Decisions() ?? [.. table.Visits.Select(_ => new Dictionary<TState, TAction>())];
        return new(decisions, log.Menu());
    }

    /// <summary>
    /// The share of the policy's steps before it meets what the log has not seen. After Good and Turing, the chance of a new
    /// outcome is the share of those that were seen once, unless the log shows nothing random at all.
    /// </summary>
    public double Coverage()
    {
        if (plan is null)
            return 0;
        var model = plan.Model;
        var tallies = model.Histories.Values.SelectMany(history => history.Tallies);
        bool isRandom = tallies.Any(tally => tally.Outcomes.ToArray().DistinctBy(seen => seen.Next).Count() > 1);
        double ChanceOfKnownOutcome(Tally tally)
        {
            int seenOnce = Tally.Pool([tally], keepsRewards: false).Outcomes.ToArray().Count(seen => seen.Count == 1);
            return isRandom ? 1 - (double)seenOnce / tally.Count : 1;
        }
        double covered = model
            .Paths(ChanceOfKnownOutcome)
            .Where(step => step.Node.Chosen >= 0)
            .Sum(step => step.Chance * ChanceOfKnownOutcome(step.Node.Options[step.Node.Chosen].Outcomes));

        // A path that is lost might have gone on to the horizon.
        double steps = model.Paths().Sum(step => step.Chance * (step.Node.Chosen >= 0 ? 1 : log.Horizon - step.Time));
        return Math.Min(1, covered / steps);
    }

    public void Serialise(Archive archive) { }

    private void Count(Episode<TState, TAction> episode)
    {
        for (int i = 0; i < episode.Steps.Count; i++)
        {
            var step = episode.Steps[i];
            int state = table.States.IdOf(step.State);
            int action = table.Actions.IdOf(step.Action);
            bool isLast = i + 1 == episode.Steps.Count;
            int next = table.States.Add(isLast ? episode.FinalState : episode.Steps[i + 1].State);
            var visit = table.Visits[step.Time][state];
            visit
                .Tallies[Array.IndexOf(visit.Actions, action)]
                .Add(new(next, isLast && !episode.IsTruncated, Count: 1, step.Reward, Squares: 0));
            taken.TryAdd(state, []);
            taken[state][action] = taken[state].GetValueOrDefault(action) + 1;
            if (step.Time == 0)
                table.Starts[(state, false)] = table.Starts.GetValueOrDefault((state, false)) + 1;
            if (isLast && !episode.IsTruncated)
                table.Payoffs[next] = episode.TerminalPayoff;
        }
        Episodes++;
        Steps += episode.Steps.Count;
    }

    private IEnumerable<int> Offer(int time, int state, IReadOnlyDictionary<(int State, int Action), History> histories)
    {
        if (!taken.TryGetValue(state, out var counts))
            yield break;
        var visit = table.Visits[time].GetValueOrDefault(state);
        double visits = visit?.Tallies.Sum(tally => tally.Count) ?? 0;
        double all = counts.Values.Sum();
        foreach (var (action, count) in counts.OrderBy(pair => pair.Key))
        {
            var history = histories[(state, action)];
            bool isAbsentByChance =
                history.Surrounds(time)
                && history.Shared >= PeriodsToBorrowFrom
                && Math.Pow(1 - count / all, visits) > PlausibleAbsence;
            bool mayBorrow = history.IsStationary && (visit is null || isAbsentByChance);
            if (visit?.Actions.Contains(action) == true || mayBorrow)
                yield return action;
        }
    }
}
