namespace Sperl;

/// <summary>The steps of one action in one state, sorted into the sets of periods that cannot be told apart.</summary>
/// <param name="Times">When it was taken.</param>
/// <param name="PoolOfTime">For each of those times, the index of its set.</param>
/// <param name="Members">For each set, its steps.</param>
internal sealed record PeriodPools(int[] Times, int[] PoolOfTime, int[][] Members)
{
    // The test for a change over time sorts the next states into kinds: one for every 50 steps, within these limits, or as many
    // as a period has steps. More would take longer, and find less. By trial.
    private const int StepsPerKind = 50;
    private const int FewestKinds = 3;
    private const int MostKinds = 16;

    /// <summary>For each state, those of each action that was taken in it.</summary>
    /// <param name="steps">The log's steps.</param>
    /// <param name="horizon">The number of decisions.</param>
    /// <param name="visits">For each state, its steps in the order of time.</param>
    /// <param name="nextStates">For each step.</param>
    /// <param name="workers">The threads.</param>
    public static PeriodPools[][] Of<TState>(
        LoggedStep<TState>[] steps,
        int horizon,
        int[][] visits,
        int[] nextStates,
        WorkerPool workers
    )
    {
        int[][][] taken = Array.ConvertAll(visits, own => Runs.Of(own, step => steps[step].Action).ToArray());
        long repeats = DeterministicRepeats(steps, taken.SelectMany(byAction => byAction), nextStates);
        var pools = new PeriodPools[visits.Length][];
        workers.For(visits.Length, state =>
            pools[state] = Array.ConvertAll(taken[state], own => Sort(steps, horizon, own, nextStates, repeats))
        );
        return pools;
    }

    /// <summary>How often a time, state and action recurred, if each always had one outcome. Otherwise 0.</summary>
    private static long DeterministicRepeats<TState>(LoggedStep<TState>[] steps, IEnumerable<int[]> histories, int[] nextStates)
    {
        long repeats = 0;
        foreach (var (earlier, later) in histories.SelectMany(history => history.Zip(history.Skip(1))))
        {
            if (steps[earlier].Time != steps[later].Time)
                continue;
            if (nextStates[earlier] != nextStates[later] || steps[earlier].Reward != steps[later].Reward)
                return 0;
            repeats++;
        }
        return repeats;
    }

    /// <summary>The last period stands alone, as it does not show which next states would have ended the episode.</summary>
    private static PeriodPools Sort<TState>(LoggedStep<TState>[] steps, int horizon, int[] taken, int[] nextStates, long repeats)
    {
        var periods = Runs.Of(taken, step => steps[step].Time);
        int[] times = [.. periods.Select(period => steps[period[0]].Time)];
        int shared = times[^1] == horizon - 1 ? times.Length - 1 : times.Length;
        if (shared <= 1)
            return new(times, [.. Enumerable.Range(0, times.Length)], [.. periods]);

        var kinds = new Numbering<int>();
        int kindCount = Math.Max(Math.Clamp(taken.Length / StepsPerKind, FewestKinds, MostKinds), taken.Length / shared);
        Tally TallyOf(int[] period)
        {
            var tally = new Tally(keepsRewards: false);
            foreach (int step in period)
            {
                tally.Add(
                    new(
                        kinds.Add(nextStates[step]) % kindCount,
                        steps[step].Payoff is not null,
                        Count: 1,
                        steps[step].Reward,
                        Squares: 0
                    )
                );
            }
            return tally;
        }
        var pooled = new PeriodPooling([.. periods.Take(shared).Select(TallyOf)], keepsRewards: false, repeats).Pooled;

        var numbers = new Numbering<Tally>();
        int[] poolOfTime = [.. pooled.Concat(periods.Skip(shared).Select(TallyOf)).Select(tally => numbers.Add(tally))];
        int[][] members = Array.ConvertAll(Runs.By(poolOfTime, numbers.Count), alike =>
            alike.SelectMany(period => periods[period]).ToArray()
        );
        return new(times, poolOfTime, members);
    }
}
