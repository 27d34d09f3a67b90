namespace Sperl;

/// <summary>Where learning from a log begins.</summary>
internal static class LogTraining
{
    public static Training<TabularPolicy<TState, TAction>> OfTable<TState, TAction>(
        EpisodeLog<TState, TAction> log,
        Criterion criterion,
        CancellationToken cancellation
    )
        where TState : notnull
        where TAction : notnull
    {
        var options = new QLearningOptions();
        return Run(
            new TableModel<TState, TAction>(log, criterion, options),
            "a table on a log",
            log,
            criterion,
            options,
            cancellation
        );
    }

    public static Training<GreedyPolicy<TAction>> OfVectors<TAction>(
        EpisodeLog<Vec, TAction> log,
        Criterion criterion,
        FittedQOptions options,
        CancellationToken cancellation
    )
        where TAction : notnull
    {
        if (ReplayTraining<TAction>.ResumesUncautious(options))
            return new ReplayTraining<TAction>(log, criterion, options).ResumeUncautious(cancellation);

        // These options are about iterations, which the trees do not have.
        if (options is not { ChosenCritic: null, InitialPolicy: null, ChosenEpisodes: null, Checkpoint: null })
            return new ReplayTraining<TAction>(log, criterion, options).Run(cancellation);
        return Run(new VectorModel<TAction>(log, criterion, options), "trees on a log", log, criterion, options, cancellation);
    }

    public static Training<TPolicy> Run<TState, TAction, TPolicy>(
        ILogModel<TPolicy> model,
        string method,
        EpisodeLog<TState, TAction> log,
        Criterion criterion,
        LearningOptions options,
        CancellationToken cancellation
    )
        where TState : notnull
        where TAction : notnull
    {
        var validation = CrossValidation.Of(log, criterion);
        var learner = new LogLearner<TPolicy>(model, log.Episodes.Count, validation) { Steps = log.StepCount };
        return new Trainer<TPolicy>(learner, method, options).OnLog(log, criterion, _ => learner.Assess(), cancellation);
    }
}
