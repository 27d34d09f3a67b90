namespace Sperl;

/// <summary>
/// Fitted Q-learning on a log by replay, for a budget, a checkpoint, an initial policy or the user's own critic. The trees go
/// first, and leave it the actions that need no caution. It is too slow to repeat for each fold, so one fold is held out for good.
/// </summary>
internal sealed class ReplayTraining<TAction>(EpisodeLog<Vec, TAction> log, Criterion criterion, FittedQOptions options)
    where TAction : notnull
{
    private readonly VectorModel<TAction> model = new(log, criterion, options);

    /// <summary>Whether the options name a checkpoint of format 2, whose networks learned from the whole log with no caution.</summary>
    public static bool ResumesUncautious(FittedQOptions options) =>
        options.Checkpoint is { } path && Checkpoint.MethodOf(path) == UncautiousMethod(options);

    public Training<GreedyPolicy<TAction>> Run(CancellationToken cancellation)
    {
        var validation = CrossValidation.Of(log, criterion);
        var fold = validation.IsPossible ? new Fold(0) : Fold.None;
        var trees = new VectorSweep<TAction>(model, fold);
        for (int time = log.Horizon - 1; time >= 0 && !cancellation.IsCancellationRequested; time--)
            trees.Step(time);

        // A run that is cancelled this early trains no critic, and must not write a checkpoint of one.
        if (cancellation.IsCancellationRequested)
            return LogTraining.Run(model, "", log, criterion, options with { Checkpoint = null }, cancellation);

        var rules = trees.Rules();
        var learner = Learner(
            log.Episodes.Where((_, episode) => fold.LearnsFrom(model.Steps.Groups[episode])),
            rules.Shortlist,
            scores => new(scores with { Offer = rules.Shortlist }, log.Horizon, shortlists: rules)
        );
        Assessment Assess(GreedyPolicy<TAction> policy)
        {
            // A cancelled run returns at once. The token does not speak for runs that continue it.
            (bool wasCancelled, cancellation) = (cancellation.IsCancellationRequested, CancellationToken.None);
            if (wasCancelled)
                return Assessment.OfLog(trees.Coverage());
            var played = Follow(policy, fold);
            return validation.AssessHeldOut(learner.StartValue, played.HeldOutValues(), played.Coverage(), model.LoggerValue());
        }
        return Train(learner, $"cautious {UncautiousMethod(options)}", Assess, cancellation);
    }

    /// <summary>Goes on exactly as the run that wrote the checkpoint would have.</summary>
    public Training<GreedyPolicy<TAction>> ResumeUncautious(CancellationToken cancellation)
    {
        var support = LogSupport<TAction>.Of(
            [.. log.Episodes.SelectMany(episode => episode.Steps)],
            new SeededRandom(options.Seed)
        );
        var offer = support.Within(log.Actions);
        var learner = Learner(log.Episodes, offer, scores => new(scores with { Offer = offer }, log.Horizon, support));
        Assessment Assess(GreedyPolicy<TAction> policy)
        {
            var assessment = Assessment.OfLog(Follow(policy, Fold.None).Coverage());
            return assessment with { Warnings = [.. assessment.Warnings, LogMessages.Uncautious] };
        }
        return Train(learner, UncautiousMethod(options), Assess, cancellation);
    }

    private static string UncautiousMethod(FittedQOptions options) =>
        $"fitted Q on a log, critic {options.ChosenCritic.Describe()}";

    private Training<GreedyPolicy<TAction>> Train(
        ILearner<GreedyPolicy<TAction>> learner,
        string method,
        Func<GreedyPolicy<TAction>, Assessment> assess,
        CancellationToken cancellation
    ) => new Trainer<GreedyPolicy<TAction>>(learner, method, options).OnLog(log, criterion, assess, cancellation);

    private SharedLearner<TAction, GreedyPolicy<TAction>> Learner(
        IEnumerable<Episode<Vec, TAction>> episodes,
        Func<int, Vec, IReadOnlyList<TAction>> offer,
        Func<SharedScores<TAction>, GreedyPolicy<TAction>> publish
    )
    {
        var workers = new WorkerPool(options.MaxThreads)
        {
            UserThreads = options.UserThreads<Vec, TAction>(isModelSafe: log.Actions is null, criterion, log.Horizon),
        };
        var prototype = options.ChosenCritic ?? Approximator.Network();
        var actor = new FiniteActor<TAction>(LoggedExperience<TAction>.Remembering(offer), log.Horizon, prototype);
        var experience = new LoggedExperience<TAction>(episodes, actor, new(criterion, log.Horizon), prototype, workers);
        var monitor = new ConvergenceMonitor<TAction>(actor, experience, estimator: null, options.Seed);
        return new(actor, experience, options, workers, monitor, _ => publish(actor.Average));
    }

    private VectorSweep<TAction> Follow(GreedyPolicy<TAction> policy, Fold fold)
    {
        var sweep = new VectorSweep<TAction>(model, fold, policy);
        for (int time = log.Horizon - 1; time >= 0; time--)
            sweep.Step(time);
        return sweep;
    }
}
