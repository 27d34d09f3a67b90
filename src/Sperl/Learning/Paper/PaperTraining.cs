namespace Sperl;

/// <summary>Starts the paper's loop for one of the general agents, whose result is assessed like any other.</summary>
internal static class PaperTraining
{
    public static Training<TPolicy> Run<TAction, TPolicy>(
        ISimulator<Vec, TAction> simulator,
        Criterion criterion,
        TrainingLoop<TPolicy> loop,
        Func<Self<Vec>[], double> believed,
        LearningOptions options,
        string method,
        CancellationToken cancellation
    )
        where TPolicy : IPolicy<Vec, TAction>
    {
        var (source, notes) = CheckedSource.Of(simulator, threads: 1);
        var trainer = new Trainer<TPolicy>(loop, $"{method}, {loop.Settings}", options);
        return trainer.OnEpisodes(source, criterion, believed, () => notes, [], cancellation);
    }
}
