namespace Sperl;

/// <summary>
/// Where a path of <see cref="ComplementaryPivoting"/> begins. A random part keeps two pivots from being due at once.
/// </summary>
/// <param name="ByAction">What each unit of θ takes from the Q of each of the component's actions.</param>
/// <param name="Theta">The θ at which the given policy is the only equilibrium.</param>
internal sealed record Handicaps(double[] ByAction, double Theta)
{
    // Large enough to break ties beyond rounding error, and small enough to leave the path as it is.
    private const double Jitter = 1e-3;

    /// <summary>Holds back every action outside a policy. The path is short if few selves would deviate from it.</summary>
    public static Handicaps AgainstOthers(StationaryModel model, int from, int[] played, double[] values, Random random)
    {
        double largestGain = 0;
        for (int state = from; state < from + played.Length; state++)
        {
            for (int action = model.ActionStart[state]; action < model.ActionStart[state + 1]; action++)
                largestGain = Math.Max(largestGain, Q(state, action) - Q(state, played[state - from]));
        }
        return new(ForEachAction(model, from, played, (_, isPlayed) => isPlayed ? 0 : 1 + random.NextDouble()), 2 * largestGain);

        double Q(int state, int action) => model.Rewards[action] + model.Beta * model.Future(state, action, values);
    }

    /// <summary>
    /// Takes (1 − β)·r from Q, which leaves β·(r + F): no present bias, so that the optimum is the equilibrium. The path then
    /// follows it as the bias sets in.
    /// </summary>
    public static Handicaps WithoutBias(StationaryModel model, int from, int[] optimum, Random random)
    {
        // θ is measured in a typical reward, so that the unit of the rewards does not matter.
        var rewards = model.Rewards[model.ActionStart[from]..model.ActionStart[from + optimum.Length]];
        double[] sizes = [.. rewards.Select(Math.Abs).Where(size => size > 0).DefaultIfEmpty(1).Order()];
        double unit = sizes[sizes.Length / 2];
        double factor = Math.Sign(1 - model.Beta) / unit;
        return new(
            ForEachAction(model, from, optimum, (action, isPlayed) =>
                factor * model.Rewards[action] + (isPlayed ? 0 : Jitter * (1 + random.NextDouble()))
            ),
            unit * Math.Abs(1 - model.Beta)
        );
    }

    private static double[] ForEachAction(StationaryModel model, int first, int[] played, Func<int, bool, double> handicap) =>
        [
            .. from state in Enumerable.Range(first, played.Length)
            from action in model.ActionsOf(state)
            select handicap(action, action == played[state - first]),
        ];
}
