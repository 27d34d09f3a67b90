namespace Sperl;

/// <summary>The paper's greedy policy: a fitted Q for each period and action.</summary>
/// <param name="Offer">The actions for (time, state).</param>
/// <param name="Q">By time and action.</param>
internal sealed record PeriodScores<TAction>(Func<int, Vec, IReadOnlyList<TAction>> Offer, Dictionary<TAction, IApproximator>[] Q)
    : IPolicy<Vec, TAction>
    where TAction : notnull
{
    // Values within this share of each other are tied. Least squares has far more rounding error than a sum.
    private const double Tie = 1e-9;

    public TAction Act(int time, Vec state) => Best(time, state).Action;

    /// <summary>An action that was never tried has no value, and is played only if none was.</summary>
    public (TAction Action, double? Value) Best(int time, Vec state)
    {
        var actions = Offer(time, state);
        if (actions.Count == 0)
            throw new ModelException($"The policy has no action at time {time} for state {state}, which is absorbing.");
        Span<double> input = stackalloc double[state.Length];
        Span<double> value = [0];
        state.CopyTo(input);
        (TAction Action, double? Value) best = (actions[0], null);
        for (int i = 0; i < actions.Count; i++)
        {
            if (!Q[time].TryGetValue(actions[i], out var function))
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
