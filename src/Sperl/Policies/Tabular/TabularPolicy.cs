namespace Sperl;

/// <summary>
/// A policy that lists an action, or the chances of several, for each time and state. Absorbing states have none.
/// </summary>
public sealed class TabularPolicy<TState, TAction> : IPolicy<TState, TAction>, IMixedPolicy<TState, TAction>, IMaybeMixed
    where TState : notnull
    where TAction : notnull
{
    private readonly DecisionTable<TState, TAction> table;
    private readonly IDiscreteSimulator<TState, TAction>? fallback;

    /// <summary>A table, and perhaps a simulator whose first action serves the states that the table lacks.</summary>
    internal TabularPolicy(DecisionTable<TState, TAction> table, int horizon, IDiscreteSimulator<TState, TAction>? fallback)
    {
        this.table = table;
        this.fallback = fallback;
        Horizon = horizon;
    }

    internal TabularPolicy(FiniteMdp<TState, TAction> model, DecisionRule[] rules)
        : this(new SolvedTable<TState, TAction>(model, rules), model.Horizon, fallback: null) { }

    internal TabularPolicy(Dictionary<TState, TAction>[] table, IDiscreteSimulator<TState, TAction>? fallback)
        : this(new LearnedTable<TState, TAction>(table), table.Length, fallback) { }

    /// <summary>The number of decisions, or <see cref="FiniteMdp.Infinite"/>.</summary>
    public int Horizon { get; }

    /// <summary>Whether some self acts by chance, so that <see cref="Act"/> does not tell all.</summary>
    public bool IsMixed => table.IsMixed;

    /// <summary>How many times it lists: the horizon or, if that is infinite, those until it no longer changes.</summary>
    public int ListedPeriods => table.Periods;

    /// <summary>The only or likeliest action. A learned policy takes the first action in a state that it never visited.</summary>
    /// <exception cref="ModelException">The state is unknown at that time, or absorbing.</exception>
    public TAction Act(int time, TState state)
    {
        if (table.TryGet(Listed(time), state, out var action))
            return action;
        if (fallback?.Actions(time, state) is [var first, ..])
            return first;
        throw new ModelException(
            $"The policy has no action at time {time} for state '{state}', which is unknown or absorbing then."
        );
    }

    /// <inheritdoc/>
    public IReadOnlyList<(TAction Action, double Probability)> Chances(int time, TState state) =>
        table.Chances(Listed(time), state) ?? [(Act(time, state), 1)];

    /// <summary>The chance that the self at this time and state takes an action.</summary>
    public double Chance(int time, TState state, TAction action) =>
        Chances(time, state).Where(item => item.Action.Equals(action)).Sum(item => item.Probability);

    /// <summary>Every listed state at one time, with its only or likeliest action.</summary>
    public IReadOnlyDictionary<TState, TAction> At(int time)
    {
        var listed = table.Decisions(Listed(time));
        return listed is Dictionary<TState, TAction> dictionary ? dictionary.AsReadOnly() : listed.ToDictionary();
    }

    /// <summary>Writes the policy as JSON, for <c>TabularPolicy.Load</c>. A failure leaves an earlier file whole.</summary>
    public void Save(string path) => Save(path, CancellationToken.None);

    /// <inheritdoc cref="Save(string)"/>
    public void Save(string path, CancellationToken cancellation) =>
        TabularFile<TState, TAction>.Save(path, table, Horizon == FiniteMdp.Infinite, fallback is not null, cancellation);

    /// <summary>The horizon, and how many states are listed at first.</summary>
    public override string ToString()
    {
        string horizon = Horizon == FiniteMdp.Infinite ? "an infinite horizon" : $"{Horizon} periods";
        return $"Tabular policy{(IsMixed ? " of chances" : "")} over {horizon}, with {table.Decisions(0).Count()} states at time 0";
    }

    private int Listed(int time) => Math.Min(Require.Between(time, 0, Horizon - 1), table.Periods - 1);
}

/// <summary>Opens saved tabular policies.</summary>
public static partial class TabularPolicy
{
    /// <summary>Reads a saved policy, and checks that the model offers each of its actions.</summary>
    public static TabularPolicy<TState, TAction> Load<TState, TAction>(string path, IDiscreteSimulator<TState, TAction> model)
        where TState : notnull
        where TAction : notnull => Load(path, model, CancellationToken.None);

    /// <summary>Reads a saved policy, and checks that the model offers each of its actions.</summary>
    public static TabularPolicy<TState, TAction> Load<TState, TAction>(
        string path,
        IDiscreteSimulator<TState, TAction> model,
        CancellationToken cancellation
    )
        where TState : notnull
        where TAction : notnull
    {
        ArgumentNullException.ThrowIfNull(model);
        var file = TabularFile<TState, TAction>.Load(path, model, cancellation);
        return new(file, file.Horizon, file.FirstActionIfUnlisted ? model : null);
    }
}
