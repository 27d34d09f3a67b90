namespace Sperl.Gymnasium;

/// <summary>What came of training on an environment, with the learner that suits its spaces.</summary>
internal sealed record Lesson(
    string Learner,
    IPolicy<Vec, Vec> Policy,
    Action<string> Save,
    long Steps,
    IReadOnlyList<string> Warnings
)
{
    // Every step is a call to Python, so the learners' own budgets of up to 30 million would be a long wait.
    private const long TableSteps = 500_000;
    private const long NetworkSteps = 300_000;

    public static Lesson Learn(GymEnvironment gym, Criterion criterion, long? steps, int seed, CancellationToken cancellation)
    {
        steps ??= gym.About.IsTabular ? TableSteps : NetworkSteps;
        if (gym is ContinuousGym continuous)
        {
            var actor = ActorCritic.Train(() => continuous, criterion, new() { Steps = steps, Seed = seed }, cancellation);
            return Of(nameof(ActorCritic), actor, actor.Policy.Save);
        }
        var discrete = (DiscreteGym)gym;
        if (gym.About.IsTabular)
        {
            var table = QLearning.Train(() => discrete, criterion, new() { Steps = steps, Seed = seed }, cancellation);
            return Of(nameof(QLearning), table, table.Policy.Save);
        }
        var fitted = FittedQLearning.Train(() => discrete, criterion, new() { Steps = steps, Seed = seed }, cancellation);
        return Of(nameof(FittedQLearning), fitted, fitted.Policy.Save);
    }

    private static Lesson Of<TPolicy>(string learner, Training<TPolicy> training, Action<string> save)
        where TPolicy : IPolicy<Vec, Vec> =>
        new(
            learner,
            training.Policy,
            save,
            training.Steps,
            training.WasCancelled ? ["Training was interrupted.", .. training.Warnings] : training.Warnings
        );
}
