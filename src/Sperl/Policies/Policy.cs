namespace Sperl;

/// <summary>Writes policies by hand, and plays any policy.</summary>
public static class Policy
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
        return new Lambda<TState, TAction>(rule ?? throw new ArgumentNullException(nameof(rule)));
    }

    /// <summary>Plays the policy. Episodes are drawn as they are enumerated, and are the same each time for one seed.</summary>
    public static IEnumerable<Episode<TState, TAction>> Simulate<TState, TAction>(
        this IPolicy<TState, TAction> policy,
        ISimulator<TState, TAction> simulator,
        int episodes,
        int seed = 1
    )
    {
        ArgumentNullException.ThrowIfNull(policy);
        ArgumentNullException.ThrowIfNull(simulator);
        Require.AtLeast(episodes, 0);
        return Draw();

        IEnumerable<Episode<TState, TAction>> Draw()
        {
            var random = new SeededRandom(seed);
            for (int episode = 0; episode < episodes; episode++)
                yield return policy.Play(simulator, new(0, simulator.CheckedReset(random, episode)), [], random, episode);
        }
    }

    /// <summary>The exact chance of each state that the policy can reach, at each time from 0 to the horizon.</summary>
    public static IReadOnlyList<IReadOnlyDictionary<TState, double>> Distribution<TState, TAction>(
        this IPolicy<TState, TAction> policy,
        FiniteMdp<TState, TAction> model
    )
        where TState : notnull
        where TAction : notnull
    {
        ArgumentNullException.ThrowIfNull(policy);
        ArgumentNullException.ThrowIfNull(model);
        double[] chances = Occupancy.At(model, 0, model.Start);
        var result = new List<IReadOnlyDictionary<TState, double>>();
        for (int time = 0; time <= model.Horizon; time++)
        {
            result.Add(
                Occupancy.Reached(chances).ToDictionary(position => model.StateAt(time, position), position => chances[position])
            );
            if (time < model.Horizon)
                chances = Occupancy.Advance(model, time, chances, position => policy.RowAt(model, time, position));
        }
        return result;
    }

    /// <summary>Plays on from a self, after the actions that it is forced to open with.</summary>
    internal static Episode<TState, TAction> Play<TState, TAction>(
        this IPolicy<TState, TAction> policy,
        ISimulator<TState, TAction> simulator,
        Self<TState> from,
        ReadOnlySpan<TAction> opening,
        Random random,
        long episode
    )
    {
        var steps = new List<Step<TState, TAction>>();
        var discrete = simulator as IDiscreteSimulator<TState, TAction>;
        TState state = from.State;
        for (int time = from.Time; time < simulator.Horizon && discrete?.Actions(time, state).Count != 0; time++)
        {
            TAction action = steps.Count < opening.Length ? opening[steps.Count] : policy.Act(time, state);
            var (next, reward) = simulator.CheckedStep(time, state, action, random, episode);
            steps.Add(new(time, state, action, reward));
            state = next;
        }
        return new(steps, state, simulator.CheckedTerminal(state, episode));
    }

    /// <summary>The row of the model's table that the policy plays at a position of a period.</summary>
    internal static int RowAt<TState, TAction>(
        this IPolicy<TState, TAction> policy,
        FiniteMdp<TState, TAction> model,
        int time,
        int position
    )
        where TState : notnull
        where TAction : notnull
    {
        int menu = model.Periods[time].Menus[position];
        if (model.Table.IsAbsorbing(menu))
            return model.Table.MenuStart[menu];
        TState state = model.StateAt(time, position);
        TAction action = policy.Act(time, state)
            ?? throw new ModelException($"The policy returned null at time {time} in state '{state}'.");
        return model.RowOf(time, state, menu, action);
    }

    private sealed class Lambda<TState, TAction>(Func<int, TState, TAction> rule) : IPolicy<TState, TAction>
    {
        public TAction Act(int time, TState state) => rule(time, state);
    }
}
