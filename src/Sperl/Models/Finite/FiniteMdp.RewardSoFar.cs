namespace Sperl;

public static partial class FiniteMdp
{
    /// <summary>
    /// The same model with the sum of the rewards so far in its state, which is 0 at the start. The rewards and payoffs stay as
    /// they are. A plan to which a self commits under mean-variance, mean-deviation or mean-CVaR depends on that sum.
    /// </summary>
    /// <param name="model">A model with a finite horizon.</param>
    /// <param name="maxStates">Stops the work if the rewards have too many different sums.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static FiniteMdp<(TState State, double Earned), TAction> WithRewardSoFar<TState, TAction>(
        this FiniteMdp<TState, TAction> model,
        int maxStates = DefaultMaxStates,
        CancellationToken cancellation = default
    )
        where TState : notnull
        where TAction : notnull
    {
        ArgumentNullException.ThrowIfNull(model);
        int horizon = ((ISimulator<TState, TAction>)model).Horizon;
        bool[] absorbs = new bool[model.StateIds.Count];
        for (int time = 0; time < horizon; time++)
        {
            foreach (var (position, state) in model.Periods[time].States.Index())
                absorbs[state] |= model.IsAbsorbing(time, position);
        }

        var sums = new RewardSums();
        try
        {
            return Explore<(TState State, double Earned), TAction>(
                horizon,
                model.Starts.Select(start => ((start.Key, 0.0), start.Value)),
                (time, here) => model.Actions(time, here.State),
                (time, here, action) =>
                    from outcome in model.Outcomes(time, here.State, action)
                    let next = (outcome.Next, sums.Add(here.Earned, outcome.Reward))
                    select new Outcome<(TState, double)>(next, outcome.Probability, outcome.Reward),
                here => model.Terminal(here.State),
                here => absorbs[model.StateIds.IdOf(here.State)],
                maxStates,
                cancellation
            );
        }
        catch (SperlException failure) when (failure is not ModelException)
        {
            throw new SperlException(
                $"With the reward so far the model has more than {maxStates:N0} states, or more than fit in memory. "
                    + "Round the rewards so that they have fewer different sums, or shorten the horizon.",
                failure
            );
        }
    }
}
