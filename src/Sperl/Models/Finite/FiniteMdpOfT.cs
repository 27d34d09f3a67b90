namespace Sperl;

/// <summary>
/// A finite-horizon Markov decision process over your own state and action types, which are compared by their own equality.
/// <see cref="FiniteMdp"/> builds one. A model that exists is valid and immutable, and may be used from many threads at once.
/// It is also a simulator of itself, for the learners.
/// </summary>
public sealed class FiniteMdp<TState, TAction> : IDiscreteSimulator<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    /// <param name="builder">Holds every menu.</param>
    /// <param name="offers">For each time, its states and their menus. Times that are alike hold the same arrays.</param>
    /// <param name="start">The state at time 0.</param>
    /// <param name="terminal">The payoff at the horizon.</param>
    internal FiniteMdp(
        TableBuilder<TState, TAction> builder,
        (int[] States, int[] Menus)[] offers,
        TState start,
        Func<TState, double>? terminal
    )
    {
        (Horizon, Start, StateIds, ActionIds, Table) = (offers.Length, start, builder.States, builder.Actions, builder.Build());
        var made = new Dictionary<int[], Period>();
        Periods =
        [
            .. offers.Select(offer =>
                made.GetValueOrDefault(offer.Menus) ?? (made[offer.Menus] = new(offer.States, offer.Menus, Table))
            ),
            new Period(builder.Successors(offers[^1].Menus), [], Table),
        ];
        Selves = offers.Sum(offer => (long)offer.States.Length);

        Payoffs = new double[StateIds.Count];
        foreach (int state in Periods[Horizon].States)
        {
            Payoffs[state] = terminal?.Invoke(StateIds[state]) ?? 0;
            if (!double.IsFinite(Payoffs[state]))
                throw new ModelException($"The terminal payoff of state '{StateIds[state]}' is {Payoffs[state]}.");
        }
        var sizes = Table.GrossReward.Concat(Payoffs).Select(Math.Abs).Where(size => size > 0).DefaultIfEmpty();
        var payoffs = (Table.OutcomeReward ?? Table.Reward).Concat(Payoffs);
        bool mixed = payoffs.Any(payoff => payoff > 0) && payoffs.Any(payoff => payoff < 0);
        (CancellingPayoff, LargestPayoff) = (mixed ? sizes.Min() : 0, sizes.Max());
        Kernel = ExpectationKernel.For(Table, StateIds.Count);
    }

    /// <inheritdoc/>
    public int Horizon { get; }

    /// <summary>The state at time 0.</summary>
    public TState Start { get; }

    internal Numbering<TState> StateIds { get; }

    internal Numbering<TAction> ActionIds { get; }

    internal TransitionTable Table { get; }

    internal ExpectationKernel Kernel { get; }

    /// <summary>One for each time from 0 to the horizon.</summary>
    internal Period[] Periods { get; }

    /// <summary>Terminal payoffs, by state id.</summary>
    internal double[] Payoffs { get; }

    /// <summary>The number of (time, state) pairs before the horizon.</summary>
    internal long Selves { get; }

    /// <summary>The least size of a reward or payoff that is not 0; or 0, if all have one sign and none can cancel.</summary>
    internal double CancellingPayoff { get; }

    internal double LargestPayoff { get; }

    /// <summary>The states that exist at a time from 0 to the horizon, absorbing ones included.</summary>
    public IReadOnlyList<TState> States(int time) =>
        Array.ConvertAll(Periods[Require.Between(time, 0, Horizon)].States, id => StateIds[id]);

    /// <inheritdoc/>
    public IReadOnlyList<TAction> Actions(int time, TState state)
    {
        int menu = MenuOf(time, state);
        return Table.IsAbsorbing(menu)
            ? []
            : Array.ConvertAll(Table.Action[Table.MenuStart[menu]..Table.MenuStart[menu + 1]], id => ActionIds[id]);
    }

    /// <summary>What an action can lead to. Outcomes with no chance are left out.</summary>
    public IReadOnlyList<Outcome<TState>> Outcomes(int time, TState state, TAction action)
    {
        int row = RowOf(time, state, action),
            first = Table.RowStart[row];
        return
        [
            .. Enumerable
                .Range(first, Table.RowStart[row + 1] - first)
                .Select(i => new Outcome<TState>(StateIds[Table.Next[i]], Table.Probability[i], Table.RewardOf(row, i))),
        ];
    }

    /// <inheritdoc/>
    public double Terminal(TState state) => Payoffs[Periods[Horizon].States[PositionOf(Horizon, state)]];

    TState ISimulator<TState, TAction>.Reset(Random random) => Start;

    (TState Next, double Reward) ISimulator<TState, TAction>.Step(int time, TState state, TAction action, Random random)
    {
        int row = RowOf(time, state, action),
            outcome = Table.RowStart[row],
            last = Table.RowStart[row + 1] - 1;
        double draw = random.NextDouble();
        while (outcome < last && (draw -= Table.Probability[outcome]) >= 0)
            outcome++;
        return (StateIds[Table.Next[outcome]], Table.RewardOf(row, outcome));
    }

    internal TState StateAt(int time, int position) => StateIds[Periods[time].States[position]];

    internal TAction ActionOf(int row) => ActionIds[Table.Action[row]];

    internal int PositionOf(int time, TState state) =>
        Periods[time].PositionOf(StateIds.IdOf(state)) is >= 0 and var position
            ? position
            : throw new ModelException($"The model has no state '{state}' at time {time}.");

    internal int RowOf(int time, TState state, TAction action) => RowOf(time, state, MenuOf(time, state), action);

    internal int RowOf(int time, TState state, int menu, TAction action)
    {
        int first = Table.MenuStart[menu],
            id = ActionIds.IdOf(action);
        int offset = id < 0 ? -1 : Table.Action.AsSpan(first..Table.MenuStart[menu + 1]).IndexOf(id);
        return offset >= 0 ? first + offset : throw NoSuchAction(time, state, action);
    }

    private int MenuOf(int time, TState state) => Periods[Require.Between(time, 0, Horizon - 1)].Menus[PositionOf(time, state)];

    private ModelException NoSuchAction(int time, TState state, TAction action)
    {
        var offered = Actions(time, state);
        string list = offered.Count == 0 ? "It is absorbing" : $"It offers {string.Join(", ", offered.Take(12))}";
        return new($"At time {time}, state '{state}' has no action '{action}'. {list}{(offered.Count > 12 ? ", …" : "")}.");
    }
}
