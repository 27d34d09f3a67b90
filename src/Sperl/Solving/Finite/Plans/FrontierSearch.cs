using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// The best plan under mean-variance or mean-deviation. It minimises E[(total − target)²] for some target (Li and Ng 2000), which
/// is ordinary backward induction. In the plane of the first two moments such plans are the corners of a convex frontier, and the
/// score is convex. So between two known corners no plan beats the point where their tangents meet, and branch and bound finds
/// the global optimum.
/// </summary>
/// <param name="graph">What can follow from the self.</param>
/// <param name="score">The criterion, from a mean and a variance.</param>
/// <param name="cancellation">Stops the search.</param>
internal sealed class FrontierSearch(DecisionGraph graph, Func<double, double, double> score, CancellationToken cancellation)
{
    private readonly BestPlans best = new(graph.Nodes[0].Moves);
    private readonly Moments[] moments = new Moments[graph.Nodes.Length];
    private readonly int[] places = new int[graph.Nodes.Length];

    /// <param name="overshoot">From the range of the totals, the most by which the best plan's target exceeds its mean.</param>
    public BestPlans Run(Func<double, double> overshoot)
    {
        double lowest = graph.Leaves.Min(leaf => leaf.Total);
        double highest = graph.Leaves.Max(leaf => leaf.Total);
        var open = new PriorityQueue<(Corner Low, Corner High), double>();
        void Open(Corner low, Corner high)
        {
            if (high.Moments.Mean > low.Moments.Mean)
                open.Enqueue((low, high), -Bound(low, high));
        }

        Open(Aim(lowest), Aim(highest + overshoot(highest - lowest)));
        while (open.TryDequeue(out var ends, out double negatedBound) && best.MayMatter(-negatedBound))
        {
            Corner middle = Aim(Indifference(ends.Low.Moments, ends.High.Moments));
            bool isBetween = middle.Moments.Mean > ends.Low.Moments.Mean && middle.Moments.Mean < ends.High.Moments.Mean;
            if (isBetween && middle.Moments.IsNearer(middle.Target, than: ends.Low.Moments))
            {
                Open(ends.Low, middle);
                Open(middle, ends.High);
            }
        }
        return best;
    }

    /// <summary>The target that two plans miss equally. A plan that is nearer to it is a new corner between them.</summary>
    private static double Indifference(Moments low, Moments high) =>
        (low.Mean + high.Mean) / 2 + (high.Variance - low.Variance) / (2 * (high.Mean - low.Mean));

    /// <summary>The score where the tangents at two corners meet. The sums are measured from the lower corner's mean.</summary>
    private double Bound(Corner low, Corner high)
    {
        var (origin, variance) = low.Moments;
        double gap = high.Moments.Mean - origin;
        double rise = gap * (high.Target - Indifference(low.Moments, high.Moments)) / (high.Target - low.Target);
        double apexVariance = variance + rise * (2 * (low.Target - origin) - rise);

        // The score is convex only where the variance is positive. Elsewhere the higher mean without risk is the bound.
        return apexVariance >= 0 ? score(origin + rise, apexVariance) : score(high.Moments.Mean, 0);
    }

    /// <summary>Finds the plan nearest to a target, and scores the nearest one for each first move.</summary>
    private Corner Aim(double target)
    {
        cancellation.ThrowIfCancellationRequested();
        Induct(target);
        for (int place = 0; place < graph.Nodes[0].Moves; place++)
        {
            var (mean, variance) = After(graph.Nodes[0].FirstMove + place);
            if (best.Improves(place, score(mean, variance)))
                best.Keep(place, new(score(mean, variance), Math.Abs(mean) + Math.Sqrt(variance), () => Induct(target)));
        }
        return new(target, moments[0]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int[] Induct(double target)
    {
        var nodes = graph.Nodes;
        for (int index = nodes.Length - 1; index >= 0; index--)
        {
            ref readonly var node = ref nodes[index];
            Moments nearest = node.IsLeaf ? new(node.Total, 0) : After(node.FirstMove);
            places[index] = 0;
            for (int place = 1; place < node.Moves; place++)
            {
                Moments other = After(node.FirstMove + place);
                if (other.IsNearer(target, than: nearest))
                    (nearest, places[index]) = (other, place);
            }
            moments[index] = nearest;
        }
        return places;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Moments After(int move)
    {
        var next = graph.Next(move);
        var chances = graph.Chances(move);
        double mean = 0;
        for (int k = 0; k < next.Length; k++)
            mean += chances[k] * moments[next[k]].Mean;
        double variance = 0;
        for (int k = 0; k < next.Length; k++)
        {
            double gap = moments[next[k]].Mean - mean;
            variance += chances[k] * (moments[next[k]].Variance + gap * gap);
        }
        return new(mean, variance);
    }

    private readonly record struct Corner(double Target, Moments Moments);

    private readonly record struct Moments(double Mean, double Variance)
    {
        /// <summary>
        /// Whether E[(total − target)²] is lower, beyond rounding. The squares are never formed, as they may be huge.
        /// </summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool IsNearer(double target, Moments than)
        {
            double misses = Mean - target + (than.Mean - target);
            double lead = than.Variance - Variance + (than.Mean - Mean) * misses;
            return lead
                > Rounding.Relative * (Variance + than.Variance + (Math.Abs(Mean) + Math.Abs(than.Mean)) * Math.Abs(misses));
        }
    }
}
