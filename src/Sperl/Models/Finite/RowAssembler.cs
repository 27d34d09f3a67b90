namespace Sperl;

/// <summary>Sorts the rows of a transition table into menus and periods.</summary>
internal sealed class RowAssembler<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    private const int Always = -1;

    // 1,024 rows of 32 bytes stay below the 85,000 bytes at which an array goes on the large object heap.
    private const int ChunkBits = 10;

    // By judgement. This many rows take 128 MB, which is worth the pause of a full collection.
    private const int RowsWorthCollecting = 4_000_000;
    private const int ChunksPerMemoryCheck = 16;

    // Rough sizes, for refusing a model that cannot fit. A state's includes its entry in the dictionary of ids.
    private const double BytesPerRow = 40;
    private const double BytesPerState = 100;
    private const double BytesPerStateAndTime = 10;

    private readonly Outline<TState> outline;
    private readonly TableBuilder<TState, TAction> builder = new();

    // In chunks, because a list that doubles would need three times the memory of a large table.
    private readonly List<Row[]> chunks = [];
    private readonly int count;

    /// <summary>For each time that has timed rows, the states that have some, and all the rows that they then have.</summary>
    private readonly SortedDictionary<int, List<(int State, int[] Rows)>> timed = [];

    /// <summary>Row numbers by state. Within a state they go by time, then by the action's first appearance.</summary>
    private int[] order = [];
    private int[] stateStart = [];

    public RowAssembler(Outline<TState> outline, IEnumerable<Transition<TState, TAction>> rows)
    {
        this.outline = outline;
        foreach (var (state, action, next, probability, reward, time) in rows)
        {
            if (state is null || action is null || next is null)
                throw new ModelException($"Row {count} has a null state, action or next state.") { Row = count };
            if (count % (1 << ChunkBits) == 0)
                AddChunk();
            int stateId = builder.States.Add(state);
            At(count) = new(time ?? Always, stateId, builder.Actions.Add(action), builder.States.Add(next), probability, reward);
            if (time is not null && outline.IsInfinite)
                throw Fault(count, time, "under an infinite horizon no row can have a time");
            if (time < 0 || time >= outline.Horizon)
                throw Fault(count, time, $"the time is outside the horizon, whose decisions run from 0 to {outline.Horizon - 1}");
            count++;
        }
    }

    public FiniteMdp<TState, TAction> Build()
    {
        int[] starts = [.. outline.Starts.Keys.Select(start => builder.States.Add(start))];
        builder.Reserve(count + builder.States.Count);
        GroupByState();
        PeriodMenus[] menusByTime = MenusByTime(UntimedMenus());

        foreach (int start in starts)
        {
            if (Array.BinarySearch(menusByTime[0].States, start) < 0)
            {
                throw new ModelException(
                    $"The start state '{builder.States[start]}' has no actions at time 0, and is not absorbing."
                );
            }
        }
        if (outline.IsInfinite)
            RequireSuccessors(0, menusByTime[0], menusByTime[0].States);
        for (int time = 0; time + 1 < menusByTime.Length; time++)
        {
            if (time == 0 || menusByTime[time] != menusByTime[time - 1] || menusByTime[time] != menusByTime[time + 1])
                RequireSuccessors(time, menusByTime[time], menusByTime[time + 1].States);
        }

        // The rows are the largest thing held. Left to itself, the collector would keep them while the model is finished.
        chunks.Clear();
        order = [];
        if (count > RowsWorthCollecting)
            GC.Collect();
        return new ModelAssembler<TState, TAction>(builder, outline).Build(menusByTime);
    }

    private static PeriodMenus PeriodMenusOf(int[] menuByState)
    {
        int[] states = [.. Enumerable.Range(0, menuByState.Length).Where(state => menuByState[state] >= 0)];
        return new(states, Array.ConvertAll(states, state => menuByState[state]));
    }

    private void AddChunk()
    {
        outline.Cancellation.ThrowIfCancellationRequested();
        if (chunks.Count % ChunksPerMemoryCheck == ChunksPerMemoryCheck - 1)
        {
            double bytes = BytesPerRow * count + BytesPerState * builder.States.Count;
            MemoryBudget.Reserve(bytes, $"A model of more than {count:N0} rows", "Use fewer states, actions or outcomes.");
        }
        chunks.Add(new Row[1 << ChunkBits]);
    }

    /// <summary>Each state's menu at the times for which it has no timed rows, or −1.</summary>
    private int[] UntimedMenus()
    {
        int[] untimedMenus = new int[builder.States.Count];
        int[] rank = new int[builder.Actions.Count];
        for (int state = 0; state < untimedMenus.Length; state++)
        {
            outline.Cancellation.ThrowIfCancellationRequested();
            var rows = order.AsSpan(stateStart[state]..stateStart[state + 1]);
            if (!outline.IsAbsorbing(builder.States[state]))
                untimedMenus[state] = AddUntimedMenu(state, rows, rank);
            else if (rows.IsEmpty)
                untimedMenus[state] = builder.AddAbsorbingMenu(state);
            else
                throw Fault(rows[0], null, "the state is absorbing, so it cannot have actions");
        }
        return untimedMenus;
    }

    private PeriodMenus[] MenusByTime(int[] untimedMenus)
    {
        var menusByTime = new PeriodMenus[outline.Periods];
        Array.Fill(menusByTime, PeriodMenusOf(untimedMenus));
        MemoryBudget.Reserve(
            BytesPerStateAndTime * untimedMenus.Length * timed.Count,
            $"A model of {untimedMenus.Length:N0} states that changes {timed.Count:N0} times",
            "Use fewer."
        );
        foreach (var (time, changes) in timed)
        {
            outline.Cancellation.ThrowIfCancellationRequested();
            int[] menus = [.. untimedMenus];
            foreach (var (state, rows) in changes)
                menus[state] = AddMenu(rows);
            menusByTime[time] = PeriodMenusOf(menus);
        }
        return menusByTime;
    }

    private void GroupByState()
    {
        stateStart = new int[builder.States.Count + 1];
        for (int row = 0; row < count; row++)
            stateStart[At(row).State + 1]++;
        for (int state = 1; state < stateStart.Length; state++)
            stateStart[state] += stateStart[state - 1];
        order = new int[count];
        int[] free = [.. stateStart];
        for (int row = 0; row < count; row++)
            order[free[At(row).State]++] = row;
    }

    /// <summary>
    /// Adds the menu of a state's untimed rows, if any, and records its rows for each time at which the menu differs.
    /// </summary>
    private int AddUntimedMenu(int state, Span<int> rows, int[] rank)
    {
        for (int i = rows.Length - 1; i >= 0; i--)
            rank[At(rows[i]).Action] = i;
        (int, int, int) Key(int row) => (At(row).Time, rank[At(row).Action], row);
        for (int i = 1; i < rows.Length; i++)
        {
            if (Key(rows[i - 1]).CompareTo(Key(rows[i])) > 0)
            {
                rows.Sort((one, other) => Key(one).CompareTo(Key(other)));
                break;
            }
        }

        int untimed = 0;
        while (untimed < rows.Length && At(rows[untimed]).Time == Always)
            untimed++;
        if (untimed < rows.Length)
        {
            int[] always = [.. rows[..untimed]];
            foreach (var special in rows[untimed..].ToArray().GroupBy(row => At(row).Time))
            {
                var replaced = special.Select(row => At(row).Action).ToHashSet();
                var merged = always.Where(row => !replaced.Contains(At(row).Action)).Concat(special);
                timed.TryAdd(special.Key, []);
                timed[special.Key].Add((state, [.. merged.OrderBy(row => rank[At(row).Action])]));
            }
        }
        return untimed == 0 ? -1 : AddMenu(rows[..untimed]);
    }

    private int AddMenu(ReadOnlySpan<int> rows)
    {
        int i = 0;
        while (i < rows.Length)
        {
            Row first = At(rows[i]);
            builder.BeginRow(first.Time == Always ? null : first.Time, first.State, first.Action, rows[i]);
            for (; i < rows.Length && At(rows[i]).Action == first.Action; i++)
                builder.AddOutcome(At(rows[i]).Next, At(rows[i]).Probability, At(rows[i]).Reward, rows[i]);
            builder.EndRow();
        }
        return builder.EndMenu();
    }

    private void RequireSuccessors(int time, PeriodMenus period, int[] existing)
    {
        outline.Cancellation.ThrowIfCancellationRequested();
        if (existing.Length == builder.States.Count)
            return;
        var missing = builder.Successors(period.Menus).Except(existing).ToHashSet();
        if (missing.Count == 0)
            return;

        var replaced = Enumerable
            .Range(0, count)
            .Where(i => At(i).Time == time)
            .Select(i => (At(i).State, At(i).Action))
            .ToHashSet();
        bool Holds(Row row) => row.Time == time || (row.Time == Always && !replaced.Contains((row.State, row.Action)));
        bool LeadsToMissingState(Row row) => missing.Contains(row.Next) && row.Probability > 0 && double.IsFinite(row.Reward);
        int faulty = Enumerable.Range(0, count).First(i => LeadsToMissingState(At(i)) && Holds(At(i)));
        throw Fault(
            faulty,
            time,
            $"the next state '{builder.States[At(faulty).Next]}' has no actions at time {time + 1}, and is not absorbing"
        );
    }

    private ModelException Fault(int row, int? time, string problem)
    {
        builder.BeginRow(time, At(row).State, At(row).Action);
        return builder.Fault(problem, row);
    }

    private ref Row At(int row) => ref chunks[row >> ChunkBits][row & ((1 << ChunkBits) - 1)];

    private readonly record struct Row(int Time, int State, int Action, int Next, double Probability, double Reward);
}
