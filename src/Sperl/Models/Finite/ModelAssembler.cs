namespace Sperl;

/// <summary>The states of one time, in ascending order, and their menus. Identical times share the arrays.</summary>
internal readonly record struct PeriodMenus(int[] States, int[] Menus);

/// <summary>
/// Turns each time's states and menus into a finished model. It first removes the dead ends: states that rewards of −∞
/// have left without an action, the actions that can lead to them, and so on backward. No solver then meets an infinite number.
/// </summary>
internal sealed class ModelAssembler<TState, TAction>(TableBuilder<TState, TAction> builder, Outline<TState> outline)
    where TState : notnull
    where TAction : notnull
{
    private readonly Dictionary<int, int> latestCopy = [];

    public FiniteMdp<TState, TAction> Build(PeriodMenus[] menusByTime)
    {
        int[] final = outline.IsInfinite ? menusByTime[0].States : builder.Successors(menusByTime[^1].Menus);
        double[] payoffs = outline.Payoffs(builder.States, final);
        var forbidden = final.Where(state => double.IsNegativeInfinity(payoffs[state])).ToHashSet();
        foreach (int state in forbidden)
            payoffs[state] = 0;

        bool hasDeadEnds = builder.HasEmptyMenu || forbidden.Count > 0;
        if (hasDeadEnds && outline.IsInfinite)
        {
            menusByTime[0] = WithoutDeadEndsAtFixedPoint(menusByTime[0]);
            final = menusByTime[0].States;
        }
        else if (hasDeadEnds)
        {
            RemoveDeadEnds(menusByTime, forbidden);
            final = builder.Successors(menusByTime[^1].Menus);
        }

        outline.Cancellation.ThrowIfCancellationRequested();
        var table = builder.Build();
        var made = new Dictionary<PeriodMenus, Period>();
        var periods = new Period[menusByTime.Length + 1];
        for (int time = 0; time < menusByTime.Length; time++)
        {
            outline.Cancellation.ThrowIfCancellationRequested();
            if (!made.TryGetValue(menusByTime[time], out var period))
                made[menusByTime[time]] = period = new(menusByTime[time].States, menusByTime[time].Menus, table);
            periods[time] = period;
        }
        periods[^1] = new(final, [], table);
        return new(outline, builder.States, builder.Actions, table, periods, payoffs) { HasDeadEnds = hasDeadEnds };
    }

    private void RemoveDeadEnds(PeriodMenus[] menusByTime, HashSet<int> deadNext)
    {
        // Once pruning a period yields the same dead ends as the next, identical earlier periods need no pruning.
        PeriodMenus? settled = null;
        for (int time = menusByTime.Length - 1; time >= 0; time--)
        {
            var period = menusByTime[time];
            if (period == settled)
            {
                menusByTime[time] = menusByTime[time + 1];
                continue;
            }
            var dead = new HashSet<int>();
            menusByTime[time] = Avoiding(period, deadNext, dead);
            settled = dead.SetEquals(deadNext) ? period : null;
            deadNext = dead;
        }
    }

    private PeriodMenus WithoutDeadEndsAtFixedPoint(PeriodMenus period)
    {
        var dead = new HashSet<int>();
        int before;
        do
        {
            before = dead.Count;
            period = Avoiding(period, dead, dead);
        } while (dead.Count > before);
        return period;
    }

    /// <summary>Removes the actions that can lead into deadNext, and adds the states left without any to dead.</summary>
    private PeriodMenus Avoiding(PeriodMenus period, HashSet<int> deadNext, HashSet<int> dead)
    {
        var states = new List<int>(period.States.Length);
        var menus = new List<int>(period.States.Length);
        foreach (var (state, original) in period.States.Zip(period.Menus))
        {
            outline.Cancellation.ThrowIfCancellationRequested();
            int menu = original;
            if (deadNext.Count > 0 && CanReach(menu, deadNext))
            {
                builder.AddMenuAvoiding(menu, deadNext);
                menu = builder.Deduplicate(latestCopy.GetValueOrDefault(original, -1));
                latestCopy[original] = menu;
            }
            if (builder.IsEmpty(menu))
            {
                dead.Add(state);
                continue;
            }
            states.Add(state);
            menus.Add(menu);
        }
        return menus.SequenceEqual(period.Menus) ? period : new([.. states], [.. menus]);
    }

    private bool CanReach(int menu, HashSet<int> states)
    {
        foreach (int next in builder.NextStates(menu))
        {
            if (states.Contains(next))
                return true;
        }
        return false;
    }
}
