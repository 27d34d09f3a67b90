using MathNet.Numerics.Statistics;
using static Sperl.Tuning.Settling;

namespace Sperl;

/// <summary>
/// Holds the averaged policy against what it was at half the effort. Continuous actions are compared as they are. Finite ones may
/// differ wherever two are as good, so such policies are compared by their value, on the same fresh episodes.
/// </summary>
/// <param name="actor">Keeps the earlier policies.</param>
/// <param name="experience">Gives the selves, and is charged the steps.</param>
/// <param name="estimator">Null where no episodes can be played.</param>
/// <param name="seed">The training's.</param>
internal sealed class ConvergenceMonitor<TAction>(
    Actor<TAction> actor,
    Experience<TAction> experience,
    ValueEstimator<Vec, TAction>? estimator,
    int seed
)
{
    // Avoids dividing by zero where every value is 0.
    private const double LeastSize = 1e-300;

    private int nextMark = FirstMark;
    private int lastMark;

    // The first decides a doubt, and the second the end of training. They differ by sampling error, or by rare large changes.
    private double leastChange;
    private double mostChange = double.PositiveInfinity;
    private double earlierMostChange = double.PositiveInfinity;

    public bool HasSettled
    {
        get
        {
            if (lastMark < LeastUpdates)
                return false;

            // Values are flat near the best policy, so they must agree more closely, and twice running.
            if (actor.IsFinite)
                return Math.Max(mostChange, earlierMostChange) < experience.Tolerance / ValueSharpness;
            return mostChange < experience.Tolerance;
        }
    }

    public string? Doubt
    {
        get
        {
            if (lastMark < LeastUpdates)
                return Messages.TooShort;
            if (actor.IsFinite)
                return leastChange > WarningChangeInValue ? Messages.StillChanging("value", leastChange) : null;
            return leastChange > WarningChange ? Messages.StillChanging("actions", leastChange) : null;
        }
    }

    /// <summary>The policies that can show a large change of continuous actions to be harmless, or null without such a change.</summary>
    public EarlierPolicies? Earlier =>
        lastMark >= LeastUpdates && leastChange > LargeChange && experience.Doubt is null && actor.Untrained is { } untrained
            ? new(actor.Marked, untrained)
            : null;

    /// <summary>At most how many steps the next call of <see cref="Observe"/> takes.</summary>
    public long MostSteps => actor.IsFinite && estimator is not null ? 2L * Episodes * estimator.Horizon : 0;

    private int Episodes { get; set; }

    public void Observe(int updates, Random random)
    {
        if (updates >= nextMark)
        {
            earlierMostChange = mostChange;
            (leastChange, mostChange) =
                actor.IsFinite && estimator is not null ? ChangeInValue(estimator) : ChangeInActions(experience.Selves(random));
            actor.Mark();
            lastMark = updates;
            nextMark = (int)(Math.Max(nextMark, LateMark * updates) * MarkGrowth);
        }
        Episodes =
            estimator is null || updates < LeastUpdates / 2
                ? 0
                : (int)Math.Clamp(Share * experience.Steps / estimator.Horizon, 2, MostEpisodes);
    }

    public void Serialise(Archive archive)
    {
        archive.Serialise(ref nextMark);
        archive.Serialise(ref lastMark);
        archive.Serialise(ref leastChange);
        archive.Serialise(ref mostChange);
        archive.Serialise(ref earlierMostChange);
        Episodes = archive.Value(Episodes);
    }

    private (double Least, double Most) ChangeInValue(ValueEstimator<Vec, TAction> rollouts)
    {
        if (Episodes == 0)
            return (0, double.PositiveInfinity);
        long before = rollouts.Steps;
        rollouts.Run(actor.Marked, Episodes, seed, Streams.FirstMonitorEpisode + experience.Steps, default);
        double[] earlier = rollouts.Values;
        var now = rollouts.Run(actor.Average, Episodes, seed, Streams.FirstMonitorEpisode + experience.Steps, default);
        experience.Steps += rollouts.Steps - before;

        double[] gaps = [.. rollouts.Values.Zip(earlier, (later, first) => later - first)];
        double size = Math.Max(LeastSize, Math.Max(Math.Abs(now.Value), rollouts.Spread));
        double error = StandardErrors * gaps.StandardDeviation() / Math.Sqrt(gaps.Length);

        // A few episodes may agree by chance.
        return (
            (Math.Abs(gaps.Mean()) - error) / size,
            gaps.Length < FewestEpisodes ? double.PositiveInfinity : (Math.Abs(gaps.Mean()) + error) / size
        );
    }

    private (double Least, double Most) ChangeInActions(Self<Vec>[] selves)
    {
        var (typical, mean) = actor.Change(selves);
        if (!actor.IsFinite || mean == 0)
            return (typical, mean);

        // An advantage in one step, as a share of what a whole episode is worth.
        double ValueTo(params Self<Vec>[] some) => experience.Critic.Value(some, actor.Average);
        double size = Math.Max(
            selves.Take(ValuedSelves).Select(self => ValueTo(self)).RootMeanSquare(),
            Math.Abs(ValueTo(experience.Starts))
        );
        double change = mean * experience.EpisodeLength / Math.Max(LeastSize, size);
        return (change, change);
    }
}
