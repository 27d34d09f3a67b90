namespace Sperl;

/// <summary>
/// A world that keeps its own state, in Gymnasium's convention. It can be reset and stepped, but not put into a state of one's
/// choice. Learners take a factory, and dispose what it makes when they stop.
/// </summary>
public interface IEnvironment<TState, TAction>
{
    /// <summary>The number of decisions that count, T. An episode that is still running then ends there.</summary>
    int Horizon { get; }

    /// <summary>Begins an episode, and returns the first observation. The same seed and actions give the same episode.</summary>
    TState Reset(int seed);

    /// <summary>
    /// Takes an action. After termination nothing more happens. After truncation life goes on unobserved, so learners estimate
    /// the rest.
    /// </summary>
    (TState Observation, double Reward, bool Terminated, bool Truncated) Step(TAction action);

    /// <summary>The raw payoff, collected at the horizon, of terminating in a state or being in it then. By default 0.</summary>
    double Terminal(TState state) => 0;
}

/// <summary>An environment with finitely many actions.</summary>
public interface IDiscreteEnvironment<TState, TAction> : IEnvironment<TState, TAction>
{
    /// <summary>The actions on offer, always in the same order. They depend on the arguments alone.</summary>
    IReadOnlyList<TAction> Actions(int time, TState state);
}

/// <summary>An environment whose observations and actions are vectors of fixed lengths.</summary>
public interface IContinuousEnvironment : IEnvironment<Vec, Vec>
{
    /// <summary>The least and the greatest action, component by component. They depend on the arguments alone.</summary>
    (Vec Low, Vec High) Bounds(int time, Vec state);
}
