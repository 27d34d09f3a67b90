namespace Sperl;

/// <summary>A run of consecutive steps. It breaks off unless it has a payoff.</summary>
/// <param name="start">Where it begins.</param>
/// <param name="parent">The run that it branched from.</param>
internal sealed class Trajectory<TAction>(Self<Vec> start, Trajectory<TAction>? parent = null)
{
    public List<Step<Vec, TAction>> Steps { get; } = [];

    /// <summary>Where the last step led.</summary>
    public Self<Vec> End { get; private set; } = start;

    /// <summary>The terminal payoff, if nothing happens after the end.</summary>
    public double? Payoff { get; set; }

    public int StartTime => End.Time - Steps.Count;

    public static Trajectory<TAction> Of(Episode<Vec, TAction> episode, int startTime)
    {
        var trajectory = new Trajectory<TAction>(new(startTime, episode.Steps[0].State));
        trajectory.Steps.Capacity = episode.Steps.Count;
        for (int i = 0; i < episode.Steps.Count; i++)
        {
            Vec next = i + 1 < episode.Steps.Count ? episode.Steps[i + 1].State : episode.FinalState;
            trajectory.Add(episode.Steps[i].Action, episode.Steps[i].Reward, next);
        }
        trajectory.Payoff = episode.IsTruncated ? null : episode.TerminalPayoff;
        return trajectory;
    }

    public static Trajectory<TAction> Serialise(Archive archive, Trajectory<TAction>? known, Actor<TAction> actor)
    {
        int time = archive.Value(known?.StartTime ?? 0);
        int count = archive.Value(known?.Steps.Count ?? 0);
        var copy = new Trajectory<TAction>(new(time, archive.Vector(known?.SelfAt(time).State ?? default)));
        for (int i = 0; i < count; i++)
        {
            var step = known?.Steps[i] ?? default;
            TAction action = actor.Serialise(archive, step.Action);
            double reward = archive.Value(step.Reward);
            Vec next = archive.Vector(known?.SelfAt(time + i + 1).State ?? default);
            if (known is null)
                copy.Add(action, reward, next);
        }
        double payoff = archive.Value(known?.Payoff ?? double.NaN);
        copy.Payoff = double.IsNaN(payoff) ? null : payoff;
        return known ?? copy;
    }

    public void Add(TAction action, double reward, Vec next)
    {
        Steps.Add(new(End.Time, End.State, action, reward));
        End = new(End.Time + 1, next);
    }

    /// <summary>The self at this time on the way here, or the earliest that is on record.</summary>
    public Self<Vec> SelfAt(int time)
    {
        var run = this;
        while (time < run.StartTime && run.Parent is not null)
            run = run.Parent;
        int index = Math.Max(0, time - run.StartTime);
        return index < run.Steps.Count ? new(run.Steps[index].Time, run.Steps[index].State) : run.End;
    }

    private Trajectory<TAction>? Parent => parent;
}

/// <summary>Some steps of a trajectory, as one self sees them.</summary>
internal readonly record struct Segment<TAction>(Trajectory<TAction> Trajectory, int First, int Count, Self<Vec> Self)
{
    public bool IsFinal => First + Count == Trajectory.Steps.Count && Trajectory.Payoff is not null;

    /// <summary>Half of the segments are seen by their own first self, and the rest from delays of every size.</summary>
    public static Segment<TAction> Draw(Trajectory<TAction> trajectory, int first, int count, bool isPersonal, Random random)
    {
        int time = trajectory.StartTime + first;
        int delay = isPersonal && random.Next(2) == 0 ? Math.Min(time, (int)Math.Pow(time + 1, random.NextDouble())) : 0;
        return new(trajectory, first, count, trajectory.SelfAt(time - delay));
    }
}
