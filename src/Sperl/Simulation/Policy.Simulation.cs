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
            // Each enumeration has a player of its own, so that two can run side by side.
            foreach (var episode in new SimulatorPlayer<TState, TAction>(simulator).PlayInTurn(policy.Draw, episodes, seed))
                yield return episode;
        }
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
