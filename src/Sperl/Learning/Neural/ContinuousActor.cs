using static Sperl.Tuning.ContinuousActions;

namespace Sperl;

/// <summary>
/// Each self tries one component of its action a little higher and a little lower, and the actor is fitted to the Newton steps
/// that follow. Dividing by each period's curvature makes the steps independent of the rewards' unit, and gives a period with
/// small stakes as much say as any other.
/// </summary>
internal sealed class ContinuousActor : Actor<Vec>
{
    private readonly Func<int, Vec, (Vec Low, Vec High)> bounds;
    private readonly SharedRegression regression;
    private readonly IApproximator prototype;
    private readonly double[] units;
    private readonly double[] scales;
    private readonly Curvatures curvatures;
    private readonly SharedFunction?[] marks = new SharedFunction?[2];

    public ContinuousActor(Func<int, Vec, (Vec Low, Vec High)> bounds, double[] units, int horizon, IApproximator prototype)
    {
        this.bounds = bounds;
        this.units = units;
        this.prototype = prototype;
        regression = new(prototype, horizon, Style);
        scales = [.. units.Select(_ => 1.0)];
        curvatures = new(horizon * units.Length);
    }

    public override SharedActor Current => new(bounds, units, regression.Current);

    public override SharedActor Average => new(bounds, units, regression.Average);

    public override SharedActor Marked => new(bounds, units, marks[0]);

    public override bool IsFinite => false;

    public override int MostTrials => 3;

    public override double MeanTrials => 2 + 1.0 / CurvatureInterval;

    public override int CodeWidth => units.Length;

    public override void Encode(Self<Vec> self, Vec action, Span<double> code)
    {
        var (low, high) = bounds(self.Time, self.State);
        for (int k = 0; k < units.Length; k++)
            code[k] = new ActionRange(low[k], high[k], units[k]).Share(action[k]);
    }

    public override Vec Explore(Self<Vec> self, double size, Random random)
    {
        var policy = Current;
        var range = policy.BoundsOf(self);
        double[] raw = policy.Raw([self]);
        for (int k = 0; k < raw.Length; k++)
        {
            // From near a bound, exploration must be able to come back.
            var own = policy.Range(range, k);
            double from =
                own.IsBounded && size >= 1 && random.Next(4) == 0 ? Math.Clamp(raw[k], -Responsive, Responsive) : raw[k];
            raw[k] = from + size * scales[k] * (own.IsFree ? 3 : 1.7) * (2 * random.NextDouble() - 1);
        }
        return policy.ActionOf(range, raw);
    }

    public override void Improve(Self<Vec>[] selves, TrialScorer<Vec> score, UpdateStep update)
    {
        var policy = Current;
        int size = units.Length;
        double[] raw = policy.Raw(selves);
        var ranges = new ActionRange[raw.Length];
        var trials = new List<Trial<Vec>>(3 * selves.Length);
        int offset = update.Random.Next(size * CurvatureInterval);
        double[] moved = new double[size];
        for (int i = 0; i < selves.Length; i++)
        {
            var range = policy.BoundsOf(selves[i]);
            for (int k = 0; k < size; k++)
            {
                ranges[i * size + k] = policy.Range(range, k);
                moved[k] = ranges[i * size + k].Limit(raw[i * size + k]);
            }

            int component = (i + offset) % size;
            double centre = moved[component];
            for (int trial = 0; trial < (TriesCentre(i) ? 3 : 2); trial++)
            {
                moved[component] =
                    centre
                    + (
                        trial == 0 ? 1
                        : trial == 1 ? -1
                        : 0
                    ) * Radius(component);
                trials.Add(new(i, policy.ActionOf(range, moved)));
            }
        }

        double[] scores = score(selves, trials);
        double[] steps = new double[selves.Length];
        for (int i = 0, at = 0; i < selves.Length; at += TriesCentre(i) ? 3 : 2, i++)
        {
            int component = (i + offset) % size;
            double radius = Radius(component);
            double slope = (scores[at] - scores[at + 1]) / (2 * radius);
            double? bend = TriesCentre(i) ? (scores[at] + scores[at + 1] - 2 * scores[at + 2]) / (radius * radius) : null;
            steps[i] = curvatures.NewtonStep(selves[i].Time * size + component, slope, bend, scales[component]);
        }

        double[] targets = [.. raw];
        for (int i = 0; i < selves.Length; i++)
        {
            int component = (i + offset) % size;
            int at = i * size + component;
            double step = steps[i];
            bool isSaturated = ranges[at].Limit(raw[at]) != raw[at] && step * raw[at] >= 0;
            targets[at] += isSaturated ? 0 : size * step;
        }
        Unsaturate(raw, ranges, targets);
        curvatures.EndBatch();
        Rescale(raw, ranges);
        regression.Update(Rows.Of(selves), targets, new(new double[size], [.. scales]), update);

        bool TriesCentre(int self) => (self + offset) / size % CurvatureInterval == 0;
    }

