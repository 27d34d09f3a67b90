namespace Sperl;

/// <summary>
/// Known dynamics over one or two continuous state variables and one continuous action, to be solved on a grid. It is also a
/// simulator of itself, which draws from the shock's nodes. Its lambdas may be called from several threads at once.
/// </summary>
public sealed class ContinuousModel : IContinuousSimulator
{
    private readonly Func<int, Vec, (double Low, double High)> bounds;
    private readonly Func<int, Vec, double, Vec, (Vec Next, double Reward)> step;
    private readonly Func<Vec, double>? terminal;

    /// <summary>Describes the model. A reward or payoff of negative infinity rules an action out, as log 0 does.</summary>
    /// <param name="horizon">The number of decisions.</param>
    /// <param name="start">The state at time 0. It must lie within the grid.</param>
    /// <param name="grid">Where to solve.</param>
    /// <param name="shock">The randomness, drawn afresh each period.</param>
    /// <param name="bounds">The least and the greatest action for (time, state). Both are finite.</param>
    /// <param name="step">The next state and the reward for (time, state, action, shock).</param>
    /// <param name="terminal">The payoff at the horizon, 0 by default.</param>
    public ContinuousModel(
        int horizon,
        Vec start,
        Grid grid,
        Shock shock,
        Func<int, Vec, (double Low, double High)> bounds,
        Func<int, Vec, double, Vec, (Vec Next, double Reward)> step,
        Func<Vec, double>? terminal = null
    )
    {
        ArgumentNullException.ThrowIfNull(grid);
        ArgumentNullException.ThrowIfNull(shock);
        ArgumentNullException.ThrowIfNull(bounds);
        ArgumentNullException.ThrowIfNull(step);
        if (!start.IsFinite || grid.Clamp(start) != start)
        {
            throw new ModelException(
                $"The start state {start} lies outside the grid, which runs from {grid[0]} to {grid[grid.Count - 1]}."
            );
        }

        (Horizon, Start, Grid, Shock, this.bounds, this.step, this.terminal) = (
            Require.Horizon(horizon),
            start,
            grid,
            shock,
            bounds,
            step,
            terminal
        );
    }

    /// <inheritdoc/>
    public int Horizon { get; }

    /// <summary>The state at time 0.</summary>
    public Vec Start { get; }

    internal Grid Grid { get; }

    internal Shock Shock { get; }

    /// <inheritdoc/>
    public double Terminal(Vec state) =>
        (terminal?.Invoke(state) ?? 0) is var payoff && payoff < double.PositiveInfinity
            ? payoff
            : throw new ModelException($"The terminal payoff of state {state} is {payoff}.");

    Vec ISimulator<Vec, Vec>.Reset(Random random) => Start;

    (Vec Next, double Reward) ISimulator<Vec, Vec>.Step(int time, Vec state, Vec action, Random random) =>
        step(time, state, action[0], Shock.Draw(random));

    (Vec Low, Vec High) IContinuousSimulator.Bounds(int time, Vec state) => Range(time, state);

    internal (double Low, double High) Range(int time, Vec state) =>
        bounds(time, state) is var (low, high) && low <= high && double.IsFinite(high - low)
            ? (low, high)
            : throw new ModelException(
                $"At time {time} in state {state}, the bounds are {bounds(time, state)}. They must be finite and in order."
            );

    internal (Vec Next, double Reward) Move(int time, Vec state, double action, Vec shock)
    {
        var (next, reward) = step(time, state, action, shock);
        return double.IsNegativeInfinity(reward) || (double.IsFinite(reward) && next.IsFinite && next.Length == state.Length)
            ? (next, reward)
            : throw Fault(time, state, action, shock, next, reward);
    }

    private static ModelException Fault(int time, Vec state, double action, Vec shock, Vec next, double reward) =>
        new(
            $"At time {time} in state {state}, action {action:G6} and shock {shock} "
                + $"give the next state {next} and the reward {reward}. "
                + $"The state needs {state.Length} finite components, and the reward must be a number."
        );
}
