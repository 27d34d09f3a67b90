namespace Sperl;

/// <summary>Writes policies by hand, plays any policy, and reports what comes of it.</summary>
public static partial class Policy
{
    /// <summary>A policy from a rule that maps (time, state) to an action.</summary>
    /// <param name="model">Lends its state and action types to the lambda. Nothing else of it is kept.</param>
    /// <param name="rule">The action for (time, state).</param>
    public static IPolicy<TState, TAction> From<TState, TAction>(
        ISimulator<TState, TAction> model,
        Func<int, TState, TAction> rule
    )
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(rule);
        return new Lambda<TState, TAction>(rule);
    }

    /// <summary>A policy that acts by chance.</summary>
    /// <param name="model">Lends its state and action types to the lambda. Nothing else of it is kept.</param>
    /// <param name="chances">The actions for (time, state), with chances that sum to 1.</param>
    public static IMixedPolicy<TState, TAction> Mixed<TState, TAction>(
        ISimulator<TState, TAction> model,
        Func<int, TState, IEnumerable<(TAction Action, double Probability)>> chances
    )
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(chances);
        return new MixedLambda<TState, TAction>(chances);
    }

    /// <summary>The policy as one of chances, or null if it is sure of every action.</summary>
    internal static IMixedPolicy<TState, TAction>? AsMixed<TState, TAction>(this IPolicy<TState, TAction> policy) =>
        policy is IMaybeMixed { IsMixed: false } ? null : policy as IMixedPolicy<TState, TAction>;

    /// <summary>The action that is taken. A self with only one draws nothing from the generator.</summary>
    internal static TAction Draw<TState, TAction>(this IPolicy<TState, TAction> policy, int time, TState state, Random random)
    {
        if (policy.AsMixed() is not { } mixed)
            return policy.Act(time, state);
        var chances = mixed.Chances(time, state);
        double draw = chances.Count == 1 ? 0 : random.NextDouble();
        foreach (var (action, probability) in chances)
        {
            draw -= probability;
            if (draw < 0)
                return action;
        }
        return policy.Act(time, state);
    }

    private sealed class Lambda<TState, TAction>(Func<int, TState, TAction> rule) : IPolicy<TState, TAction>
    {
        public TAction Act(int time, TState state) => rule(time, state);
    }

    private sealed class MixedLambda<TState, TAction>(Func<int, TState, IEnumerable<(TAction Action, double Probability)>> rule)
        : IMixedPolicy<TState, TAction>
    {
        public TAction Act(int time, TState state) => Chances(time, state).MaxBy(item => item.Probability).Action;

        public IReadOnlyList<(TAction Action, double Probability)> Chances(int time, TState state)
        {
            (TAction Action, double Probability)[] chances = [.. rule(time, state) ?? []];
            if (
                chances.All(item => Probabilities.IsValid(item.Probability))
                && Probabilities.IsOne(chances.Sum(item => item.Probability))
            )
            {
                return chances;
            }
            throw new ModelException(
                $"At time {time}, in state '{state}', the policy's chances are no distribution: {string.Join(", ", chances)}."
            );
        }
    }
}
