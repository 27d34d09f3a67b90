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

    public double[] Find()
    {
        Vec start = source.Players[0].Begin(seed, 0).State;
        var (low, high) = ActionRange.Checked(source.Bounds!(0, start), 0, start);
        return [.. Enumerable.Range(0, low.Length).Select(k => double.IsFinite(high[k] - low[k]) ? 1 : Find(k))];
    }

    /// <param name="component">Whose unit is sought.</param>
    /// <param name="rest">The size of the action at rest: 0, or just past a fixed cost.</param>
    private double Find(int component, double rest = 0)
    {
        double? firstRatio = null;
        for (double unit = Math.Max(Smallest, Stride * rest); unit < Largest; unit *= firstRatio is null ? LongStride : Stride)
        {
            if (Differences(component, unit, rest) is not var (slope, bend))
                continue;

            // A kink bends at every size, so it is a rise in the ratio that counts.
            double ratio = bend / Math.Max(slope, bend / (Stride * LargestRatio));
            firstRatio ??= ratio;
            bool hasRisen = ratio >= 1 + 2 * Math.Min(firstRatio.Value, 1) && ratio > 2 * firstRatio;
            if (hasRisen || ratio > LargestRatio)
                return rest == 0 && IsJump(component, unit, bend)
                    ? Find(component, rest: unit)
                    : unit / Math.Min(ratio, LongStride);
        }
        return 1;
    }

    /// <summary>The bend of a fixed cost does not grow with the action, and below its threshold it is gone at once.</summary>
    private bool IsJump(int component, double unit, double bend)
    {
        double BendAt(double size) => (Differences(component, size, rest: 0)?.Bend ?? 0) / bend;
        return BendAt(unit * Stride) < 2 && BendAt(unit / Stride) is > 0.5 or < 1 / LongStride && CanAffordTrial;
    }

    /// <summary>The first and second differences of the score, or null if the second is lost in rounding.</summary>
    private (double Slope, double Bend)? Differences(int component, double unit, double rest)
    {
        if (!CanAffordTrial)
            return null;
        try
        {
            var (centre, up, down) = Scores(component, unit, rest);
            double slope = up.Zip(down, (a, b) => Math.Abs(a - b) / 2).Sum();
            double bend = Enumerable.Range(0, Episodes).Sum(i => Math.Abs(up[i] + down[i] - 2 * centre[i]));
            return bend > LeastBend * (slope + centre.Sum(Math.Abs)) && double.IsFinite(bend) ? (slope, bend) : null;
        }
        catch (ModelException)
        {
            // An action of a size that the model was never meant for. A true fault shows again in training.
            return null;
        }
    }

    private (double[] Centre, double[] Up, double[] Down) Scores(int component, double unit, double rest)
    {
        var played = new List<Rollout<Vec>>();
        for (int run = 0; run < 3 * Episodes; run++)
        {
            int sign = run / Episodes - 1;
            double size = sign == 0 ? rest / unit : sign;
            var signs = new SeededRandom(seed, run % Episodes);
            Vec Act(int time, Vec state)
            {
                double raw = time < ActingPeriods ? size * (2 * signs.Next(2) - 1) : 0;
                return ActionOf(new(time, state), component, unit, raw);
            }
            var episode = source.Players[0].Play(seed, run % Episodes, Act);
            Steps += episode.Steps.Count;
            played.Add(scorer.Appraise(episode));
        }

        // Under a G, an episode is scored in an even mixture with the one that it departs from.
        double[] scores = new double[played.Count];
        for (int run = 0; run < played.Count; run++)
            scores[run] = scorer.ScoreOutlooks(played[Episodes + run % Episodes], played[run]) + played[run].Personal / 2;
        return (scores[Episodes..(2 * Episodes)], scores[(2 * Episodes)..], scores[..Episodes]);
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
