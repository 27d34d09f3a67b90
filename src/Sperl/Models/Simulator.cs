namespace Sperl;

/// <summary>Makes a simulator from lambdas. For a random start state, implement the interface instead.</summary>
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
    )
    {
        ArgumentNullException.ThrowIfNull(actions);
        return new DiscreteLambdas<TState, TAction>(horizon, start, actions, step, terminal);
    }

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
    )
    {
        ArgumentNullException.ThrowIfNull(bounds);
        return new ContinuousLambdas(horizon, start, bounds, step, terminal);
    }

    private abstract class Lambdas<TState, TAction>(
        int horizon,
        TState start,
        Func<int, TState, TAction, Random, (TState, double)> step,
        Func<TState, double>? terminal
    ) : ISimulator<TState, TAction>
    {
        private readonly Func<int, TState, TAction, Random, (TState, double)> step = step
            ?? throw new ArgumentNullException(nameof(step));

        public int Horizon { get; } = Require.Horizon(horizon);

        public TState Reset(Random random) => start;

        public (TState Next, double Reward) Step(int time, TState state, TAction action, Random random) =>
            step(time, state, action, random);

        public double Terminal(TState state) => terminal?.Invoke(state) ?? 0;
    }

    private sealed class DiscreteLambdas<TState, TAction>(
        int horizon,
        TState start,
        Func<int, TState, IEnumerable<TAction>> actions,
        Func<int, TState, TAction, Random, (TState, double)> step,
        Func<TState, double>? terminal
    ) : Lambdas<TState, TAction>(horizon, start, step, terminal), IDiscreteSimulator<TState, TAction>
    {
        public IReadOnlyList<TAction> Actions(int time, TState state) =>
            actions(time, state) switch
            {
                IReadOnlyList<TAction> list => list,
                var others =>
                [
                    .. others ?? throw new ModelException($"At time {time}, the actions of state '{state}' are null."),
                ],
            };
    }

    private sealed class ContinuousLambdas(
        int horizon,
        Vec start,
        Func<int, Vec, (Vec, Vec)> bounds,
        Func<int, Vec, Vec, Random, (Vec, double)> step,
        Func<Vec, double>? terminal
    ) : Lambdas<Vec, Vec>(horizon, start, step, terminal), IContinuousSimulator
    {
        public (Vec Low, Vec High) Bounds(int time, Vec state) => bounds(time, state);
    }
}
