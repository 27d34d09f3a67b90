namespace Sperl;

/// <summary>Fitted Q-learning on a log, among the actions that the log supports near each state.</summary>
internal sealed class FittedLogTraining<TAction>(EpisodeLog<Vec, TAction> log, Criterion criterion, FittedQOptions options)
    where TAction : notnull
{
    private const int ExamplesOfCovered = 4;
    private const int SampledEpisodes = 500;

    private readonly LogSupport<TAction> support = LogSupport<TAction>.Of(
        [.. log.Episodes.SelectMany(episode => episode.Steps)],
        new SeededRandom(options.Seed)
    );

    public Training<GreedyPolicy<TAction>> Run(CancellationToken cancellation)
    {
        var workers = new WorkerPool(options.MaxThreads);
        var blank = options.ChosenCritic ?? Approximator.Network();
        var actor = new FiniteActor<TAction>(LoggedExperience<TAction>.Remembering(support), log.Horizon, blank);
        var experience = new LoggedExperience<TAction>(log, actor, new(criterion, log.Horizon), blank, workers);
        var settling = new ConvergenceMonitor<TAction>(actor, experience, estimator: null, options.Seed);
        GreedyPolicy<TAction> Publish(IBatchPolicy<TAction> _) =>
            new(actor.Average with { Offer = support.Within(offer: null) }, log.Horizon, support);
        var learner = new SharedLearner<TAction, GreedyPolicy<TAction>>(actor, experience, options, workers, settling, Publish);

        var run = new TrainingRun<GreedyPolicy<TAction>>(learner, options, (policy, _, _) => Assess(policy));
        string method = $"fitted Q on a log, critic {options.ChosenCritic.Describe()}";
        return run.Start(() => Fingerprint.Of(method, options.Seed, log.Horizon, log.Episodes, criterion), cancellation);
    }

    /// <summary>
    /// The policy's own paths cannot be played, so the log's stand in, each as far as the policy would have followed it and one
    /// step more. A step is covered if the log took the policy's action several times nearby, and if it shows what comes after.
    /// </summary>
    private Assessment Assess(GreedyPolicy<TAction> policy)
    {
        int latest = log.Episodes.Max(episode => episode.Steps[^1].Time);
        var starting = log.Episodes.Where(episode => episode.Steps[0].Time == 0).ToList();
        double covered = 0;
        double steps = 0;
        foreach (var episode in starting.Where((_, index) => index % (1 + starting.Count / SampledEpisodes) == 0))
        {
            // A path that agrees with the policy stands for those that did not, by the inverse of its chance of doing so.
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
                weight = Math.Min(weight * examples.Sum() / own, 100);
            }
        }

        bool breaksOff = latest + 1 < log.Horizon && log.Episodes.Any(episode => episode.IsTruncated);
        double coverage = covered / steps * (breaksOff ? (latest + 1.0) / log.Horizon : 1);
        return Assessment.OfLog(coverage);
    }
}
