using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// Known dynamics over one or two continuous state variables and one continuous action, to be solved on a grid. It is the
/// simplest case of a <see cref="GridModel{TStatus, TOption}"/>, and a simulator of itself. Its lambdas may be called from
/// several threads at once.
/// </summary>
public sealed class ContinuousModel : IContinuousSimulator
{
    /// <summary>Describes the model. A reward or payoff of negative infinity rules an action out, as log 0 does.</summary>
    /// <param name="horizon">The number of decisions, or <see cref="FiniteMdp.Infinite"/>.</param>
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
        : this(horizon, starts: [(start, 1)], grid, shock, bounds, step, terminal) { }

    /// <summary>Describes a model whose first state is random.</summary>
    /// <param name="horizon">The number of decisions, or <see cref="FiniteMdp.Infinite"/>.</param>
    /// <param name="starts">The states at time 0 and their chances. They must lie within the grid.</param>
    /// <param name="grid">Where to solve.</param>
    /// <param name="shock">The randomness, drawn afresh each period.</param>
    /// <param name="bounds">The least and the greatest action for (time, state). Both are finite.</param>
    /// <param name="step">The next state and the reward for (time, state, action, shock).</param>
    /// <param name="terminal">The payoff at the horizon, 0 by default.</param>
    [OverloadResolutionPriority(-1)]
    public ContinuousModel(
        int horizon,
        IEnumerable<(Vec State, double Probability)> starts,
        Grid grid,
        Shock shock,
        Func<int, Vec, (double Low, double High)> bounds,
        Func<int, Vec, double, Vec, (Vec Next, double Reward)> step,
        Func<Vec, double>? terminal = null
    )
    {
        ArgumentNullException.ThrowIfNull(starts);
        ArgumentNullException.ThrowIfNull(grid);
        ArgumentNullException.ThrowIfNull(shock);
        ArgumentNullException.ThrowIfNull(bounds);
        ArgumentNullException.ThrowIfNull(step);
        Dynamics = new ContinuousDynamics(horizon, starts, grid, shock, bounds, step, terminal);
    }

    private ContinuousModel(ContinuousDynamics dynamics) => Dynamics = dynamics;

    /// <inheritdoc/>
    public int Horizon => Dynamics.GivenHorizon;

    /// <summary>The state at time 0, or the likeliest of them.</summary>
    public Vec Start => Dynamics.Starts.MaxBy(start => start.Probability).Value.Position;

    int ISimulator<Vec, Vec>.Horizon => Dynamics.FiniteHorizon;

    internal ContinuousDynamics Dynamics { get; }

    /// <summary>
    /// The first periods of a model that never ends, in which its policies can be simulated and profiled. The lambdas then get the
    /// true time.
    /// </summary>
    public ContinuousModel WithHorizon(int horizon) => new(Dynamics.WithHorizon(horizon));

    /// <inheritdoc/>
    public double Terminal(Vec state) => Dynamics.Payoff(Dynamics.Horizon, new(0, state), dies: false);

    /// <summary>The size of the model.</summary>
    public override string ToString() => $"{Dynamics.Length} on {Dynamics.Grid}";

    Vec ISimulator<Vec, Vec>.Reset(Random random) => DiscreteDistribution.Draw(Dynamics.Starts, random).Position;

    (Vec Next, double Reward) ISimulator<Vec, Vec>.Step(int time, Vec state, Vec action, Random random)
    {
        var (next, reward, _, _) = Dynamics.Draw(Dynamics.PeriodOf(time), new(0, state), new(0, action[0]), random);
        return (next.Position, reward);
    }

    (Vec Low, Vec High) IContinuousSimulator.Bounds(int time, Vec state) =>
        Dynamics.Bounds(Dynamics.PeriodOf(time), new(0, state), 0);
}
