namespace Sperl;

/// <summary>
/// Builds finite models. Each way refuses an invalid model with a <see cref="ModelException"/> that says where. In all of them,
/// a reward or terminal payoff of −∞ is infeasible: every action that can lead to it, however much later, is removed.
/// </summary>
public static partial class FiniteMdp
{
    /// <summary>The horizon of a model that never ends. Its rules cannot change with time.</summary>
    public const int Infinite = int.MaxValue;

    // By judgement: above the usual tabular model, and reached in seconds by a state that grows without bound.
    private const int DefaultMaxStates = 5_000_000;

    /// <summary>Finds every state that can be reached from the start, under rules that do not change with time.</summary>
    /// <param name="horizon">The number of decisions, or <see cref="Infinite"/>.</param>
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
        where TAction : notnull => Explore(horizon, Only(start), actions, outcomes, terminal, absorbing, maxStates, default);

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
        where TAction : notnull => Explore(horizon, Only(start), actions, outcomes, terminal, absorbing, maxStates, default);

    /// <summary>Builds a model from a table. A state exists at a time if it has an action then, or is absorbing.</summary>
    /// <param name="horizon">The number of decisions, or <see cref="Infinite"/>.</param>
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
        where TAction : notnull => FromRows(horizon, Only(start), rows, terminal, absorbing, default);

    /// <summary>Builds a model whose states and actions are numbered from 0, from arrays that hold at all times.</summary>
    /// <param name="horizon">The number of decisions, or <see cref="Infinite"/>.</param>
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
    ) => FromArrays(horizon, Only(start), transitions, rewards, terminal, default);

    /// <summary>Builds a model whose states and actions are numbered from 0, from arrays that may change with time.</summary>
    /// <param name="horizon">The number of decisions.</param>
    /// <param name="start">The state at time 0.</param>
    /// <param name="transitions">A time's probabilities, by [state, action, next state]. It may refill one buffer.</param>
    /// <param name="rewards">
    /// A time's rewards, by [state, action]. Negative infinity marks an action that is not on offer.
    /// </param>
    /// <param name="terminal">The payoff at the horizon, 0 by default.</param>
    public static FiniteMdp<int, int> FromArrays(
        int horizon,
        int start,
        Func<int, double[,,]> transitions,
        Func<int, double[,]> rewards,
        Func<int, double>? terminal = null
    ) => FromArrays(horizon, Only(start), transitions, rewards, terminal, default);

    private static (TState State, double Probability)[] Only<TState>(TState start) => [(start, 1)];
}
