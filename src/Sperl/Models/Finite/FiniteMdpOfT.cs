namespace Sperl;

/// <summary>
/// A Markov decision process with finitely many states and actions. They are your own types, compared by their own equality.
/// <see cref="FiniteMdp"/> builds one. A model that exists is valid and immutable, and may be used from many threads at once.
/// It is also a simulator of itself, for the learners.
/// </summary>
public sealed partial class FiniteMdp<TState, TAction> : IDiscreteSimulator<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    private readonly TState[] startStates;
    private readonly double[] cumulativeStarts;

    internal FiniteMdp(
        Outline<TState> outline,
        Numbering<TState> states,
        Numbering<TAction> actions,
        TransitionTable table,
        Period[] periods,
        double[] payoffs
    )
    {
        Horizon = outline.Horizon;
        Starts = outline.Starts.AsReadOnly();
        Start = Starts.MaxBy(pair => pair.Value).Key;
        StateIds = states;
        ActionIds = actions;
        Table = table;
        Periods = periods;
        Payoffs = payoffs;
        startStates = [.. Starts.Keys];
        double sum = 0;
        cumulativeStarts = [.. Starts.Values.Select(chance => sum += chance)];
        foreach (TState start in startStates)
        {
            if (periods[0].PositionOf(states.IdOf(start)) >= 0)
                continue;
            throw new ModelException(
                $"There is no way through from the start state '{start}': every plan risks a reward or terminal payoff of −∞."
            )
            {
                IsDeadEnd = true,
            };
        }

        var (lowest, highest) = Spans.Extremes(table.OutcomeReward ?? table.Reward);
        var (lowestPayoff, highestPayoff) = Spans.Extremes(payoffs);
        LargestReward = Math.Max(-lowest, highest);
        LargestPayoff = Math.Max(LargestReward, Math.Max(-lowestPayoff, highestPayoff));
        HasBothSigns = Math.Min(lowest, lowestPayoff) < 0 && Math.Max(highest, highestPayoff) > 0;
        outline.Cancellation.ThrowIfCancellationRequested();
        Kernel = ExpectationKernel.For(table, states.Count);
    }

    /// <summary>The number of decisions, T, or <see cref="FiniteMdp.Infinite"/>. They are taken at times 0 to T − 1.</summary>
    public int Horizon { get; private set; }

    /// <summary>Whether the model never ends. It is then the same at every time.</summary>
    public bool IsInfinite => Horizon == FiniteMdp.Infinite;

    /// <summary>The state at time 0, or the likeliest of several.</summary>
    public TState Start { get; }

    /// <summary>The chance of each state at time 0.</summary>
    public IReadOnlyDictionary<TState, double> Starts { get; }

    int ISimulator<TState, TAction>.Horizon =>
        IsInfinite
            ? throw new SperlException("This needs a finite horizon. model.WithHorizon(periods) gives the model's first periods.")
            : Horizon;

    /// <summary>The first periods of a model that never ends, in which its policies can be played. Nothing is copied.</summary>
    public FiniteMdp<TState, TAction> WithHorizon(int horizon)
    {
        if (!IsInfinite)
            throw new SperlException($"Only an infinite horizon can be cut short. This model was built for {Horizon} periods.");
        var finite = (FiniteMdp<TState, TAction>)MemberwiseClone();
        finite.Horizon = Require.Horizon(horizon);
        finite.Periods = [.. Enumerable.Repeat(Periods[0], horizon), Periods[1]];
        return finite;
    }

    /// <summary>The states that exist at a time from 0 to the horizon, absorbing ones included.</summary>
    public IReadOnlyList<TState> States(int time) =>
        Array.ConvertAll(PeriodAt(Require.Between(time, 0, Horizon)).States, id => StateIds[id]);

    /// <inheritdoc/>
    public IReadOnlyList<TAction> Actions(int time, TState state)
    {
        int position = PositionOfSelf(time, state);
        if (IsAbsorbing(time, position))
            return [];
        if (Split is not null)
            return [.. Moves(time, position).Select(move => ActionIds[move.Action])];
        int menu = PeriodAt(time).Menus[position];
        var actions = new TAction[Table.MenuStart[menu + 1] - Table.MenuStart[menu]];
        for (int i = 0; i < actions.Length; i++)
            actions[i] = ActionOf(Table.MenuStart[menu] + i);
        return actions;
    }

    /// <summary>What an action can lead to. Outcomes with no chance are left out.</summary>
    public IReadOnlyList<Outcome<TState>> Outcomes(int time, TState state, TAction action)
    {
        Move move = MoveFor(time, PositionOfSelf(time, state), action);
        var outcomes = new List<Outcome<TState>>();
        for (int k = Table.RowStart[move.Row]; k < Table.RowStart[move.Row + 1]; k++)
            outcomes.Add(new(StateIds[Table.Next[k]], Table.Probability[k], Table.RewardOf(move, k)));
        return outcomes;
    }

    /// <inheritdoc/>
    public double Terminal(TState state) => Payoffs[PeriodAt(Horizon).States[PositionOf(Horizon, state)]];

    /// <summary>The model's size.</summary>
    public override string ToString() =>
        $"Finite model with {StateIds.Count:N0} states and {ActionIds.Count:N0} actions, over "
        + (IsInfinite ? "an infinite horizon" : $"{Horizon:N0} periods");

    // A split model keeps the user's functions, and calls them at each step.
    bool ISimulator<TState, TAction>.IsThreadSafe => Split is null;

    TState ISimulator<TState, TAction>.Reset(Random random)
    {
        if (startStates.Length == 1)
            return Start;
        int found = Array.BinarySearch(cumulativeStarts, random.NextDouble());
        return startStates[Math.Min(found < 0 ? ~found : found + 1, startStates.Length - 1)];
    }

    (TState Next, double Reward) ISimulator<TState, TAction>.Step(int time, TState state, TAction action, Random random)
    {
        Move move = MoveFor(time, PositionOfSelf(time, state), action);
        int outcome = Table.RowStart[move.Row];
        int last = Table.RowStart[move.Row + 1] - 1;
        double draw = random.NextDouble();
        while (outcome < last && draw >= Table.Probability[outcome])
            draw -= Table.Probability[outcome++];
        return (StateIds[Table.Next[outcome]], Table.RewardOf(move, outcome));
    }
}
