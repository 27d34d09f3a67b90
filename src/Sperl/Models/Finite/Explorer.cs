namespace Sperl;

/// <summary>Finds a model's states by walking forward from the start, one period at a time.</summary>
internal sealed class Explorer<TState, TAction>(
    Outline<TState> outline,
    Func<int, TState, IEnumerable<TAction>> actions,
    Func<int, TState, TAction, IEnumerable<Outcome<TState>>> outcomes,
    int maxStates,
    bool stationary
)
    where TState : notnull
    where TAction : notnull
{
    // A state that is overwritten shows at once, so only the first few are watched.
    private const int WatchedStates = 50;

    private readonly SearchLimit limit = new(maxStates, outline.Cancellation);
    private readonly TableBuilder<TState, TAction> builder = new();
    private readonly Dictionary<int, int> latestMenu = [];
    private readonly HashSet<int> listed = [];

    public FiniteMdp<TState, TAction> Build()
    {
        outline.RequireStationaryIfInfinite(stationary);
        int[] starts = [.. outline.Starts.Keys.Select(start => builder.States.Add(start))];
        PeriodMenus[] menusByTime = outline.IsInfinite ? [ReachableAtAnyTime(starts)] : ReachableByTime(starts);
        return new ModelAssembler<TState, TAction>(builder, outline).Build(menusByTime);
    }

    private PeriodMenus[] ReachableByTime(int[] states)
    {
        var menusByTime = new PeriodMenus[outline.Horizon];
        for (int time = 0; time < menusByTime.Length; time++)
        {
            int[] menus = Array.ConvertAll(states, state => MenuOf(time, state));
            if (time == 0 || !menus.SequenceEqual(menusByTime[time - 1].Menus))
            {
                menusByTime[time] = new(states, menus);
                states = builder.Successors(menus);
            }
            else if (stationary)
            {
                menusByTime.AsSpan(time).Fill(menusByTime[time - 1]);
                break;
            }
            else
            {
                menusByTime[time] = menusByTime[time - 1];
            }
        }
        return menusByTime;
    }

    private PeriodMenus ReachableAtAnyTime(int[] starts)
    {
        var reached = new HashSet<int>(starts);
        var waiting = new Queue<(int State, int Time)>(starts.Select(state => (state, 0)));
        while (waiting.TryDequeue(out var self))
        {
            foreach (int next in builder.NextStates(MenuOf(self.Time, self.State)))
            {
                if (reached.Add(next))
                    waiting.Enqueue((next, self.Time + 1));
            }
        }
        int[] states = [.. reached.Order()];
        return new(states, Array.ConvertAll(states, state => latestMenu[state]));
    }

    private int MenuOf(int time, int id)
    {
        limit.Check(builder.States.Count, time);
        int earlier = latestMenu.GetValueOrDefault(id, -1);
        if (stationary && earlier >= 0)
            return earlier;
        if (outline.IsAbsorbing(builder.States[id]))
            builder.AddAbsorbingMenu(id);
        else
            AddMenu(time, id);
        return latestMenu[id] = builder.Deduplicate(earlier);
    }

    private void AddMenu(int time, int id)
    {
        TState state = builder.States[id];
        string? lists = id < WatchedStates && !StateContents.AreValues<TState>() ? StateContents.OfLists(state) : null;
        listed.Clear();
        foreach (TAction action in actions(time, state) ?? [])
        {
            if (action is null)
                throw new ModelException($"At time {time}, state '{state}' has a null action.");
            int actionId = builder.Actions.Add(action);
            builder.BeginRow(time, id, actionId);
            if (!listed.Add(actionId))
                throw builder.Fault("the action is listed twice");
            builder.EndRow(outcomes(time, state, action));
            if (lists is not null && lists != StateContents.OfLists(state))
                throw StateContents.Changed<TState>();
            limit.Check(builder.States.Count, time);
        }
        if (listed.Count == 0)
        {
            throw new ModelException(
                $"At time {time}, state '{state}' has no actions. If nothing more happens there, mark it absorbing."
            );
        }
        builder.EndMenu();
    }
}
