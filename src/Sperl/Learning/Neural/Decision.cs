namespace Sperl;

/// <summary>What a continuous policy has one self do.</summary>
/// <param name="Self">Who acts.</param>
/// <param name="Ranges">For each component.</param>
/// <param name="Raw">The smooth function's number for each.</param>
/// <param name="Action">What is played, after any jumps.</param>
internal sealed record Decision(Self<Vec> Self, ActionRange[] Ranges, double[] Raw, Vec Action)
{
    public static Decision[] Of(SharedActor policy, Self<Vec>[] selves)
    {
        int size = policy.Units.Length;
        double[] raw = policy.Raw(selves);
        Vec[] actions = policy.Act(selves, raw);
        var decisions = new Decision[selves.Length];
        for (int i = 0; i < selves.Length; i++)
            decisions[i] = new(selves[i], policy.RangesOf(selves[i]), raw[(i * size)..((i + 1) * size)], actions[i]);
        return decisions;
    }

    /// <summary>The component as it would be without jumps.</summary>
    public double Smooth(int component) => Ranges[component].ActionOf(Raw[component]);

    public bool JumpsToBound(int component) =>
        Action[component] != Smooth(component)
        && (Action[component] == Ranges[component].Low || Action[component] == Ranges[component].High);

    /// <summary>
    /// The raw number to improve on. After a jump to another peak it is that peak's, so that the smooth function follows. A bound
    /// and 0 need no improving, and the smooth function goes on seeking the best other action.
    /// </summary>
    public double Centre(int component)
    {
        var (range, played) = (Ranges[component], Action[component]);
        bool isOnOtherPeak = played != Smooth(component) && played != 0 && played > range.Low && played < range.High;
        return isOnOtherPeak ? range.RawOf(played) : Raw[component];
    }

    /// <summary>The action with one component changed.</summary>
    public Vec With(int component, double value)
    {
        Span<double> changed = stackalloc double[Action.Length];
        Action.CopyTo(changed);
        changed[component] = value;
        return Vec.Of(changed);
    }
}
