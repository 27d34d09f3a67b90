namespace Sperl;

public static partial class Policy
{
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
        var isAbsorbing = simulator.Absorption();
        TState state = from.State;
        for (int time = from.Time; time < simulator.Horizon && !isAbsorbing(time, state); time++)
        {
            TAction action = steps.Count < opening.Length ? opening[steps.Count] : policy.Draw(time, state, random);
            var (next, reward) = simulator.CheckedStep(time, state, action, random, episode);
            steps.Add(new(time, state, action, reward));
            state = next;
        }
        return new(steps, state, simulator.CheckedTerminal(state, episode));
    }

    /// <summary>Simulated people, one row for each decision, as <c>MaximumLikelihood.Estimate</c> takes them.</summary>
    public static IEnumerable<ObservedChoice<TState, TAction>> Panel<TState, TAction>(
        this IPolicy<TState, TAction> policy,
        ISimulator<TState, TAction> simulator,
        int people,
        int seed = 1
    ) =>
        policy
            .Simulate(simulator, Require.AtLeast(people, 0), seed)
            .SelectMany(
                (life, id) =>
                    life.Steps.Select(step => new ObservedChoice<TState, TAction>(step.State, step.Action, step.Time, Id: id))
            );
}
