namespace Sperl;

/// <summary>
/// A world that can be sampled. It keeps no state of its own, and draws only from the generator that it is given, so that a
/// seed repeats a run and two actions can be compared on the same random numbers. A world that keeps its own state is an
/// <see cref="IEnvironment{TState, TAction}"/>.
/// </summary>
public interface ISimulator<TState, TAction>
{
    /// <summary>The number of decisions, T. They are taken at times 0 to T − 1.</summary>
    int Horizon { get; }

    /// <summary>
    /// Whether several threads may call it at once. If not, learners call it only from the caller's thread, unless their
    /// <c>MaxThreads</c> is set.
    /// </summary>
    bool IsThreadSafe => false;

    /// <summary>Draws the state at time 0.</summary>
    TState Reset(Random random);

    /// <summary>Draws the next state and the raw reward.</summary>
    (TState Next, double Reward) Step(int time, TState state, TAction action, Random random);

    /// <summary>The raw payoff of ending in a state at the horizon.</summary>
    double Terminal(TState state);
}

/// <summary>A simulator with finitely many actions in each state.</summary>
public interface IDiscreteSimulator<TState, TAction> : ISimulator<TState, TAction>
{
    /// <summary>
    /// The actions on offer, always in the same order: the first of equally good ones is chosen. None means that the state is
    /// absorbing: nothing more happens, and its terminal payoff is collected at the horizon.
    /// </summary>
    IReadOnlyList<TAction> Actions(int time, TState state);
}

/// <summary>A simulator whose states and actions are vectors of fixed lengths.</summary>
public interface IContinuousSimulator : ISimulator<Vec, Vec>
{
    /// <summary>The least and the greatest action, component by component. An infinite bound leaves that side free.</summary>
    (Vec Low, Vec High) Bounds(int time, Vec state);

    /// <summary>
    /// Whether the episode ends early here: nothing more happens, and the state's terminal payoff is collected at the horizon.
    /// </summary>
    bool IsAbsorbing(int time, Vec state) => false;
}
