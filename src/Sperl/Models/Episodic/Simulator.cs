using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>Makes a simulator from lambdas.</summary>
public static class Simulator
{
    /// <summary>A simulator with finitely many actions.</summary>
    /// <param name="horizon">The number of decisions.</param>
    /// <param name="start">The state at time 0.</param>
    /// <param name="actions">The actions for (time, state). None makes the state absorbing.</param>
    /// <param name="step">Draws the next state and the reward for (time, state, action, random).</param>
    /// <param name="terminal">The payoff at the horizon, 0 by default.</param>
    public static IDiscreteSimulator<TState, TAction> Discrete<TState, TAction>(
        int horizon,
        TState start,
        Func<int, TState, IEnumerable<TAction>> actions,
        Func<int, TState, TAction, Random, (TState Next, double Reward)> step,
        Func<TState, double>? terminal = null
    ) => new DiscreteLambdas<TState, TAction>(horizon, _ => start, actions, step, terminal);

    /// <summary>The same with a random first state, which <paramref name="start"/> draws.</summary>
    [OverloadResolutionPriority(-1)]
    public static IDiscreteSimulator<TState, TAction> Discrete<TState, TAction>(
        int horizon,
        Func<Random, TState> start,
        Func<int, TState, IEnumerable<TAction>> actions,
        Func<int, TState, TAction, Random, (TState Next, double Reward)> step,
        Func<TState, double>? terminal = null
    ) => new DiscreteLambdas<TState, TAction>(horizon, start, actions, step, terminal);

    /// <summary>A simulator whose states and actions are vectors.</summary>
    /// <param name="horizon">The number of decisions.</param>
    /// <param name="start">The state at time 0.</param>
    /// <param name="bounds">The least and the greatest action for (time, state). They may be infinite.</param>
    /// <param name="step">Draws the next state and the reward for (time, state, action, random).</param>
    /// <param name="terminal">The payoff at the horizon, 0 by default.</param>
    public static IContinuousSimulator Continuous(
        int horizon,
        Vec start,
        Func<int, Vec, (Vec Low, Vec High)> bounds,
        Func<int, Vec, Vec, Random, (Vec Next, double Reward)> step,
        Func<Vec, double>? terminal = null
    ) => new ContinuousLambdas(horizon, _ => start, bounds, step, terminal, absorbing: null);

    /// <summary>
    /// The same with a random first state, which <paramref name="start"/> draws, and with episodes that end early where
    /// <paramref name="absorbing"/> says so of (time, state).
    /// </summary>
    [OverloadResolutionPriority(-1)]
    public static IContinuousSimulator Continuous(
        int horizon,
        Func<Random, Vec> start,
        Func<int, Vec, (Vec Low, Vec High)> bounds,
        Func<int, Vec, Vec, Random, (Vec Next, double Reward)> step,
        Func<Vec, double>? terminal = null,
        Func<int, Vec, bool>? absorbing = null
    ) => new ContinuousLambdas(horizon, start, bounds, step, terminal, absorbing);

    private abstract class Lambdas<TState, TAction>(
        int horizon,
        Func<Random, TState> start,
        Func<int, TState, TAction, Random, (TState, double)> step,
        Func<TState, double>? terminal
    ) : ISimulator<TState, TAction>
    {
        private readonly Func<Random, TState> start = start ?? throw new ArgumentNullException(nameof(start));
        private readonly Func<int, TState, TAction, Random, (TState, double)> step = step
            ?? throw new ArgumentNullException(nameof(step));

        public int Horizon { get; } = Require.Horizon(horizon);

        public TState Reset(Random random) => start(random);

        public (TState Next, double Reward) Step(int time, TState state, TAction action, Random random) =>
            step(time, state, action, random);

        public double Terminal(TState state) => terminal?.Invoke(state) ?? 0;
    }

    private sealed class DiscreteLambdas<TState, TAction>(
        int horizon,
        Func<Random, TState> start,
        Func<int, TState, IEnumerable<TAction>> actions,
        Func<int, TState, TAction, Random, (TState, double)> step,
        Func<TState, double>? terminal
    ) : Lambdas<TState, TAction>(horizon, start, step, terminal), IDiscreteSimulator<TState, TAction>
    {
        private readonly Func<int, TState, IEnumerable<TAction>> actions = actions
            ?? throw new ArgumentNullException(nameof(actions));

        public IReadOnlyList<TAction> Actions(int time, TState state)
        {
            var offered = actions(time, state)
                ?? throw new ModelException($"At time {time}, the actions of state '{state}' are null.");
            return offered as IReadOnlyList<TAction> ?? [.. offered];
        }
    }

    private sealed class ContinuousLambdas(
        int horizon,
        Func<Random, Vec> start,
        Func<int, Vec, (Vec, Vec)> bounds,
        Func<int, Vec, Vec, Random, (Vec, double)> step,
        Func<Vec, double>? terminal,
        Func<int, Vec, bool>? absorbing
    ) : Lambdas<Vec, Vec>(horizon, start, step, terminal), IContinuousSimulator
    {
        private readonly Func<int, Vec, (Vec, Vec)> bounds = bounds ?? throw new ArgumentNullException(nameof(bounds));

        public (Vec Low, Vec High) Bounds(int time, Vec state) => bounds(time, state);

        public bool IsAbsorbing(int time, Vec state) => absorbing?.Invoke(time, state) == true;
    }
}
