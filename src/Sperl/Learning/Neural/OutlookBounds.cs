using static Sperl.Tuning.Critics;

namespace Sperl;

/// <summary>
/// Bounds on an outlook, from the best and worst rewards and payoffs that have been seen. Clamping a critic's targets to them
/// stops bootstrapping from amplifying the critic's own errors.
/// </summary>
internal sealed class OutlookBounds<TAction>(Valuation<TAction> valuation)
{
    // A personal criterion is left unbounded, because its R and F may map a reward to any number.
    private readonly int bounded = valuation.IsPersonal ? 0 : valuation.Size;
    private readonly double[] lowest = new double[valuation.Size * (valuation.Horizon + 1)];
    private readonly double[] highest = new double[valuation.Size * (valuation.Horizon + 1)];
    private double leastReward;
    private double greatestReward;
    private bool hasEnded;

    // On an environment, the last reward of an episode counts once, and not for every period.
    private double leastLastReward;
    private double greatestLastReward;

    public void Widen(List<Segment<TAction>> segments)
    {
        if (bounded == 0)
            return;
        int last = valuation.Horizon * bounded;
        Span<double> end = stackalloc double[bounded];
        foreach (var segment in segments)
        {
            for (int i = 0; i < segment.Count; i++)
            {
                double reward = segment.Trajectory.Steps[segment.First + i].Reward;
                bool isLast = valuation.IsForEnvironment && i == segment.Count - 1 && segment.IsFinal;
                ref double least = ref isLast ? ref leastLastReward : ref leastReward;
                ref double greatest = ref isLast ? ref greatestLastReward : ref greatestReward;
                least = double.MinNative(least, reward);
                greatest = double.MaxNative(greatest, reward);
            }
            if (segment.Trajectory.Payoff is not { } payoff)
                continue;
            valuation.End(segment.Self, segment.Trajectory.End with { Time = valuation.Horizon }, payoff, end);
            for (int k = 0; k < bounded; k++)
            {
                lowest[last + k] = hasEnded ? Math.Min(lowest[last + k], end[k]) : end[k];
                highest[last + k] = hasEnded ? Math.Max(highest[last + k], end[k]) : end[k];
            }
            hasEnded = true;
        }
        Accumulate(lowest, leastReward, leastLastReward, Math.Min);
        Accumulate(highest, greatestReward, greatestLastReward, Math.Max);
    }

    public void Clamp(int[] times, double[] outlooks)
    {
        for (int i = 0; i < times.Length; i++)
        {
            for (int k = 0; k < bounded; k++)
            {
                ref double value = ref outlooks[i * bounded + k];
                if (valuation.IsSpread(k))
                    continue;
                double low = lowest[times[i] * bounded + k];
                double high = highest[times[i] * bounded + k];

                // The margin leaves room for states a little better or worse than any so far.
                double margin = (high - low) * Margin;
                value = double.MaxNative(low - margin, double.MinNative(high + margin, value));
            }
        }
    }

    public void Serialise(Archive archive)
    {
        archive.Serialise(lowest.AsSpan());
        archive.Serialise(highest.AsSpan());
        archive.Serialise(ref leastReward);
        archive.Serialise(ref greatestReward);
        archive.Serialise(ref hasEnded);
    }

    public void SerialiseLastRewards(Archive archive)
    {
        archive.Serialise(ref leastLastReward);
        archive.Serialise(ref greatestLastReward);
    }

    /// <summary>At each time, the extreme episode either goes on or ends with the extreme last reward.</summary>
    private void Accumulate(double[] outlooks, double reward, double lastReward, Func<double, double, double> extreme)
    {
        double[] ended = outlooks[^bounded..];
        double[] ending = new double[bounded];
        for (int time = valuation.Horizon - 1; time >= 0; time--)
        {
            var outlook = outlooks.AsSpan(time * bounded, bounded);
            outlooks.AsSpan((time + 1) * bounded, bounded).CopyTo(outlook);
            valuation.Prepend(time, reward, outlook);

            ended.CopyTo(ending, 0);
            valuation.Prepend(time, lastReward, ending);
            valuation.Prepend(time, reward: 0, ended);
            for (int k = 0; k < bounded; k++)
                outlook[k] = extreme(outlook[k], ending[k]);
        }
    }
}
