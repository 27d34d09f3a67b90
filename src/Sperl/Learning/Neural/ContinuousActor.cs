using MathNet.Numerics.Statistics;
using static Sperl.Tuning.ContinuousActions;

namespace Sperl;

/// <summary>
/// Each self tries one component of its action a little higher and a little lower, and the actor is fitted to the Newton steps
/// that follow. Dividing by each period's curvature makes the steps independent of the rewards' unit, and gives a period with
/// small stakes as much say as any other.
/// </summary>
/// <param name="bounds">For (time, state).</param>
/// <param name="units">The size of each component, where its bounds do not give it.</param>
/// <param name="horizon">The number of decisions.</param>
/// <param name="prototype">The kind of function.</param>
/// <param name="triesFar">Whether trials are played out. A critic that scores them is too smooth to show a jump.</param>
internal sealed class ContinuousActor(
    Func<int, Vec, (Vec Low, Vec High)> bounds,
    double[] units,
    int horizon,
    IApproximator prototype,
    bool triesFar
) : Actor<Vec>
{
    private readonly SharedRegression regression = new(prototype, horizon, Style);
    private readonly double[] scales = [.. units.Select(_ => 1.0)];
    private readonly Curvatures curvatures = new(horizon * units.Length);
    private readonly FarActions far = new(units.Length, horizon, prototype as Network ?? Approximator.Network());
    private readonly SharedFunction?[] marks = new SharedFunction?[2];

    /// <summary>Those that a checkpoint of format 2 was learned in. It does not hold them.</summary>
    public required double[] UnitsOfFormat2 { get; init; }

    public override SharedActor Current => new(bounds, units, regression.Current) { Jumps = far.Current };

    public override SharedActor Average => new(bounds, units, regression.Average) { Jumps = far.Average };

    // Only the smooth part is compared. A threshold that moves a little changes a few actions by a lot.
    public override SharedActor Marked => Average with { Function = marks[0] };

    public override SharedActor Untrained => new(bounds, units, Function: null);

    public override bool IsFinite => false;

    public override double MeanTrials => 2 + 1.0 / CurvatureInterval;

    public override int CodeWidth => units.Length;

    private Scaling OutputScaling => new(new double[units.Length], [.. scales]);

    public override void Encode(Self<Vec> self, Vec action, Span<double> code)
    {
        var (low, high) = bounds(self.Time, self.State);
        for (int k = 0; k < units.Length; k++)
            code[k] = new ActionRange(low[k], high[k], units[k]).Share(action[k]);
    }

    public override Vec Roam(Self<Vec> self, Random random)
    {
        var policy = Current;
        var range = policy.BoundsOf(self);
        double[] action = [.. Explore(self, size: 1, random)];
        for (int k = 0; k < action.Length; k++)
        {
            // Actions near the bounds carry the state furthest.
            if (policy.Range(range, k) is { IsBounded: true } own)
                action[k] = own.ActionOf(random.Next(2) == 0 ? -Responsive : Responsive);
        }
        return Vec.Of(action);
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
            bool comesBack = own.IsBounded && size >= 1 && random.Next(ComingBackInterval) == 0;
            double from = comesBack ? Math.Clamp(raw[k], -Responsive, Responsive) : raw[k];
            raw[k] = from + size * scales[k] * (own.IsFree ? FreeNoise : BoundedNoise) * (2 * random.NextDouble() - 1);
        }
        return policy.ActionOf(range, raw);
    }

    public override void Improve(Self<Vec>[] selves, TrialScorer<Vec> score, UpdateStep update)
    {
        var decisions = Decision.Of(Current, selves);
        var nudges = Nudges(decisions, update.Random);
        double[] scores = score(selves, [.. nudges.SelectMany((nudge, self) => nudge.Trials(self))]);

        Interval[] usual = [.. units.Select((_, k) => UsualRaw(decisions, k))];
        double[] targets = [.. decisions.SelectMany(decision => decision.Raw)];
        for (int self = 0, first = 0; self < selves.Length; first += nudges[self++].Count)
        {
            int k = nudges[self].Component;
            targets[self * units.Length + k] = Target(nudges[self], scores.AsSpan(first), usual[k]);
        }
        curvatures.EndBatch();
        Unsaturate(decisions, targets, usual);
        Rescale(decisions);

        if (triesFar)
            far.Improve(decisions, score, update);
        regression.Update(Rows.Of(selves), targets, OutputScaling, update);
    }

    public override void Imitate(Self<Vec>[] selves, IPolicy<Vec, Vec> teacher, UpdateStep update)
    {
        var policy = Current;
        Decision Taught(Self<Vec> self)
        {
            var ranges = policy.RangesOf(self);
            Vec action = teacher.Act(self.Time, self.State);
            if (action.Length != units.Length || !action.IsFinite)
                throw new ModelException($"At time {self.Time} in state {self.State}, the initial policy's action is {action}.");
            return new(self, ranges, [.. ranges.Select((range, k) => range.RawOf(action[k]))], action);
        }

        var decisions = Array.ConvertAll(selves, Taught);
        Rescale(decisions);
        regression.Replace(Rows.Of(selves), [.. decisions.SelectMany(decision => decision.Raw)], OutputScaling, update);
    }

    public override bool WithdrawJumps(Exception failure) => far.Withdraw(failure);

    public override string? Warning => far.Warning;

    public override void Mark()
    {
        marks[0] = marks[1];
        marks[1] = regression.Average;
    }

    public override (double Typical, double Mean) Change(Self<Vec>[] selves)
    {
        var (now, before) = (Average.Act(selves), Marked.Act(selves));
        double[] RelativeMoves(ActionRange range, int k)
        {
            // An action whose best value is 0 has no size of its own to measure by.
            double least = range.IsBounded ? LeastShareOfRange * (range.High - range.Low) : LeastShareOfUnit * units[k];
            double size = Math.Max(least, now.Select(action => action[k]).RootMeanSquare());
            return [.. now.Zip(before, (a, b) => a[k] == b[k] ? 0 : Math.Abs(a[k] - b[k]) / size)];
        }

        double[] moves = [.. Average.RangesOf(selves[0]).SelectMany(RelativeMoves)];
        return (Math.Min(MostMedians * moves.Median(), moves.RootMeanSquare()), moves.RootMeanSquare());
    }

    public override void Serialise(Archive archive)
    {
        regression.Serialise(archive);
        curvatures.Serialise(archive);
        archive.Serialise(scales.AsSpan());
        for (int i = 0; i < marks.Length; i++)
            marks[i] = SharedFunction.Serialise(archive, marks[i], prototype);
        if (archive.Format == 2)
        {
            UnitsOfFormat2.CopyTo(units, 0);
            return;
        }
        archive.Serialise(units.AsSpan());
        far.Serialise(archive);
    }

    public override Vec Serialise(Archive archive, Vec action) => archive.Vector(action);

    /// <summary>The components take turns among the selves, and so does the trial of the action itself.</summary>
    private Nudge[] Nudges(Decision[] decisions, Random random)
    {
        int offset = random.Next(units.Length * CurvatureInterval);
        Nudge Of(Decision decision, int self)
        {
            var (round, component) = Math.DivRem(self + offset, units.Length);
            return new(decision, component, RelativeRadius * scales[component], TriesCentre: round % CurvatureInterval == 0);
        }
        return [.. decisions.Select(Of)];
    }

    /// <summary>The raw numbers within reach of the middle, or of the mean of the selves that play the smooth action.</summary>
    private Interval UsualRaw(Decision[] decisions, int component)
    {
        var smooth = Array.FindAll(decisions, decision => !decision.JumpsToBound(component));
        double mean = (smooth.Length > 0 ? smooth : decisions).Average(decision => decision.Raw[component]);

        // A critic sees no slope very near a bound, so from there the mean itself could never come back.
        if (!triesFar)
            mean = Math.Clamp(mean, -FarthestForCritic, FarthestForCritic);
        return new(Math.Min(mean, 0) - Responsive, Math.Max(mean, 0) + Responsive);
    }

    /// <summary>A self moves one component only, so its step counts as often as there are components.</summary>
    private double Target(Nudge nudge, ReadOnlySpan<double> scores, Interval usual)
    {
        double slope = nudge.Slope(scores);
        if (nudge.IsDoneToward(slope, usual.Excess(nudge.Centre)))
            return nudge.Centre;
        int index = nudge.Decision.Self.Time * units.Length + nudge.Component;
        return nudge.Centre + units.Length * curvatures.NewtonStep(index, slope, nudge.Bend(scores), scales[nudge.Component]);
    }

    /// <summary>
    /// Near a bound the action hardly responds, so a state that was swept there with its neighbours could never come back. Raw
    /// numbers far beyond the usual are therefore drawn in a little.
    /// </summary>
    private static void Unsaturate(Decision[] decisions, double[] targets, Interval[] usual)
    {
        foreach (var (self, (_, ranges, raw, _)) in decisions.Index())
        {
            for (int k = 0; k < usual.Length; k++)
                targets[self * usual.Length + k] -= ranges[k].IsBounded ? Pull * usual[k].Excess(raw[k]) : 0;
        }
    }

    /// <summary>Lets each component's scale follow the size of its raw numbers.</summary>
    private void Rescale(Decision[] decisions)
    {
        for (int k = 0; k < units.Length; k++)
        {
            double wanted = Math.Sqrt(decisions.Average(decision => Math.Pow(Size(decision.Ranges[k], decision.Raw[k]), 2)));
            scales[k] = Math.Max(LeastScale, Math.Clamp(wanted, FastestShrinking * scales[k], FastestGrowth * scales[k]));
            if (scales[k] > Absurd)
            {
                throw new DivergenceException(
                    "Training diverged: the action keeps growing, as it does when more is always better. "
                        + "Bound the action, or check the sign of the criterion's penalty."
                );
            }
        }

        // Near a bound, a change by 1 is always large.
        static double Size(ActionRange range, double raw) =>
            range.IsFree ? raw
            : range.IsBounded ? Math.Min(1, Math.Abs(raw))
            : Math.Max(1, raw);
    }

    private readonly record struct Interval(double Low, double High)
    {
        public double Excess(double value) => value - Math.Clamp(value, Low, High);
    }
}
