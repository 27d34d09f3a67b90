using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>A state's actions in a split model, and the post-decision state of each, as ids.</summary>
/// <param name="Id">Its number among the menus that are kept.</param>
/// <param name="Actions">In the user's order.</param>
/// <param name="Afters">The post-decision state of each action.</param>
/// <param name="ByCost">The places of the actions from the cheapest to the dearest, if costs are declared.</param>
internal sealed record SplitMenu(int Id, int[] Actions, int[] Afters, int[]? ByCost);

/// <summary>
/// Lists the menus of a split model. States with the same menu share one copy. Once the copies would outgrow the states,
/// further menus are not kept, but listed again whenever they are needed.
/// </summary>
internal sealed class SplitMenus<TState, TAction, TAfter>(
    Func<TState, IEnumerable<TAction>> actions,
    Func<TState, TAction, TAfter> after,
    Func<TState, TAction, double>? cost
)
    where TState : notnull
    where TAction : notnull
    where TAfter : notnull
{
    // The budget for kept menus, in actions of 12 bytes each. By judgement: 24 MB for any model, and then linear in the states.
    private const int BaseEntries = 2_000_000;
    private const int EntriesPerState = 32;

    // Menus that differ only in the order of their costs have one hash. This bound, by judgement, keeps the search linear.
    private const int MostMenusCompared = 256;

    // Costs that differ by less are equal but for rounding: a few thousand units in the last place.
    private const double CostTolerance = 1e-12;

    private readonly Dictionary<int, List<SplitMenu>> keptByHash = [];
    private readonly List<TAction> listed = [];
    private readonly HashSet<int> distinct = [];
    private int[] actionIds = [];
    private int[] afterIds = [];
    private double[] costs = [];
    private int menus;
    private long entriesLeft = BaseEntries;

    public Numbering<TAction> Actions { get; } = new();

    public Numbering<TAfter> Afters { get; } = new();

    /// <summary>How many actions the state that was added last has.</summary>
    public int LatestCount => listed.Count;

    /// <summary>Numbers a state's actions and post-decision states. Returns its menu, or null if that is not kept.</summary>
    public SplitMenu? Add(TState state)
    {
        int hash = Read(state);
        int count = listed.Count;
        var candidates = keptByHash.GetValueOrDefault(hash) ?? [];
        entriesLeft += EntriesPerState;
        for (int i = candidates.Count - 1; i >= Math.Max(0, candidates.Count - MostMenusCompared); i--)
        {
            if (Fits(candidates[i], count))
                return candidates[i];
        }

        distinct.Clear();
        for (int place = 0; place < count; place++)
        {
            if (!distinct.Add(actionIds[place]))
                throw new ModelException($"In state '{state}', action '{listed[place]}' is listed twice.");
        }
        if (entriesLeft < count)
            return null;
        entriesLeft -= count;
        candidates.Add(new(menus++, actionIds[..count], afterIds[..count], cost is null ? null : SortByCost(count)));
        keptByHash[hash] = candidates;
        return candidates[^1];
    }

    /// <summary>The menu of a state that was added. Any thread may ask.</summary>
    public SplitMenu RelistMenu(TState state)
    {
        TAction[] all = [.. actions(state)];
        int[] ids = Array.ConvertAll(all, action => Known(Actions.IdOf(action), state));
        return new(-1, ids, Array.ConvertAll(all, action => PostDecisionOf(state, action)), null);
    }

    public int PostDecisionOf(TState state, TAction action) => Known(Afters.IdOf(after(state, action)), state);

    public bool CostAlike(TState state, int action, int other)
    {
        double one = cost!(state, Actions[action]);
        return Math.Abs(one - cost(state, Actions[other])) <= CostTolerance * (1 + Math.Abs(one));
    }

    private static int Known(int id, TState state) =>
        id >= 0
            ? id
            : throw new ModelException($"The actions of state '{state}', or where they lead, have changed between calls.");

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Read(TState state)
    {
        listed.Clear();
        listed.AddRange(actions(state) ?? []);
        if (listed.Count == 0)
            throw new ModelException($"State '{state}' has no actions. If nothing more happens there, mark it absorbing.");
        if (listed.Count > actionIds.Length)
        {
            actionIds = new int[listed.Capacity];
            afterIds = new int[listed.Capacity];
            costs = new double[listed.Capacity];
        }

        // Ids mostly go up or down in equal steps along a menu, so trying the next in step saves most dictionary lookups.
        var all = listed.AsSpan();
        int actionId = -1;
        int afterId = -1;
        int step = 1;
        int hash = 0;
        for (int place = 0; place < all.Length; place++)
        {
            TAction action = all[place] ?? throw Fault(state, place, "the action is null");
            TAfter next = after(state, action) ?? throw Fault(state, place, "the post-decision state is null");
            int previous = afterId;
            actionId = Actions.Add(action, guess: actionId + 1);
            afterId = Afters.Add(next, guess: afterId + step);
            step = afterId - previous;
            actionIds[place] = actionId;
            afterIds[place] = afterId;
            hash = 31 * hash + afterId;
        }
        if (cost is not null)
            ReadCosts(state, cost);
        return HashCode.Combine(hash, actionId);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReadCosts(TState state, Func<TState, TAction, double> costOf)
    {
        var all = listed.AsSpan();
        var result = costs.AsSpan(0, all.Length);
        for (int place = 0; place < all.Length; place++)
        {
            result[place] = costOf(state, all[place]);
            if (!double.IsFinite(result[place]))
                throw Fault(state, place, "the cost is not a finite number");
        }
    }

    private bool Fits(SplitMenu menu, int count) =>
        menu.Actions.Length == count
        && (menu.ByCost is null || SortsTheCosts(menu.ByCost))
        && actionIds.AsSpan(0, count).SequenceEqual(menu.Actions)
        && afterIds.AsSpan(0, count).SequenceEqual(menu.Afters);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool SortsTheCosts(int[] order)
    {
        double before = costs[order[0]];
        double typical = Math.Abs(costs[order[order.Length / 2]]);
        foreach (int place in order)
        {
            if (costs[place] < before - Rounding.Relative * (Math.Abs(before) + typical))
                return false;
            before = costs[place];
        }
        return true;
    }

    private int[] SortByCost(int count)
    {
        int[] order = [.. Enumerable.Range(0, count)];
        Array.Sort(costs, order, 0, count);
        return order;
    }

    private ModelException Fault(TState state, int place, string problem) =>
        new($"In state '{state}', action '{listed[place]}': {problem}.");
}
