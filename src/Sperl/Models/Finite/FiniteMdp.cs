namespace Sperl;

/// <summary>
/// Builds finite models. Each way refuses an invalid model with a <see cref="ModelException"/> that says where.
/// </summary>
public static class FiniteMdp
{
    private const int DefaultMaxStates = 5_000_000;

    /// <summary>Finds every state that can be reached from the start, under rules that do not change with time.</summary>
    /// <param name="horizon">The number of decisions.</param>
    /// <param name="start">The state at time 0.</param>
    /// <param name="actions">A state's actions. The first of equally good ones is chosen.</param>
    /// <param name="outcomes">What (state, action) can lead to.</param>
    /// <param name="terminal">The payoff at the horizon, 0 by default.</param>
    /// <param name="absorbing">Marks states in which nothing more happens. Every other state needs an action.</param>
    /// <param name="maxStates">Stops a search that never ends.</param>
    public static FiniteMdp<TState, TAction> Explore<TState, TAction>(
        int horizon,
        TState start,
        Func<TState, IEnumerable<TAction>> actions,
        Func<TState, TAction, IEnumerable<Outcome<TState>>> outcomes,
        Func<TState, double>? terminal = null,
        Func<TState, bool>? absorbing = null,
        int maxStates = DefaultMaxStates
    )
        where TState : notnull
        where TAction : notnull
    {
        ArgumentNullException.ThrowIfNull(actions);
        ArgumentNullException.ThrowIfNull(outcomes);
        return new Explorer<TState, TAction>(
            (_, x) => actions(x),
            (_, x, u) => outcomes(x, u),
            absorbing,
            maxStates,
            timeless: true
        ).Build(horizon, start, terminal);
    }

    /// <summary>Finds every state that can be reached from the start, under rules that may change with time.</summary>
    /// <param name="horizon">The number of decisions.</param>
    /// <param name="start">The state at time 0.</param>
    /// <param name="actions">The actions for (time, state). The first of equally good ones is chosen.</param>
    /// <param name="outcomes">What (time, state, action) can lead to.</param>
    /// <param name="terminal">The payoff at the horizon, 0 by default.</param>
    /// <param name="absorbing">Marks states in which nothing more happens. Every other state needs an action.</param>
    /// <param name="maxStates">Stops a search that never ends.</param>
    public static FiniteMdp<TState, TAction> Explore<TState, TAction>(
        int horizon,
        TState start,
        Func<int, TState, IEnumerable<TAction>> actions,
        Func<int, TState, TAction, IEnumerable<Outcome<TState>>> outcomes,
        Func<TState, double>? terminal = null,
        Func<TState, bool>? absorbing = null,
        int maxStates = DefaultMaxStates
    )
        where TState : notnull
        where TAction : notnull
    {
        ArgumentNullException.ThrowIfNull(actions);
        ArgumentNullException.ThrowIfNull(outcomes);
        return new Explorer<TState, TAction>(actions, outcomes, absorbing, maxStates, timeless: false).Build(
            horizon,
            start,
            terminal
        );
    }

    /// <summary>Builds a model from a table. A state exists at a time if it has an action then, or is absorbing.</summary>
    /// <param name="horizon">The number of decisions.</param>
    /// <param name="start">The state at time 0.</param>
    /// <param name="rows">One for each outcome, in any order. They are read once.</param>
    /// <param name="terminal">The payoff at the horizon, 0 by default.</param>
    /// <param name="absorbing">Marks states in which nothing more happens. They have no rows.</param>
    public static FiniteMdp<TState, TAction> FromRows<TState, TAction>(
        int horizon,
        TState start,
        IEnumerable<Transition<TState, TAction>> rows,
        Func<TState, double>? terminal = null,
        Func<TState, bool>? absorbing = null
    )
        where TState : notnull
        where TAction : notnull
    {
        ArgumentNullException.ThrowIfNull(rows);
        return new RowAssembler<TState, TAction>(Require.Horizon(horizon), rows).Build(start, terminal, absorbing);
    }

    /// <summary>Builds a model whose states and actions are numbered from 0, from arrays that hold at all times.</summary>
    /// <param name="horizon">The number of decisions.</param>
    /// <param name="start">The state at time 0.</param>
    /// <param name="transitions">Probabilities, by [state, action, next state].</param>
    /// <param name="rewards">By [state, action]. Negative infinity marks an action that is not on offer.</param>
    /// <param name="terminal">The payoff at the horizon, 0 by default.</param>
    public static FiniteMdp<int, int> FromArrays(
        int horizon,
        int start,
        double[,,] transitions,
        double[,] rewards,
        Func<int, double>? terminal = null
    ) => FromArrays(horizon, start, _ => transitions, _ => rewards, terminal);

    /// <summary>Builds a model whose states and actions are numbered from 0, from arrays that may change with time.</summary>
    /// <param name="horizon">The number of decisions.</param>
    /// <param name="start">The state at time 0.</param>
    /// <param name="transitions">
    /// A time's probabilities, by [state, action, next state]. The same two arrays as the time before are not read again.
    /// </param>
    /// <param name="rewards">A time's rewards, by [state, action]. Negative infinity marks an action that is not on offer.</param>
    /// <param name="terminal">The payoff at the horizon, 0 by default.</param>
    public static FiniteMdp<int, int> FromArrays(
        int horizon,
        int start,
        Func<int, double[,,]> transitions,
        Func<int, double[,]> rewards,
        Func<int, double>? terminal = null
    )
    {
        ArgumentNullException.ThrowIfNull(transitions);
        ArgumentNullException.ThrowIfNull(rewards);
        return ArrayAssembler.Build(Require.Horizon(horizon), start, transitions, rewards, terminal);
    }
}
