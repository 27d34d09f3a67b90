namespace Sperl;

/// <summary>The paper's actor: a function from the state to the action for each period, cut off at the bounds.</summary>
/// <param name="Bounds">The bounds for (time, state).</param>
/// <param name="Actors">Null for a period that is yet to be fitted.</param>
internal sealed record PeriodActors(Func<int, Vec, (Vec Low, Vec High)> Bounds, IApproximator?[] Actors) : IPolicy<Vec, Vec>
{
    public Vec Act(int time, Vec state)
    {
        var actor = Actors[time];
        var (low, high) = ActionRange.Checked(Bounds(time, state), time, state);
        Span<double> input = stackalloc double[state.Length];
        Span<double> action = stackalloc double[low.Length];
        state.CopyTo(input);
        actor?.Predict(input, action);
        for (int i = 0; i < action.Length; i++)
        {
            if (!double.IsFinite(action[i]))
                throw new DivergenceException($"The actor's action at time {time} in state {state} is {action[i]}.");
            bool startsMidway = actor is null && double.IsFinite(high[i] - low[i]);
            action[i] = startsMidway ? (low[i] + high[i]) / 2 : Math.Clamp(action[i], low[i], high[i]);
        }
        return Vec.Of(action);
    }
}
