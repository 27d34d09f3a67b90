using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>Finds the states of a split model, stores its chance, and removes its dead ends.</summary>
internal sealed class SplitAssembler<TState, TAction, TAfter>(
    Outline<TState> outline,
    SplitMenus<TState, TAction, TAfter> menus,
    Func<int, TState, TAction, double> reward,
    Func<int, TAfter, IEnumerable<Outcome<TState>>> chance,
    int maxStates,
    bool stationary
)
    where TState : notnull
    where TAction : notnull
    where TAfter : notnull
{
    // By judgement: a wrongly declared cost is wrong in most states, so a small sample finds it.
    private const int SelvesWhoseCostsAreChecked = 200;

    private readonly SearchLimit limit = new(maxStates, outline.Cancellation);
    private readonly TableBuilder<TState, TAction> builder = new((after, _) => $"after '{menus.Afters[after]}'");
    private readonly List<SplitMenu?> kept = [];
    private readonly List<int> waitingMenus = [];

    /// <summary>By time and post-decision state, its menu of one row in the table.</summary>
    private readonly List<int>[] chanceMenus =
    [
        .. Enumerable.Range(0, stationary ? 1 : outline.Periods).Select(_ => new List<int>()),
    ];
    private readonly SeededRandom random = new(1);
    private long size;

    public FiniteMdp<TState, TAction> Build()
    {
        outline.RequireStationaryIfInfinite(stationary);
        foreach (TState start in outline.Starts.Keys)
            builder.States.Add(start);
        while (kept.Count < builder.States.Count)
        {
            AddNewStates();
            AddNewPostDecisionStates();
        }

        var table = builder.Build();
        int[] all = [.. Enumerable.Range(0, kept.Count)];
        var stage = new ChoiceStage<TState, TAction>
        {
            States = Array.ConvertAll(all, id => builder.States[id]),
            Actions = [.. Enumerable.Range(0, menus.Actions.Count).Select(id => menus.Actions[id])],
            KeptMenus = [.. kept],
            RelistMenu = menus.RelistMenu,
            PostDecisionOf = menus.PostDecisionOf,
            Reward = outline.IsInfinite ? AtTimeZero(reward) : reward,
            WaitingRows = [.. waitingMenus.Select(menu => menu < 0 ? -1 : table.MenuStart[menu])],
            StatesByMenu = [.. all.OrderBy(state => kept[state]?.Id)],
            Afters = menus.Afters.Count,
            ChancePeriods = new Period[outline.Periods],
            Size = size,
        };
        CheckCosts(stage);

        double[] payoffs = outline.Payoffs(builder.States, all);
        var periods = new Period[outline.Periods + 1];
        periods[^1] = new([.. all.Where(state => double.IsFinite(payoffs[state]))], [], table);
        RemoveDeadEnds(stage, table, periods);
        payoffs = Array.ConvertAll(payoffs, payoff => double.IsFinite(payoff) ? payoff : 0);
        return new(outline, builder.States, menus.Actions, table, periods, payoffs)
        {
            Split = stage,
            HasDeadEnds = periods.Any(period => period.States.Length < all.Length),
        };
    }

    private static Func<int, TState, TAction, double> AtTimeZero(Func<int, TState, TAction, double> reward) =>
        (_, state, action) => reward(0, state, action);

    private void AddNewStates()
    {
        for (int id = kept.Count; id < builder.States.Count; id++)
        {
            limit.Check(Math.Max(builder.States.Count, menus.Afters.Count), time: null);
            bool absorbs = outline.IsAbsorbing(builder.States[id]);
            waitingMenus.Add(absorbs ? builder.AddAbsorbingMenu(id) : -1);
            kept.Add(absorbs ? null : menus.Add(builder.States[id]));
            size += absorbs ? 1 : menus.LatestCount;
            CheckOneCost(builder.States[id], kept[id]);
        }
    }

    private void AddNewPostDecisionStates()
    {
        for (int time = 0; time < chanceMenus.Length; time++)
        {
            for (int after = chanceMenus[time].Count; after < menus.Afters.Count; after++)
            {
                builder.BeginRow(stationary ? null : time, after, action: 0);
                builder.EndRow(chance(time, menus.Afters[after]));
                builder.EndMenu();
                chanceMenus[time].Add(builder.Deduplicate(time > 0 ? chanceMenus[time - 1][after] : -1));
                limit.Check(builder.States.Count, time: null);
            }
        }
    }

    /// <summary>
    /// Compares the reward of a random action with that of the cheapest. These early calls also make the JIT compiler optimise
    /// the user's reward before the solver needs it.
    /// </summary>
    private void CheckOneCost(TState state, SplitMenu? menu)
    {
        if (menu?.ByCost is not { } order)
            return;
        int time = random.Next(outline.Periods);
        TAction cheapest = menus.Actions[menu.Actions[order[0]]];
        TAction other = menus.Actions[menu.Actions[random.Next(order.Length)]];
        double highest = reward(time, state, cheapest);
        double lower = reward(time, state, other);
        if (double.IsFinite(highest) && double.IsFinite(lower))
            DeclaredCost.RequireNoBetter(time, state, (other, lower), (cheapest, highest), highest);
    }

    private void CheckCosts(ChoiceStage<TState, TAction> stage)
    {
        for (int sample = 0; sample < SelvesWhoseCostsAreChecked; sample++)
        {
            outline.Cancellation.ThrowIfCancellationRequested();
            int time = random.Next(outline.Periods);
            int state = random.Next(kept.Count);
            if (kept[state] is not { ByCost: { } order } menu)
                continue;
            double highest = stage.RewardOf(time, state, menu.Actions[order[0]]);
            (int Action, double Reward) cheaper = (menu.Actions[order[0]], highest);
            foreach (int place in order)
            {
                (int Action, double Reward) dearer = (menu.Actions[place], stage.RewardOf(time, state, menu.Actions[place]));

                // At the very edge of what can be afforded, rounding may forbid one of two equally dear actions.
                if (double.IsFinite(cheaper.Reward) || !menus.CostAlike(stage.States[state], dearer.Action, cheaper.Action))
                    stage.RequireNoBetter(time, state, dearer, cheaper, highest);
                cheaper = dearer;
            }
        }
    }

    /// <summary>
    /// Fills in, from the last period to the first, the states and post-decision states from which −∞ can be avoided.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RemoveDeadEnds(ChoiceStage<TState, TAction> stage, TransitionTable table, Period[] periods)
    {
        int[] feasiblePlaces = [.. kept.Select(menu => menu?.ByCost?[0] ?? 0)];
        var alive = new List<int>();
        int time = outline.Periods - 1;
        while (time >= 0)
        {
            Period next = periods[time + 1];
            bool sameAsNextPeriod = time + 2 < periods.Length && next == periods[time + 2];
            sameAsNextPeriod = sameAsNextPeriod && (stationary || chanceMenus[time].SequenceEqual(chanceMenus[time + 1]));
            stage.ChancePeriods[time] = sameAsNextPeriod
                ? stage.ChancePeriods[time + 1]
                : FeasiblePostDecisionStates(table, time, next);

            alive.Clear();
            for (int state = 0; state < kept.Count; state++)
            {
                outline.Cancellation.ThrowIfCancellationRequested();
                bool waits = waitingMenus[state] >= 0;
                if (waits ? next.PositionOf(state) >= 0 : HasFeasibleAction(stage, table, time, state, ref feasiblePlaces[state]))
                    alive.Add(state);
            }
            periods[time] = alive.SequenceEqual(next.States) ? next : new([.. alive], [], table);

            // Under an infinite horizon the one period is its own successor, so it is pruned until it stays the same.
            if (outline.IsInfinite && periods[0] != next)
                periods[1] = periods[0];
            else
                time--;
        }
    }

    private Period FeasiblePostDecisionStates(TransitionTable table, int time, Period next)
    {
        var rows = chanceMenus[stationary ? 0 : time];
        int[] afters = [.. Enumerable.Range(0, rows.Count).Where(after => IsSafe(rows[after]))];
        return new(afters, Array.ConvertAll(afters, after => rows[after]), table);

        bool IsSafe(int menu)
        {
            foreach (int state in builder.NextStates(menu))
            {
                if (next.PositionOf(state) < 0)
                    return false;
            }
            return !builder.IsEmpty(menu);
        }
    }

    /// <summary>The search begins at the action that was feasible one period later, which usually still is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool HasFeasibleAction(
        ChoiceStage<TState, TAction> stage,
        TransitionTable table,
        int time,
        int state,
        ref int place
    )
    {
        var menu = stage.MenuOf(state);
        for (int tried = 0; tried < menu.Actions.Length; tried++)
        {
            if (stage.MoveOf(table, time, state, menu.Actions[place], menu.Afters[place]) is not null)
                return true;
            place = (place + 1) % menu.Actions.Length;
        }
        return false;
    }
}
