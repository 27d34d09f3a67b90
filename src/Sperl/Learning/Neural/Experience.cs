namespace Sperl;

/// <summary>Where a shared learner's steps come from, and how it finds what a trial is worth.</summary>
internal abstract class Experience<TAction>
{
    public long Episodes { get; protected set; }

    public long Steps { get; set; }

    /// <summary>How many iterations are spent when no budget is given, at most.</summary>
    public abstract int MostIterations { get; }

    /// <summary>The relative change of the actions below which further training is not worth its time.</summary>
    public abstract double Tolerance { get; }

    public abstract Critic<TAction> Critic { get; }

    /// <summary>False where the critic only draws the learning curve, and may be far off on a lottery's tails without harm.</summary>
    public virtual bool ReliesOnCritic => true;

    /// <summary>Recent first selves.</summary>
    public abstract Self<Vec>[] Starts { get; }

    /// <summary>The mean number of steps in recent episodes.</summary>
    public abstract double EpisodeLength { get; }

    /// <summary>For steps that are replayed, how many each period has.</summary>
    public virtual double DistinctSamples => double.PositiveInfinity;

    public virtual IEnumerable<string> Warnings => [];

    /// <summary>A weakness that is a warning unless the final check vouches for the policy.</summary>
    public virtual string? Doubt => null;

    public abstract long MostSteps(int iteration);

    /// <summary>Plays this iteration's episodes, and returns how many updates they are worth.</summary>
    public abstract int Gather(int iteration);

    /// <summary>What the critic learns from in one update.</summary>
    public abstract List<Segment<TAction>> Segments(Random random);

    /// <summary>Who tries other actions in one update, in the order of time.</summary>
    public abstract Self<Vec>[] Selves(Random random);

    public abstract double[] Score(Self<Vec>[] selves, List<Trial<TAction>> trials);

    public virtual void Serialise(Archive archive)
    {
        Episodes = archive.Value(Episodes);
        Steps = archive.Value(Steps);
    }
}
