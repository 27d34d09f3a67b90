namespace Sperl;

/// <summary>
/// A fitted Q for each period and action. It plays the best action on offer, and the first of equally good ones. Trust it near
/// the states that training visited: elsewhere it extrapolates.
/// </summary>
public sealed class GreedyPolicy<TAction> : IPolicy<Vec, TAction>
    where TAction : notnull
{
    // Fitted values carry the rounding error of least squares, which is far above that of a sum.
    private const double Tie = 1e-9;

    private readonly IDiscreteSimulator<Vec, TAction> simulator;
    private readonly Dictionary<TAction, IApproximator>[] q;

    internal GreedyPolicy(IDiscreteSimulator<Vec, TAction> simulator, Dictionary<TAction, IApproximator>[] q) =>
        (this.simulator, this.q) = (simulator, q);

    /// <inheritdoc/>
    /// <exception cref="ModelException">The state is absorbing.</exception>
    public TAction Act(int time, Vec state) => Best(time, state).Action;

    /// <summary>Writes the policy as JSON, for <see cref="GreedyPolicy.Load"/>. A failure leaves an earlier file whole.</summary>
    public void Save(string path)
    {
        PolicyFile.RequireRoundTrip(q.SelectMany(period => period.Keys));
        PolicyFile.Save(
            path,
            GreedyPolicy.Kind,
            Array.ConvertAll(q, period =>
                period.Select(pair => new GreedyPolicy.Stored<TAction>(pair.Key, StoredFunction.Of(pair.Value))).ToArray()
            )
        );
    }

    /// <summary>An action that was never tried has no value, and is played only if none was.</summary>
    internal (TAction Action, double? Value) Best(int time, Vec state)
    {
        var fitted = q[Require.Between(time, 0, q.Length - 1)];
        var actions = simulator.Actions(time, state);
        if (actions.Count == 0)
            throw new ModelException($"The policy has no action at time {time} for state {state}, which is absorbing.");
        Span<double> input = stackalloc double[state.Length],
            value = [0];
        state.CopyTo(input);
        (TAction Action, double? Value) best = (actions[0], null);
        for (int i = 0; i < actions.Count; i++)
        {
            if (!fitted.TryGetValue(actions[i], out var function))
                continue;
            function.Predict(input, value);
            if (!double.IsFinite(value[0]))
            {
                throw new DivergenceException(
                    $"The fitted Q of action '{actions[i]}' at time {time} in state {state} is {value[0]}."
                );
            }

            if (best.Value is null || value[0] - Tie * Math.Abs(value[0]) > best.Value)
                best = (actions[i], value[0]);
        }
        return best;
    }
}

/// <summary>Opens saved greedy policies.</summary>
public static class GreedyPolicy
{
    internal const string Kind = "greedy";

    /// <summary>Reads a saved policy.</summary>
    /// <param name="path">The file.</param>
    /// <param name="simulator">Gives the actions on offer.</param>
    /// <param name="approximator">The one that training was given. It is needed only if it was your own.</param>
    public static GreedyPolicy<TAction> Load<TAction>(
        string path,
        IDiscreteSimulator<Vec, TAction> simulator,
        IApproximator? approximator = null
    )
        where TAction : notnull
    {
        ArgumentNullException.ThrowIfNull(simulator);
        return PolicyFile.Load(path, Kind, (Stored<TAction>[][] periods) =>
        {
            PolicyFile.ExpectHorizon(periods.Length, simulator.Horizon);
            PolicyFile.Expect(periods.All(period => period?.All(entry => entry is not null) == true), "It has a null entry.");
            var policy = new GreedyPolicy<TAction>(
                simulator,
                Array.ConvertAll(periods, period =>
                    period.ToDictionary(entry => entry.Action, entry => entry.Q.Restore(approximator))
                )
            );

            // One decision shows whether the dimensions and the features fit.
            if (simulator.Reset(new SeededRandom(0)) is var start && simulator.Actions(0, start).Count > 0)
                policy.Act(0, start);
            return policy;
        });
    }

    internal sealed record Stored<TAction>(TAction Action, StoredFunction Q);
}
