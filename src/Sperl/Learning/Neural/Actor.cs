namespace Sperl;

/// <summary>An action that a self, known by its index, considers.</summary>
internal readonly record struct Trial<TAction>(int Self, TAction Action);

/// <summary>
/// What each trial is worth to its self, up to a constant for each self. Trials come in the order of their selves.
/// </summary>
internal delegate double[] TrialScorer<TAction>(Self<Vec>[] selves, List<Trial<TAction>> trials);

/// <summary>The side of a learner that depends on the kind of action: it proposes trials, and learns from their scores.</summary>
internal abstract class Actor<TAction>
{
    /// <summary>The policy that later selves are taken to follow.</summary>
    public abstract IBatchPolicy<TAction> Current { get; }

    /// <summary>The average of the later iterates, which is the result.</summary>
    public abstract IBatchPolicy<TAction> Average { get; }

    /// <summary>Whether trials are whole other actions, and not small changes of the policy's.</summary>
    public abstract bool IsFinite { get; }

    /// <summary>How many trials a self makes on average.</summary>
    public abstract double MeanTrials { get; }

    /// <summary>How many numbers describe an action to a critic.</summary>
    public abstract int CodeWidth { get; }

    /// <summary>Told of an action that was played, before it is encoded.</summary>
    public virtual void Notice(TAction action) { }

    public abstract void Encode(Self<Vec> self, TAction action, Span<double> code);

    /// <summary>A random action. The same random numbers explore in the same direction.</summary>
    public abstract TAction Explore(Self<Vec> self, double size, Random random);

    /// <summary>The same, but as bold as the bounds allow, whatever the policy does.</summary>
    public virtual TAction Roam(Self<Vec> self, Random random) => Explore(self, size: 1, random);

    /// <param name="selves">In the order of their times.</param>
    /// <param name="score">Scores their trials.</param>
    /// <param name="update">How far to move.</param>
    public abstract void Improve(Self<Vec>[] selves, TrialScorer<TAction> score, UpdateStep update);

    public abstract void Imitate(Self<Vec>[] selves, IPolicy<Vec, TAction> teacher, UpdateStep update);

    /// <summary>Gives up the jumps to fixed actions, for which the model may be undefined. Says whether there were any.</summary>
    public virtual bool WithdrawJumps(Exception failure) => false;

    /// <summary>Of jumps that had to be given up, or null.</summary>
    public virtual string? Warning => null;

    /// <summary>The average at the older of the last two marks.</summary>
    public abstract IBatchPolicy<TAction> Marked { get; }

    /// <summary>For continuous actions, the policy before any training.</summary>
    public virtual IBatchPolicy<TAction>? Untrained => null;

    /// <summary>Keeps the average as it is now.</summary>
    public abstract void Mark();

    /// <summary>
    /// How far the average has moved from <see cref="Marked"/>: relative to the actions' size or, for finite actions, as the
    /// advantage that is at stake in a step. The typical change discounts a few selves that switch between two good actions.
    /// </summary>
    public abstract (double Typical, double Mean) Change(Self<Vec>[] selves);

    public abstract void Serialise(Archive archive);

    /// <summary>Writes an action that it knows, or reads one.</summary>
    public abstract TAction Serialise(Archive archive, TAction action);
}
