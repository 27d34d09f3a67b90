using System.Collections.Concurrent;

namespace Sperl;

/// <summary>A log's experience: nothing is played, and every iteration replays.</summary>
internal sealed class LoggedExperience<TAction> : ReplayedExperience<TAction>
    where TAction : notnull
{
    // All by trial. A small log gets fewer iterations, because a network soon overfits it.
    private const int UpdatesPerIteration = 10;
    private const int LoggedStepsPerIteration = 20;
    private const int LeastIterations = 400;
    private const int IterationLimit = 3100;

    public LoggedExperience(
        IEnumerable<Episode<Vec, TAction>> episodes,
        Actor<TAction> actor,
        Valuation<TAction> valuation,
        IApproximator critic,
        WorkerPool workers
    )
        : base(actor, valuation, critic, workers)
    {
        foreach (var episode in episodes)
            Keep(Trajectory<TAction>.Of(episode, episode.Steps[0].Time));
        Steps = Kept;
    }

    public override int MostIterations => (int)Math.Clamp(Kept / LoggedStepsPerIteration, LeastIterations, IterationLimit);

    public override double Tolerance => 0.005;

    /// <summary>The actions on offer, cached because replay asks about the same logged states many times.</summary>
    public static Func<int, Vec, IReadOnlyList<TAction>> Remembering(Func<int, Vec, IReadOnlyList<TAction>> offer)
    {
        var known = new ConcurrentDictionary<Self<Vec>, IReadOnlyList<TAction>>();
        return (time, state) => known.GetOrAdd(new(time, state), self => offer(self.Time, self.State));
    }

    public override long MostSteps(int iteration) => 0;

    public override int Gather(int iteration)
    {
        Episodes += (long)Math.Ceiling(UpdatesPerIteration * Tuning.Replay.StepsPerUpdate * (double)Trajectories.Count / Kept);
        return UpdatesPerIteration;
    }
}
