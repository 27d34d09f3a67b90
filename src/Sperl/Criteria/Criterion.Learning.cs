using System.Runtime.CompilerServices;

namespace Sperl;

// These overloads let the compiler infer a lambda's types from an environment or a log, as it does from a simulator.
public abstract partial class Criterion
{
    /// <summary>Mean-variance with each self's own risk aversion, over the types of an environment.</summary>
    [OverloadResolutionPriority(-1)]
    public static Criterion MeanVariance<TState, TAction>(
        IEnvironment<TState, TAction> environment,
        Func<Self<TState>, double> gamma
    ) => MeanVariance(TypesOf<TState, TAction>(environment), gamma);

    /// <summary>Mean-variance with each self's own risk aversion, over the types of a log.</summary>
    [OverloadResolutionPriority(-1)]
    public static Criterion MeanVariance<TState, TAction>(EpisodeLog<TState, TAction> log, Func<Self<TState>, double> gamma)
        where TState : notnull
        where TAction : notnull => MeanVariance(TypesOf<TState, TAction>(log), gamma);

    /// <summary>Your own R, F and G, as for a simulator, over the types of an environment.</summary>
    [OverloadResolutionPriority(-1)]
    public static Criterion Custom<TState, TAction>(
        IEnvironment<TState, TAction> environment,
        Func<Self<TState>, Step<TState, TAction>, double>? reward = null,
        Func<Self<TState>, TState, double, double>? terminal = null,
        IReadOnlyList<Func<TState, double>>? statistics = null,
        Func<Self<TState>, ReadOnlySpan<double>, double>? nonlinear = null
    ) => Custom(TypesOf<TState, TAction>(environment), reward, terminal, statistics, nonlinear);

    /// <summary>Your own R, F and G, as for a simulator, over the types of a log.</summary>
    [OverloadResolutionPriority(-1)]
    public static Criterion Custom<TState, TAction>(
        EpisodeLog<TState, TAction> log,
        Func<Self<TState>, Step<TState, TAction>, double>? reward = null,
        Func<Self<TState>, TState, double, double>? terminal = null,
        IReadOnlyList<Func<TState, double>>? statistics = null,
        Func<Self<TState>, ReadOnlySpan<double>, double>? nonlinear = null
    )
        where TState : notnull
        where TAction : notnull => Custom(TypesOf<TState, TAction>(log), reward, terminal, statistics, nonlinear);

    private static ActionMenu<TState, TAction> TypesOf<TState, TAction>(object source)
    {
        ArgumentNullException.ThrowIfNull(source);
        return new(horizon: 1, (_, _) => []);
    }
}
