using System.Diagnostics.CodeAnalysis;

namespace Sperl.Files;

// A state or action that is a record, a tuple or a vector takes a column for each of its parts.
public sealed partial class TidyTable
{
    /// <summary>A finite solution: the columns of its policy, and the <c>value</c> to that self.</summary>
    public static TidyTable Of<
        [DynamicallyAccessedMembers(Variable.RecordMembers)] TState,
        [DynamicallyAccessedMembers(Variable.RecordMembers)] TAction
    >(Solution<TState, TAction> solution)
        where TState : notnull
        where TAction : notnull
    {
        ArgumentNullException.ThrowIfNull(solution);
        return OfDecisions(solution.Policy, Listed(solution.Policy), solution.Value, solution.Policy.IsMixed);
    }

    /// <summary>
    /// Every decision that a policy lists: <c>time</c>, <c>state</c> and <c>action</c>. One that acts by chance has a row for
    /// each action, with its <c>chance</c>. Under an infinite horizon the last time holds ever after.
    /// </summary>
    public static TidyTable Of<
        [DynamicallyAccessedMembers(Variable.RecordMembers)] TState,
        [DynamicallyAccessedMembers(Variable.RecordMembers)] TAction
    >(TabularPolicy<TState, TAction> policy)
        where TState : notnull
        where TAction : notnull
    {
        ArgumentNullException.ThrowIfNull(policy);
        return OfDecisions(policy, Listed(policy), value: null, policy.IsMixed);
    }

    /// <summary>
    /// What any policy does in these states: <c>time</c>, <c>state</c>, <c>action</c>, and perhaps <c>value</c>.
    /// </summary>
    /// <param name="policy">On a grid, learned, or written by hand.</param>
    /// <param name="horizon">The times run from 0 to one less.</param>
    /// <param name="states">Where to ask it, at each time.</param>
    /// <param name="value">The value for (time, state), such as a solution's <c>Value</c>.</param>
    public static TidyTable Of<
        [DynamicallyAccessedMembers(Variable.RecordMembers)] TState,
        [DynamicallyAccessedMembers(Variable.RecordMembers)] TAction
    >(IPolicy<TState, TAction> policy, int horizon, IEnumerable<TState> states, Func<int, TState, double>? value = null)
    {
        ArgumentNullException.ThrowIfNull(policy);
        ArgumentNullException.ThrowIfNull(states);
        ArgumentOutOfRangeException.ThrowIfNegative(horizon);
        TState[] all = [.. states];
        var selves = Enumerable.Range(0, horizon).SelectMany(time => all.Select(state => new Self<TState>(time, state)));
        return OfDecisions(policy, selves, value, policy is IMixedPolicy<TState, TAction>);
    }

    /// <summary>
    /// A simulated panel, in the columns that <see cref="LogFile"/> reads: <c>episode</c>, <c>time</c>, <c>state</c>,
    /// <c>action</c>, <c>reward</c> and <c>next</c>. Each episode's last row has its <c>terminal</c> payoff too.
    /// </summary>
    public static TidyTable Of<
        [DynamicallyAccessedMembers(Variable.RecordMembers)] TState,
        [DynamicallyAccessedMembers(Variable.RecordMembers)] TAction
    >(IEnumerable<Episode<TState, TAction>> episodes)
    {
        ArgumentNullException.ThrowIfNull(episodes);
        return Flattened(["episode", "time", "state", "action", "reward", "next", "terminal"], episodes.SelectMany(Rows));

        static IEnumerable<object?[]> Rows(Episode<TState, TAction> episode, int number)
        {
            foreach (var (index, step) in episode.Steps.Index())
            {
                bool isLast = index == episode.Steps.Count - 1;
                TState next = isLast ? episode.FinalState : episode.Steps[index + 1].State;
                double? terminal = isLast && !episode.IsTruncated ? episode.TerminalPayoff : null;
                yield return [number, step.Time, step.State, step.Action, step.Reward, next, terminal];
            }
        }
    }

    /// <summary>
    /// Any records, such as a profile over time or a backtest's windows: a column for each of their properties.
    /// </summary>
    public static TidyTable OfRecords<[DynamicallyAccessedMembers(Variable.RecordMembers)] T>(IEnumerable<T> records)
    {
        ArgumentNullException.ThrowIfNull(records);
        return Flattened([""], records.Select(record => new object?[] { record }));
    }

    private static IEnumerable<Self<TState>> Listed<TState, TAction>(TabularPolicy<TState, TAction> policy)
        where TState : notnull
        where TAction : notnull =>
        from time in Enumerable.Range(0, policy.ListedPeriods)
        from state in policy.At(time).Keys
        select new Self<TState>(time, state);

    private static TidyTable OfDecisions<TState, TAction>(
        IPolicy<TState, TAction> policy,
        IEnumerable<Self<TState>> selves,
        Func<int, TState, double>? value,
        bool withChances
    )
    {
        T[] Wanted<T>(T time, T state, T action, T chance, T worth) =>
            [time, state, action, .. withChances ? [chance] : Array.Empty<T>(), .. value is null ? Array.Empty<T>() : [worth]];
        IEnumerable<(TAction Action, double Probability)> Chances(int time, TState state) =>
            withChances ? ((IMixedPolicy<TState, TAction>)policy).Chances(time, state) : [(policy.Act(time, state), 1)];
        var rows =
            from self in selves
            from choice in Chances(self.Time, self.State)
            select Wanted<object?>(
                self.Time,
                self.State,
                choice.Action,
                choice.Probability,
                value?.Invoke(self.Time, self.State)
            );
        return Flattened(Wanted("time", "state", "action", "chance", "value"), rows);
    }

    private static TidyTable Flattened(string[] titles, IEnumerable<object?[]> rows) => new(FlattenedLines(titles, rows));

    /// <summary>The first row shows which parts each variable has.</summary>
    private static IEnumerable<IReadOnlyList<object?>> FlattenedLines(string[] titles, IEnumerable<object?[]> rows)
    {
        Variable[]? variables = null;
        foreach (object?[] row in rows)
        {
            if (variables is null)
            {
                variables = [.. titles.Zip(row, Variable.Like)];
                yield return [.. variables.SelectMany(variable => variable.Titles)];
            }

            var cells = new List<object?>();
            for (int i = 0; i < variables.Length; i++)
                variables[i].AddCells(row[i], cells);
            yield return cells;
        }
        if (variables is null)
            yield return titles;
    }
}
