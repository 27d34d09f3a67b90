using System.Collections.Concurrent;

namespace Sperl;

/// <summary>A log's experience: nothing is played, and every iteration replays.</summary>
internal sealed class LoggedExperience<TAction> : ReplayedExperience<TAction>
    where TAction : notnull
{
    private const int UpdatesPerIteration = 10;

    public LoggedExperience(
        EpisodeLog<Vec, TAction> log,
        Actor<TAction> actor,
        Valuation<TAction> valuation,
        IApproximator critic,
        WorkerPool workers
    )
        : base(actor, valuation, critic, workers)
    {
        foreach (var episode in log.Episodes)
            Keep(Trajectory<TAction>.Of(episode, episode.Steps[0].Time));
        Steps = Kept;
    }

    // A small log is soon learned by heart, noise and all.
    public override int MostIterations => (int)Math.Clamp(Kept / 20, 400, 3100);

    public override double Tolerance => 0.005;

    /// <summary>The supported actions, remembered for the logged states, which are asked about again and again.</summary>
    public static Func<int, Vec, IReadOnlyList<TAction>> Remembering(LogSupport<TAction> support)
    {
        var known = new ConcurrentDictionary<Self<Vec>, TAction[]>();
        return (time, state) => known.GetOrAdd(new(time, state), self => support.Supported(self.Time, self.State));
    }

    public override long MostSteps(int iteration) => 0;

    public override int Gather(int iteration)
    {
        Episodes += (long)Math.Ceiling(UpdatesPerIteration * StepsPerUpdate * (double)Trajectories.Count / Kept);
        return UpdatesPerIteration;
    }
}
