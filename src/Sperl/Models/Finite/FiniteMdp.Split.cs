using System.Runtime.CompilerServices;

namespace Sperl;

public static partial class FiniteMdp
{
    /// <summary>
    /// Builds a model whose step is split into the choice and the chance that follows. Expectations are taken once for each
    /// post-decision state, and rewards are computed when they are needed, so memory does not grow with the actions.
    /// </summary>
    /// <param name="horizon">
    /// The number of decisions, or <see cref="Infinite"/>, under which the time is always given as 0.
    /// </param>
    /// <param name="start">The state at time 0.</param>
    /// <param name="actions">A state's actions at any time. The first of equally good ones is chosen.</param>
    /// <param name="after">The post-decision state of (state, action). All that can be reached must be finitely many.</param>
    /// <param name="reward">The reward of (time, state, action), or −∞ if the action is not on offer then.</param>
    /// <param name="chance">What a post-decision state can lead to. An outcome's reward comes on top of the action's.</param>
    /// <param name="terminal">The payoff at the horizon, 0 by default.</param>
    /// <param name="absorbing">Marks states in which nothing more happens. Every other state needs an action.</param>
    /// <param name="cost">
    /// Declares that, in one state, an action that costs at least as much as another never has a higher reward. Solvers then
    /// skip the actions that cannot be best. It is checked on samples; Equilibrium.Check does not rely on it.
    /// </param>
    /// <param name="maxStates">Stops a search that never ends.</param>
    /// <param name="cancellation">Stops the building.</param>
    /// <remarks>
    /// The model keeps the lambdas. They must not change between calls, and may run on several threads at once.
    /// </remarks>
    public static FiniteMdp<TState, TAction> Split<TState, TAction, TAfter>(
        int horizon,
        TState start,
        Func<TState, IEnumerable<TAction>> actions,
        Func<TState, TAction, TAfter> after,
        Func<int, TState, TAction, double> reward,
        Func<TAfter, IEnumerable<Outcome<TState>>> chance,
        Func<TState, double>? terminal = null,
        Func<TState, bool>? absorbing = null,
        Func<TState, TAction, double>? cost = null,
        int maxStates = DefaultMaxStates,
        CancellationToken cancellation = default
    )
        where TState : notnull
        where TAction : notnull
        where TAfter : notnull =>
        Split(horizon, Only(start), actions, after, reward, chance, terminal, absorbing, cost, maxStates, cancellation);

    /// <summary>Builds a split model whose chance may change with time, as survival does.</summary>
    public static FiniteMdp<TState, TAction> Split<TState, TAction, TAfter>(
        int horizon,
        TState start,
        Func<TState, IEnumerable<TAction>> actions,
        Func<TState, TAction, TAfter> after,
        Func<int, TState, TAction, double> reward,
        Func<int, TAfter, IEnumerable<Outcome<TState>>> chance,
        Func<TState, double>? terminal = null,
        Func<TState, bool>? absorbing = null,
        Func<TState, TAction, double>? cost = null,
        int maxStates = DefaultMaxStates,
        CancellationToken cancellation = default
    )
        where TState : notnull
        where TAction : notnull
        where TAfter : notnull =>
        Split(horizon, Only(start), actions, after, reward, chance, terminal, absorbing, cost, maxStates, cancellation);

    /// <summary>Builds a split model from a distribution of start states.</summary>
    [OverloadResolutionPriority(-1)]
    public static FiniteMdp<TState, TAction> Split<TState, TAction, TAfter>(
        int horizon,
        IEnumerable<(TState State, double Probability)> starts,
        Func<TState, IEnumerable<TAction>> actions,
        Func<TState, TAction, TAfter> after,
        Func<int, TState, TAction, double> reward,
        Func<TAfter, IEnumerable<Outcome<TState>>> chance,
        Func<TState, double>? terminal = null,
        Func<TState, bool>? absorbing = null,
        Func<TState, TAction, double>? cost = null,
        int maxStates = DefaultMaxStates,
        CancellationToken cancellation = default
    )
        where TState : notnull
        where TAction : notnull
        where TAfter : notnull
    {
        ArgumentNullException.ThrowIfNull(actions);
        ArgumentNullException.ThrowIfNull(after);
        ArgumentNullException.ThrowIfNull(reward);
        ArgumentNullException.ThrowIfNull(chance);
        var outline = new Outline<TState>(horizon, starts, terminal, absorbing, cancellation);
        var menus = new SplitMenus<TState, TAction, TAfter>(actions, after, cost);
        return Guard(() =>
            new SplitAssembler<TState, TAction, TAfter>(
                outline,
                menus,
                reward,
                (_, x) => chance(x),
                maxStates,
                stationary: true
            ).Build()
        );
    }

    /// <summary>Builds a split model whose chance may change with time, from a distribution of start states.</summary>
    [OverloadResolutionPriority(-1)]
    public static FiniteMdp<TState, TAction> Split<TState, TAction, TAfter>(
        int horizon,
        IEnumerable<(TState State, double Probability)> starts,
        Func<TState, IEnumerable<TAction>> actions,
        Func<TState, TAction, TAfter> after,
        Func<int, TState, TAction, double> reward,
        Func<int, TAfter, IEnumerable<Outcome<TState>>> chance,
        Func<TState, double>? terminal = null,
        Func<TState, bool>? absorbing = null,
        Func<TState, TAction, double>? cost = null,
        int maxStates = DefaultMaxStates,
        CancellationToken cancellation = default
    )
        where TState : notnull
        where TAction : notnull
        where TAfter : notnull
    {
        ArgumentNullException.ThrowIfNull(actions);
        ArgumentNullException.ThrowIfNull(after);
        ArgumentNullException.ThrowIfNull(reward);
        ArgumentNullException.ThrowIfNull(chance);
        var outline = new Outline<TState>(horizon, starts, terminal, absorbing, cancellation);
        var menus = new SplitMenus<TState, TAction, TAfter>(actions, after, cost);
        return Guard(() =>
            new SplitAssembler<TState, TAction, TAfter>(outline, menus, reward, chance, maxStates, stationary: false).Build()
        );
    }
}
