using System.Runtime.CompilerServices;

namespace Sperl;

// The low priority keeps a call with `start: new(…)`, which converts to any type, on the overload for one start state.
public static partial class FiniteMdp
{
    /// <summary>Explores rules that do not change with time, from a distribution of start states. It can be cancelled.</summary>
    [OverloadResolutionPriority(-1)]
    public static FiniteMdp<TState, TAction> Explore<TState, TAction>(
        int horizon,
        IEnumerable<(TState State, double Probability)> starts,
        Func<TState, IEnumerable<TAction>> actions,
        Func<TState, TAction, IEnumerable<Outcome<TState>>> outcomes,
        Func<TState, double>? terminal = null,
        Func<TState, bool>? absorbing = null,
        int maxStates = DefaultMaxStates,
        CancellationToken cancellation = default
    )
        where TState : notnull
        where TAction : notnull
    {
        ArgumentNullException.ThrowIfNull(actions);
        ArgumentNullException.ThrowIfNull(outcomes);
        var outline = new Outline<TState>(horizon, starts, terminal, absorbing, cancellation);
        return Guard(() =>
            new Explorer<TState, TAction>(
                outline,
                (_, x) => actions(x),
                (_, x, u) => outcomes(x, u),
                maxStates,
                stationary: true
            ).Build()
        );
    }

    /// <summary>Explores rules that may change with time, from a distribution of start states. It can be cancelled.</summary>
    [OverloadResolutionPriority(-1)]
    public static FiniteMdp<TState, TAction> Explore<TState, TAction>(
        int horizon,
        IEnumerable<(TState State, double Probability)> starts,
        Func<int, TState, IEnumerable<TAction>> actions,
        Func<int, TState, TAction, IEnumerable<Outcome<TState>>> outcomes,
        Func<TState, double>? terminal = null,
        Func<TState, bool>? absorbing = null,
        int maxStates = DefaultMaxStates,
        CancellationToken cancellation = default
    )
        where TState : notnull
        where TAction : notnull
    {
        ArgumentNullException.ThrowIfNull(actions);
        ArgumentNullException.ThrowIfNull(outcomes);
        var outline = new Outline<TState>(horizon, starts, terminal, absorbing, cancellation);
        return Guard(() => new Explorer<TState, TAction>(outline, actions, outcomes, maxStates, stationary: false).Build());
    }

    /// <summary>Builds a model from a table, from a distribution of start states. It can be cancelled.</summary>
    [OverloadResolutionPriority(-1)]
    public static FiniteMdp<TState, TAction> FromRows<TState, TAction>(
        int horizon,
        IEnumerable<(TState State, double Probability)> starts,
        IEnumerable<Transition<TState, TAction>> rows,
        Func<TState, double>? terminal = null,
        Func<TState, bool>? absorbing = null,
        CancellationToken cancellation = default
    )
        where TState : notnull
        where TAction : notnull
    {
        ArgumentNullException.ThrowIfNull(rows);
        var outline = new Outline<TState>(horizon, starts, terminal, absorbing, cancellation);
        return Guard(() => new RowAssembler<TState, TAction>(outline, rows).Build());
    }

    /// <summary>
    /// Builds a model from arrays that hold at all times, from a distribution of start states. It can be cancelled.
    /// </summary>
    [OverloadResolutionPriority(-1)]
    public static FiniteMdp<int, int> FromArrays(
        int horizon,
        IEnumerable<(int State, double Probability)> starts,
        double[,,] transitions,
        double[,] rewards,
        Func<int, double>? terminal = null,
        CancellationToken cancellation = default
    )
    {
        var outline = new Outline<int>(horizon, starts, terminal, absorbing: null, cancellation);
        return Guard(() => new ArrayAssembler(outline).Build(_ => transitions, _ => rewards, stationary: true));
    }

    /// <summary>
    /// Builds a model from arrays that may change with time, from a distribution of start states. It can be cancelled.
    /// </summary>
    [OverloadResolutionPriority(-1)]
    public static FiniteMdp<int, int> FromArrays(
        int horizon,
        IEnumerable<(int State, double Probability)> starts,
        Func<int, double[,,]> transitions,
        Func<int, double[,]> rewards,
        Func<int, double>? terminal = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(transitions);
        ArgumentNullException.ThrowIfNull(rewards);
        var outline = new Outline<int>(horizon, starts, terminal, absorbing: null, cancellation);
        return Guard(() => new ArrayAssembler(outline).Build(transitions, rewards, stationary: false));
    }

    private static T Guard<T>(Func<T> build) => MemoryBudget.Guard("The model", "Use fewer states, actions or outcomes.", build);
}
