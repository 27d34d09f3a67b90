namespace Sperl;

/// <summary>Fitted Q-learning on a log, among the actions that the log supports near each state.</summary>
internal sealed class FittedLogTraining<TAction>(EpisodeLog<Vec, TAction> log, Criterion criterion, FittedQOptions options)
    where TAction : notnull
{
    // A step counts as covered if this many of its neighbours took the policy's action. By trial.
    private const int ExamplesOfCovered = 4;

    // Coverage is estimated from about this many episodes, which gives it a standard error near 2 %.
    private const int SampledEpisodes = 500;

    // Importance weights are truncated here, so that one episode cannot decide the coverage. By trial.
    private const double LargestWeight = 100;

    private readonly LogSupport<TAction> support = LogSupport<TAction>.Of(
        [.. log.Episodes.SelectMany(episode => episode.Steps)],
        new SeededRandom(options.Seed)
    );

    public Training<GreedyPolicy<TAction>> Run(CancellationToken cancellation)
    {
        var workers = new WorkerPool(options.MaxThreads)
        {
            UserThreads = options.UserThreads<Vec, TAction>(isModelSafe: true, criterion, log.Horizon),
        };
        var prototype = options.ChosenCritic ?? Approximator.Network();
        var actor = new FiniteActor<TAction>(LoggedExperience<TAction>.Remembering(support), log.Horizon, prototype);
        var experience = new LoggedExperience<TAction>(log, actor, new(criterion, log.Horizon), prototype, workers);
        var monitor = new ConvergenceMonitor<TAction>(actor, experience, estimator: null, options.Seed);
        GreedyPolicy<TAction> Publish(IBatchPolicy<TAction> _) =>
            new(actor.Average with { Offer = support.Within(offer: null) }, log.Horizon, support);
        var learner = new SharedLearner<TAction, GreedyPolicy<TAction>>(actor, experience, options, workers, monitor, Publish);

        string method = $"fitted Q on a log, critic {options.ChosenCritic.Describe()}";
        return new Trainer<GreedyPolicy<TAction>>(learner, method, options).OnLog(log, criterion, Assess, cancellation);
    }

    /// <summary>
    /// Estimates the coverage by importance sampling. Each logged episode counts up to and including the first step at which the
    /// policy would act otherwise. A step is covered if the log took the policy's action several times nearby.
    /// </summary>
    private Assessment Assess(GreedyPolicy<TAction> policy)
    {
        int latest = log.Episodes.Max(episode => episode.Steps[^1].Time);
        var starting = log.Episodes.Where(episode => episode.Steps[0].Time == 0).ToList();
        double covered = 0;
        double steps = 0;
        foreach (var episode in starting.Where((_, index) => index % (1 + starting.Count / SampledEpisodes) == 0))
        {
            // The importance weight is the inverse of the logger's probability of agreeing with the policy so far.
            double weight = 1;
            foreach (var step in episode.Steps)
            {
                TAction action = policy.Act(step.Time, step.State);
                int[] examples = support.Examples(step.Time, step.State);
                int own = examples[Array.IndexOf(support.Actions, action)];
                steps += weight;
                covered += own >= Math.Min(ExamplesOfCovered, examples.Sum()) ? weight : 0;
                if (!action.Equals(step.Action))
                    break;
                weight = Math.Min(weight * examples.Sum() / own, LargestWeight);
            }
        }

        bool breaksOff = latest + 1 < log.Horizon && log.Episodes.Any(episode => episode.IsTruncated);
        double coverage = covered / steps * (breaksOff ? (latest + 1.0) / log.Horizon : 1);
        return Assessment.OfLog(coverage);
    }
}
