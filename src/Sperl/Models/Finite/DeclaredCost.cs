namespace Sperl;

/// <summary>
/// What a split model's cost declares: in one state, an action that costs at least as much never has a higher reward.
/// </summary>
internal static class DeclaredCost
{
    // Allowances for rounding in the user's reward, by judgement. The second is for a reward near 0, where terms have cancelled.
    private const double RelativeTolerance = 1e-6;
    private const double ToleranceOfTypicalReward = 1e-12;

    /// <summary>
    /// Throws if the dearer of two actions has the higher reward, by more than rounding explains.
    /// </summary>
    public static void RequireNoBetter<TState, TAction>(
        int time,
        TState state,
        (TAction Action, double Reward) dearer,
        (TAction Action, double Reward) cheaper,
        double typicalReward
    )
    {
        double tolerance =
            RelativeTolerance * Math.Abs(dearer.Reward)
            + (double.IsFinite(typicalReward) ? ToleranceOfTypicalReward * Math.Abs(typicalReward) : 0);
        if (dearer.Reward <= cheaper.Reward || dearer.Reward - cheaper.Reward <= tolerance)
            return;
        throw new ModelException(
            $"At time {time}, in state '{state}', action '{dearer.Action}' costs at least as much as "
                + $"'{cheaper.Action}', but its reward is higher: {dearer.Reward} against {cheaper.Reward}. "
                + "Correct the cost, or leave it out."
        );
    }
}
