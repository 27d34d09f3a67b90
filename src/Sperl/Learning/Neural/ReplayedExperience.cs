using static Sperl.Tuning.Replay;

namespace Sperl;

/// <summary>
/// Experience that cannot be branched: episodes are kept and replayed, and a critic that takes the action as an input scores the
/// trials. A truncated episode ends in the critic's estimate of the rest.
/// </summary>
internal abstract class ReplayedExperience<TAction> : Experience<TAction>
{
    private readonly Valuation<TAction> valuation;
    private readonly WorkerPool workers;

    // The number of kept steps before each trajectory, and after the last.
    private readonly List<long> offsets = [0];

    protected ReplayedExperience(Actor<TAction> actor, Valuation<TAction> valuation, IApproximator critic, WorkerPool workers)
    {
        Actor = actor;
        this.valuation = valuation;
        this.workers = workers;
        Critic = new(valuation, critic, actor);
    }

    public override Critic<TAction> Critic { get; }

    public override Self<Vec>[] Starts =>
        [
            .. Trajectories
                .Select(trajectory => trajectory.SelfAt(0))
                .Where(self => self.Time == 0)
                .TakeLast(Tuning.Updates.CurveSelves),
        ];

    public override double EpisodeLength =>
        Trajectories.TakeLast(RecentEpisodes).Select(trajectory => trajectory.Steps.Count).DefaultIfEmpty(1).Average();

    public override double DistinctSamples => (double)Kept / valuation.Horizon / StepsPerDistinctSample;

    protected Actor<TAction> Actor { get; }

    protected List<Trajectory<TAction>> Trajectories { get; } = [];

    protected long Kept => offsets[^1] - offsets[0];

    public override List<Segment<TAction>> Segments(Random random)
    {
        var segments = new List<Segment<TAction>>();
        int length = valuation.IsPersonal ? SegmentLength / 2 : SegmentLength;
        for (int steps = 0; steps < StepsPerUpdate; steps += segments[^1].Count)
        {
            // The window around a step is cut at both ends of its episode alike, so first and last steps get their share.
            var (trajectory, index) = Draw(random);
            int first = index - random.Next(length);
            int end = Math.Min(trajectory.Steps.Count, first + length);
            first = Math.Max(0, first);
            segments.Add(Segment<TAction>.Draw(trajectory, first, end - first, valuation.IsPersonal, random));
        }
        return segments;
    }

    public override Self<Vec>[] Selves(Random random)
    {
        var selves = new Self<Vec>[SelvesPerUpdate];
        for (int i = 0; i < selves.Length; i++)
        {
            var (trajectory, index) = Draw(random);
            selves[i] = trajectory.SelfAt(trajectory.StartTime + index);
        }
        return selves;
    }

    public override double[] Score(Self<Vec>[] selves, List<Trial<TAction>> trials)
    {
        double[] scores = new double[trials.Count];
        workers.ForUserCode((trials.Count - 1) / TrialsPerTask + 1, task =>
        {
            var own = trials.GetRange(task * TrialsPerTask, Math.Min(TrialsPerTask, trials.Count - task * TrialsPerTask));
            Self<Vec>[] trying = [.. own.Select(trial => selves[trial.Self])];
            double[] outlooks = Critic.PredictTrials(trying, [.. own.Select(trial => trial.Action)]);
            for (int i = 0; i < trying.Length; i++)
            {
                scores[task * TrialsPerTask + i] = valuation.Score(
                    trying[i],
                    outlooks.AsSpan(i * valuation.Size, valuation.Size)
                );
            }
        });
        return scores;
    }

    /// <summary>Where among the kept steps to replay one, from 0 for the oldest to 1 for the newest.</summary>
    protected virtual double DrawPosition(Random random) => random.NextDouble();

    protected void Keep(Trajectory<TAction> trajectory)
    {
        trajectory.Steps.ForEach(step => Actor.Notice(step.Action));
        Trajectories.Add(trajectory);
        offsets.Add(offsets[^1] + trajectory.Steps.Count);
    }

    protected void DropOldest(int trajectories)
    {
        Trajectories.RemoveRange(0, trajectories);
        offsets.RemoveRange(0, trajectories);
    }

    private (Trajectory<TAction> Trajectory, int Index) Draw(Random random)
    {
        long step = offsets[0] + Math.Min((long)(DrawPosition(random) * Kept), Kept - 1);
        int found = offsets.BinarySearch(step);
        int trajectory = found >= 0 ? found : ~found - 1;
        return (Trajectories[trajectory], (int)(step - offsets[trajectory]));
    }
}