    public override void Imitate(Self<Vec>[] selves, IPolicy<Vec, Vec> teacher, UpdateStep update)
    {
        var policy = Current;
        var ranges = new List<ActionRange>();
        var raw = new List<double>();
        foreach (var self in selves)
        {
            var range = policy.BoundsOf(self);
            Vec action = teacher.Act(self.Time, self.State);
            if (action.Length != units.Length || !action.IsFinite)
                throw new ModelException($"At time {self.Time} in state {self.State}, the initial policy's action is {action}.");
            for (int k = 0; k < units.Length; k++)
            {
                ranges.Add(policy.Range(range, k));
                raw.Add(ranges[^1].RawOf(action[k]));
            }
        }
        Rescale([.. raw], [.. ranges]);
        regression.Replace(Rows.Of(selves), [.. raw], new(new double[units.Length], [.. scales]), update);
    }

    public override void Mark()
    {
        marks[0] = marks[1];
        marks[1] = regression.Average;
    }

    public override double Change(Self<Vec>[] selves)
    {
        var policy = Average;
        Vec[] now = policy.Act(selves);
        Vec[] before = Marked.Act(selves);
        var first = policy.BoundsOf(selves[0]);
        double sum = 0;
        for (int k = 0; k < units.Length; k++)
        {
            // An action whose best value is 0 has no size of its own to measure by.
            double least = policy.Range(first, k).IsBounded ? 1e-5 * (first.High[k] - first.Low[k]) : 0.01 * units[k];
            double moved = now.Zip(before, (a, b) => (a[k] - b[k]) * (a[k] - b[k])).Average();
            sum += moved == 0 ? 0 : moved / Math.Max(now.Average(action => action[k] * action[k]), least * least);
        }
        return Math.Sqrt(sum / units.Length);
    }

    public override void Serialise(Archive archive)
    {
        regression.Serialise(archive);
        curvatures.Serialise(archive);
        archive.Serialise(scales.AsSpan());
        for (int i = 0; i < marks.Length; i++)
            marks[i] = SharedFunction.Serialise(archive, marks[i], prototype);
    }

    public override Vec Serialise(Archive archive, Vec action) => archive.Vector(action);

    private double Radius(int component) => RelativeRadius * scales[component];

    /// <summary>
    /// Near a bound the action hardly responds, so a state that was swept there with its neighbours could never come back. Raw
    /// numbers far beyond the usual are therefore drawn in a little.
    /// </summary>
    private void Unsaturate(double[] raw, ActionRange[] ranges, double[] targets)
    {
        for (int k = 0; k < units.Length; k++)
        {
            double usual = raw.Where((_, at) => at % units.Length == k).Average();
            double low = Math.Min(usual, 0) - Responsive;
            double high = Math.Max(usual, 0) + Responsive;
            for (int at = k; at < raw.Length; at += units.Length)
                targets[at] -= ranges[at].IsBounded ? Pull * (raw[at] - Math.Clamp(raw[at], low, high)) : 0;
        }
    }

    /// <summary>
    /// Lets each component's scale follow the size of its raw numbers. Near a bound, a change by 1 is always large.
    /// </summary>
    private void Rescale(double[] raw, ActionRange[] ranges)
    {
        for (int k = 0; k < units.Length; k++)
        {
            double squares = 0;
            for (int at = k; at < raw.Length; at += units.Length)
            {
                double size =
                    ranges[at].IsFree ? raw[at]
                    : ranges[at].IsBounded ? Math.Min(1, Math.Abs(raw[at]))
                    : Math.Max(1, raw[at]);
                squares += size * size;
            }
            double wanted = Math.Sqrt(squares * units.Length / raw.Length);
            scales[k] = Math.Max(1e-6, Math.Clamp(wanted, 0.97 * scales[k], 1.5 * scales[k]));
            if (scales[k] > Absurd)
            {
                throw new DivergenceException(
                    "Training diverged: the action keeps growing, as it does when more is always better. "
                        + "Bound the action, or check the sign of the criterion's penalty."
                );
            }
        }
    }
}
