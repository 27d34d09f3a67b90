namespace Sperl;

/// <summary>
/// A fitted function from the state to the action for each period, kept within the simulator's bounds. Trust it near the
/// states that training visited: elsewhere it extrapolates.
/// </summary>
public sealed class ActorPolicy : IPolicy<Vec, Vec>
{
    private const string Kind = "actor";

    private readonly IContinuousSimulator simulator;
    private readonly IApproximator?[] actors;

    /// <param name="simulator">Gives the bounds.</param>
    /// <param name="actors">Null for a period that is yet to be fitted.</param>
    internal ActorPolicy(IContinuousSimulator simulator, IApproximator?[] actors) =>
        (this.simulator, this.actors) = (simulator, actors);

    /// <summary>Reads a saved policy.</summary>
    /// <param name="path">The file.</param>
    /// <param name="simulator">Gives the bounds.</param>
    /// <param name="approximator">The actor that training was given. It is needed only if it was your own.</param>
    public static ActorPolicy Load(string path, IContinuousSimulator simulator, IApproximator? approximator = null)
    {
        ArgumentNullException.ThrowIfNull(simulator);
        return PolicyFile.Load(path, Kind, (StoredFunction?[] periods) =>
        {
            PolicyFile.ExpectHorizon(periods.Length, simulator.Horizon);
            var policy = new ActorPolicy(simulator, Array.ConvertAll(periods, period => period?.Restore(approximator)));

            // One decision shows whether the dimensions and the features fit.
            policy.Act(0, simulator.Reset(new SeededRandom(0)));
            return policy;
        });
    }

    /// <inheritdoc/>
    public Vec Act(int time, Vec state)
    {
        var actor = actors[Require.Between(time, 0, actors.Length - 1)];
        var (low, high) = simulator.CheckedBounds(time, state);
        Span<double> input = stackalloc double[state.Length],
            action = stackalloc double[low.Length];
        state.CopyTo(input);
        actor?.Predict(input, action);
        for (int i = 0; i < action.Length; i++)
        {
            if (!double.IsFinite(action[i]))
                throw new DivergenceException($"The actor's action at time {time} in state {state} is {action[i]}.");
            action[i] =
                actor is null && double.IsFinite(high[i] - low[i])
                    ? (low[i] + high[i]) / 2
                    : Math.Clamp(action[i], low[i], high[i]);
        }
        return Vec.Of(action);
    }

    /// <summary>Writes the policy as JSON, for <see cref="Load"/>. A failure leaves an earlier file whole.</summary>
    public void Save(string path) =>
        PolicyFile.Save(path, Kind, Array.ConvertAll(actors, actor => actor is null ? null : StoredFunction.Of(actor)));
}
