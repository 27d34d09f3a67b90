namespace Sperl;

/// <summary>An action that a self may choose, its outcomes, and how often the logger takes it about then.</summary>
internal readonly record struct LoggedOption(int Action, int Frequency, Pool Pool);

/// <summary>
/// Which actions a log supports at a time and state. A self may choose what the log took there and then. It may borrow an action
/// from other times if that has behaved alike at them, and if its absence now may well be chance.
/// </summary>
internal sealed class TableSupport<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    // The least probability at which an absence is put down to chance: between two times at which the action was taken, and
    // before the first or after the last, where an opening or a deadline is far likelier. By trial.
    private const double PlausibleGap = 0.001;
    private const double PlausibleEdge = 0.05;

    // The fewest periods in which an action must have behaved alike before another may borrow it. By trial.
    private const int PeriodsToBorrowFrom = 3;

    // The logger's usual action is read from at least this many of a state's visits, the nearest in time. By trial.
    private const int VisitsForFrequencies = 30;

    private readonly LogSteps<TState, TAction> steps;
    private readonly LogOutcomes<TState, TAction> outcomes;
    private readonly ActionCalendar calendar;
    private readonly int[] frequencies;
    private double chiSquare;
    private int degreesOfFreedom;

    public TableSupport(LogSteps<TState, TAction> steps, LogOutcomes<TState, TAction> outcomes)
    {
        this.steps = steps;
        this.outcomes = outcomes;
        frequencies = new int[steps.Actions.Count];
        double[,] expected = new double[steps.Horizon, steps.Actions.Count];
        foreach (var (visits, histories) in outcomes.Visits.Zip(outcomes.Histories))
        {
            foreach (var history in histories)
            {
                foreach (int step in visits)
                    expected[steps.All[step].Time, history.Action] += (double)history.Count / visits.Length;
            }
            if (AreVisitsSparse(visits))
                TestUniformity([.. histories.Select(history => history.Count)]);
        }
        calendar = ActionCalendar.Of(steps, expected);
    }

    /// <summary>Whether the logger takes some actions more often than others, among all that were offered so far.</summary>
    public bool LoggerHasPreferences => chiSquare > ChiSquare.CriticalValue(degreesOfFreedom, tests: 1);

    public bool IsOpen(int time, int action) => calendar.IsOpen(time, action);

    public LoggedOption[] Offer(int time, int state)
    {
        int[] visits = outcomes.Visits[state];
        var (first, end) = (VisitsBefore(visits, time), VisitsBefore(visits, time + 1));
        bool isVisited = end > first;
        var known = new List<(ActionHistory History, Pool Pool)>();
        foreach (var history in outcomes.Histories[state])
        {
            if (PoolAt(history, time, isTrusted: !isVisited || steps.Log.Actions is not null) is { } pool)
                known.Add((history, pool));
        }

        if (known.Count > 0 && steps.Log.Actions is not null)
        {
            var byAction = known.ToDictionary(option => steps.Actions[option.History.Action]);
            known = [.. Allowed(time, state).Distinct().Where(byAction.ContainsKey).Select(action => byAction[action])];
        }
        else
        {
            known.RemoveAll(option => !IsAbsenceChance(option.History, visits, time, isVisited));
            if (known.Exists(option => IsOpen(time, option.History.Action)))
                known.RemoveAll(option => !IsOpen(time, option.History.Action));
        }

        if (!AreVisitsSparse(visits) && isVisited)
            TestUniformity(Frequencies(known, visits.AsSpan(first..end)));
        int[] nearby = Frequencies(known, visits.AsSpan(Widened(visits, time, first, end)));
        return [.. known.Select((option, i) => new LoggedOption(option.History.Action, nearby[i], option.Pool))];
    }

    /// <summary>Borrowed outcomes may lead to a state that is impossible at that time, for which the user's lambda may throw.</summary>
    private IReadOnlyList<TAction> Allowed(int time, int state)
    {
        try
        {
            return steps.Log.Actions!(time, outcomes.States[state]) ?? [];
        }
        catch (Exception failure) when (failure is ModelException or (SystemException and not OutOfMemoryException))
        {
            return [];
        }
    }

    /// <summary>The action's own outcomes at this time, or those of the nearest period if they can be trusted, or null.</summary>
    private Pool? PoolAt(ActionHistory history, int time, bool isTrusted)
    {
        int found = Array.BinarySearch(history.Times, time);
        if (found >= 0)
            return history.Pools[found];
        int shared = history.Times.Length - (history.Times[^1] == steps.Horizon - 1 ? 1 : 0);
        if (shared == 0)
            return null;

        int later = Math.Min(~found, shared - 1);
        int earlier = Math.Clamp(~found - 1, 0, later);
        var pool = history.Pools[time - history.Times[earlier] <= history.Times[later] - time ? earlier : later];
        bool isSteady = pool.Periods >= PeriodsToBorrowFrom && (isTrusted || history.Pools[earlier] == history.Pools[later]);
        return isSteady || (isTrusted && pool.Periods == shared) ? pool : null;
    }

    private bool IsAbsenceChance(ActionHistory history, int[] visits, int time, bool isVisited)
    {
        int found = Array.BinarySearch(history.Times, time);
        if (found >= 0)
            return true;
        if (isVisited && time == steps.Horizon - 1)
            return false;

        // Both powers bound the hypergeometric chance that no visit in the gap took the action.
        int after = ~found;
        int gapStart = after == 0 ? 0 : VisitsBefore(visits, history.Times[after - 1] + 1);
        int gap = (after == history.Times.Length ? visits.Length : VisitsBefore(visits, history.Times[after])) - gapStart;
        double chance = Math.Min(
            Math.Pow(1 - (double)history.Count / visits.Length, gap),
            Math.Pow(1 - (double)gap / visits.Length, history.Count)
        );
        return chance > (after == 0 || after == history.Times.Length ? PlausibleEdge : PlausibleGap);
    }

    private int VisitsBefore(int[] visits, int time) => Runs.CountBelow(visits, steps.FirstAt(time));

    private Range Widened(int[] visits, int time, int first, int end)
    {
        int Distance(int visit) => (uint)visit < visits.Length ? Math.Abs(steps.All[visits[visit]].Time - time) : int.MaxValue;
        while (end - first < Math.Min(VisitsForFrequencies, visits.Length))
            (first, end) = Distance(first - 1) <= Distance(end) ? (first - 1, end) : (first, end + 1);
        return first..end;
    }

    private int[] Frequencies(List<(ActionHistory History, Pool Pool)> options, ReadOnlySpan<int> visits)
    {
        foreach (var (history, _) in options)
            frequencies[history.Action] = 0;
        foreach (int step in visits)
            frequencies[steps.All[step].Action]++;
        return [.. options.Select(option => frequencies[option.History.Action])];
    }

    // With under two visits a period, only the state's totals can show a preference.
    private bool AreVisitsSparse(int[] visits) =>
        visits.Length > 0 && visits.Length < 2 * (steps.All[visits[^1]].Time - steps.All[visits[0]].Time + 1);

    /// <summary>Adds to Pearson's test of whether the logger picks among its options at random.</summary>
    private void TestUniformity(int[] counts)
    {
        if (counts.Length < 2)
            return;
        double mean = counts.Average();
        chiSquare += counts.Sum(count => (count - mean) * (count - mean) / mean);
        degreesOfFreedom += counts.Length - 1;
    }
}
