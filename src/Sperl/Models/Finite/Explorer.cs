namespace Sperl;

/// <summary>Finds a model's states by walking forward from the start, one period at a time.</summary>
internal sealed class Explorer<TState, TAction>(
    Func<int, TState, IEnumerable<TAction>> actions,
    Func<int, TState, TAction, IEnumerable<Outcome<TState>>> outcomes,
    Func<TState, bool>? absorbing,
    int maxStates,
    bool timeless
)
    where TState : notnull
    where TAction : notnull
{
    private const string Remedy =
        "Round or bound the state, make sure that its type compares by value, as a record does, or shorten the horizon.";

    private readonly int maxStates = Require.AtLeast(maxStates, 1);
    private readonly TableBuilder<TState, TAction> builder = new();
    private readonly Dictionary<int, int> latestMenu = [];
    private readonly HashSet<int> listed = [];
    private long work;

    public FiniteMdp<TState, TAction> Build(int horizon, TState start, Func<TState, double>? terminal)
    {
        ArgumentNullException.ThrowIfNull(start);
        var offers = new (int[] States, int[] Menus)[Require.Horizon(horizon)];
        int[] states = [builder.States.Add(start)];
        for (int time = 0; time < horizon; time++)
        {
            int[] menus = Array.ConvertAll(states, state => MenuOf(time, state));
            if (time > 0 && menus.AsSpan().SequenceEqual(offers[time - 1].Menus))
            {
                offers.AsSpan(time, timeless ? horizon - time : 1).Fill(offers[time - 1]);
                if (timeless)
                    break;
            }
            else
            {
                offers[time] = (states, menus);
                states = builder.Successors(menus);
            }
        }
        return new(builder, offers, start, terminal);
    }

    private int MenuOf(int time, int id)
    {
        Watch(time);
        int earlier = latestMenu.GetValueOrDefault(id, -1);
        if (timeless && earlier >= 0)
            return earlier;
        if (absorbing?.Invoke(builder.States[id]) == true)
            builder.AddAbsorbingMenu(id);
        else
            AddMenu(time, id);
        return latestMenu[id] = builder.ShareWith(earlier);
    }

    private void AddMenu(int time, int id)
    {
        TState state = builder.States[id];
        listed.Clear();
        foreach (TAction action in actions(time, state) ?? [])
        {
            int actionId = builder.Actions.Add(
                action ?? throw new ModelException($"At time {time}, state '{state}' has a null action.")
            );
            builder.BeginRow(time, id, actionId);
            if (!listed.Add(actionId))
                throw builder.Fault("the action is listed twice");
            foreach (var (next, probability, reward) in outcomes(time, state, action) ?? [])
            {
                builder.AddOutcome(builder.States.Add(next ?? throw builder.Fault("a next state is null")), probability, reward);
                Watch(time);
            }
            builder.EndRow();
        }
        if (builder.MenuIsEmpty)
        {
            throw new ModelException(
                $"At time {time}, state '{state}' has no actions. If nothing more happens there, mark it absorbing."
            );
        }

        builder.EndMenu();
    }

    private void Watch(int time)
    {
        if (builder.States.Count > maxStates)
        {
            throw new SperlException(
                $"The model has more than {maxStates:N0} states by time {time + 1}. {Remedy} Or raise maxStates."
            );
        }

        if (++work % (1 << 16) == 0)
            MemoryBudget.ReserveGrowth($"Exploring beyond {builder.States.Count:N0} states at time {time}", Remedy);
    }
}
