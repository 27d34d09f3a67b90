using MathNet.Numerics.Statistics;
using static Sperl.Tuning.UnitSearch;

namespace Sperl;

/// <summary>
/// Finds the size of a typical action where the bounds do not give it. It plays ever larger random actions and their opposites,
/// on the same random numbers, until the score bends as much as it slopes: that is about how far off the best action lies.
/// </summary>
internal sealed class ActionUnits(EpisodeSource<Vec, Vec> source, Preferences<Vec, Vec> preferences, int seed, long? mostSteps)
{
    private readonly RolloutScorer<Vec, Vec> scorer = new(preferences, source.Horizon);

    public long Steps { get; private set; }

    private bool CanAffordTrial => mostSteps is null || Steps + 3L * Episodes * source.Horizon <= mostSteps;

    /// <summary>For each component, its unit, and the one that a checkpoint of format 2 was learned in but does not hold.</summary>
    public (double[] Units, double[] OfFormat2) Find()
    {
        Vec start = source.Players[0].Begin(seed, 0).State;
        var (low, high) = ActionRange.Checked(source.Bounds!(0, start), 0, start);
        var found = low.Select((_, k) => double.IsFinite(high[k] - low[k]) ? (Unit: 1, OfFormat2: 1) : Find(k)).ToList();
        return ([.. found.Select(one => one.Unit)], [.. found.Select(one => one.OfFormat2)]);
    }

    private (double Unit, double OfFormat2) Find(int component)
    {
        if (Search(component, rest: 0) is not var (size, bend, unit))
            return (preferences.NeedsLargeSamples ? SizeOfRisk(component) : 1, 1);
        return (IsJump(component, size, bend) ? Search(component, rest: size)?.Unit ?? 1 : unit, unit);
    }

    /// <summary>The first size of action at which the score bends enough, that bend, and the unit that follows.</summary>
    /// <param name="component">Whose unit is sought.</param>
    /// <param name="rest">The size of the action at rest: 0, or just past a fixed cost.</param>
    private (double Size, double Bend, double Unit)? Search(int component, double rest)
    {
        double? firstRatio = null;
        for (double size = Math.Max(Smallest, Stride * rest); size < Largest; size *= firstRatio is null ? LongStride : Stride)
        {
            if (Differences(component, size, rest) is not var (slope, bend))
                continue;

            // A kink bends at every size, so it is a rise in the ratio that counts.
            double ratio = bend / Math.Max(slope, bend / (Stride * LargestRatio));
            firstRatio ??= ratio;
            bool hasRisen = ratio >= 1 + 2 * Math.Min(firstRatio.Value, 1) && ratio > 2 * firstRatio;
            if (hasRisen || ratio > LargestRatio)
                return (size, bend, size / Math.Min(ratio, LongStride));
        }
        return null;
    }

    /// <summary>
    /// A standard deviation or a CVaR grows only in proportion to a bet, so the score need never bend enough. The unit is then the
    /// action that moves the total as much as chance does.
    /// </summary>
    private double SizeOfRisk(int component)
    {
        if (Play(component, Smallest, rest: 0) is not { } still || Play(component, unit: 1, rest: 0) is not { } moved)
            return 1;
        double[] Totals(Rollout<Vec>[] rollouts) => Array.ConvertAll(rollouts, rollout => scorer.Score(rollout));
        double effect = Totals(moved.Up).Zip(Totals(moved.Centre), (up, centre) => Math.Abs(up - centre)).Average();
        return Totals(still.Centre).StandardDeviation() / effect is > Smallest and < Largest and var size ? size : 1;
    }

    /// <summary>The bend of a fixed cost does not grow with the action, and below its threshold it is gone at once.</summary>
    private bool IsJump(int component, double unit, double bend)
    {
        double BendAt(double size) => (Differences(component, size, rest: 0)?.Bend ?? 0) / bend;
        return BendAt(unit * Stride) < SameBend && BendAt(unit / Stride) is > 1 / SameBend or < VanishedBend && CanAffordTrial;
    }

    /// <summary>The first and second differences of the score, or null if the second is lost in rounding.</summary>
    private (double Slope, double Bend)? Differences(int component, double unit, double rest)
    {
        if (Play(component, unit, rest) is not { } played)
            return null;

        // Under a G, an episode is scored in an even mixture with the one that it departs from.
        double[] Scores(Rollout<Vec>[] rollouts) =>
            [.. rollouts.Zip(played.Centre, (own, centre) => scorer.ScoreOutlooks(centre, own) + own.Personal / 2)];
        var (down, centre, up) = (Scores(played.Down), Scores(played.Centre), Scores(played.Up));
        double slope = up.Zip(down, (a, b) => Math.Abs(a - b) / 2).Sum();
        double bend = Enumerable.Range(0, Episodes).Sum(i => Math.Abs(up[i] + down[i] - 2 * centre[i]));
        return bend > LeastBend * (slope + centre.Sum(Math.Abs)) && double.IsFinite(bend) ? (slope, bend) : null;
    }

    /// <summary>The same episodes with random actions of this unit, at rest, and with their opposites. Null if they cannot be had.</summary>
    private (Rollout<Vec>[] Down, Rollout<Vec>[] Centre, Rollout<Vec>[] Up)? Play(int component, double unit, double rest)
    {
        Rollout<Vec> Episode(int number, double size)
        {
            var signs = new SeededRandom(seed, number);
            Vec Act(int time, Vec state) =>
                ActionOf(new(time, state), component, unit, raw: time < ActingPeriods ? size * (2 * signs.Next(2) - 1) : 0);
            var episode = source.Players[0].Play(seed, number, Act);
            Steps += episode.Steps.Count;
            return scorer.Appraise(episode);
        }

        Rollout<Vec>[] All(double size) => [.. Enumerable.Range(0, Episodes).Select(number => Episode(number, size))];
        try
        {
            return CanAffordTrial ? (All(-1), All(rest / unit), All(1)) : null;
        }
        catch (ModelException)
        {
            // An action of a size that the model was never meant for. A true fault shows again in training.
            return null;
        }
    }

    /// <summary>One component at this raw number, and the others at rest.</summary>
    private Vec ActionOf(Self<Vec> self, int component, double unit, double raw)
    {
        var (low, high) = ActionRange.Checked(source.Bounds!(self.Time, self.State), self.Time, self.State);
        double[] action = new double[low.Length];
        for (int k = 0; k < action.Length; k++)
        {
            var range = new ActionRange(low[k], high[k], k == component ? unit : Smallest);
            action[k] = range.ActionOf(k == component ? raw : 0);
        }
        return Vec.Of(action);
    }
}
