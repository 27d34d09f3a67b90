using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// The best plan under mean-CVaR. CVaR is the maximum over a target of target − E[shortfall] / level (Rockafellar and Uryasev
/// 2000), and for one target the best plan is ordinary backward induction. The best target is one of the possible totals. The
/// value has many peaks over them but a bounded slope, so branch and bound finds the highest without trying each.
/// </summary>
internal sealed class ShortfallSearch(DecisionGraph graph, MeanCvar criterion, CancellationToken cancellation)
{
    private readonly BestPlans best = new(graph.Nodes[0].Moves);
    private readonly Utility[] utilities = new Utility[graph.Nodes.Length];
    private readonly int[] places = new int[graph.Nodes.Length];

    public BestPlans Run()
    {
        if (criterion.Weight == 0)
        {
            Aim(0);
            return best;
        }

        double[] targets = [.. graph.Leaves.Select(leaf => leaf.Total).Distinct().Order()];
        double[] values = new double[targets.Length];
        var open = new PriorityQueue<(int Low, int High), double>();
        void Open(int low, int high)
        {
            if (high - low > 1)
                open.Enqueue((low, high), -Bound(values[low], values[high], targets[high] - targets[low]));
        }

        values[0] = Aim(targets[0]);
        values[^1] = Aim(targets[^1]);
        Open(0, targets.Length - 1);
        while (open.TryDequeue(out var ends, out double negatedBound) && best.MayMatter(-negatedBound))
        {
            int middle = (ends.Low + ends.High) / 2;
            values[middle] = Aim(targets[middle]);
            Open(ends.Low, middle);
            Open(middle, ends.High);
        }
        return best;
    }

    /// <summary>The highest value between two targets. Its slope lies between weight − weight / level and weight.</summary>
    private double Bound(double low, double high, double distance) =>
        (1 - criterion.Level) * (low + criterion.Weight * distance) + criterion.Level * high;

    /// <summary>The value at a target. The best plan for each first move is kept, with its value as its score.</summary>
    private double Aim(double target)
    {
        cancellation.ThrowIfCancellationRequested();
        Induct(target);
        for (int place = 0; place < graph.Nodes[0].Moves; place++)
        {
            var (value, gross) = After(graph.Nodes[0].FirstMove + place);
            if (best.Improves(place, value))
                best.Keep(place, new(value, gross, () => Induct(target)));
        }
        return utilities[0].Value;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int[] Induct(double target)
    {
        var nodes = graph.Nodes;
        for (int index = nodes.Length - 1; index >= 0; index--)
        {
            ref readonly var node = ref nodes[index];
            Utility top = node.IsLeaf ? UtilityOf(node.Total, target) : After(node.FirstMove);
            places[index] = 0;
            for (int place = 1; place < node.Moves; place++)
            {
                Utility other = After(node.FirstMove + place);
                if (other.Value - top.Value > Rounding.Relative * (other.Gross + top.Gross))
                    (top, places[index]) = (other, place);
            }
            utilities[index] = top;
        }
        return places;
    }

    private Utility UtilityOf(double total, double target)
    {
        double ofMean = (1 - criterion.Weight) * total;
        double ofTarget = criterion.Weight * target;
        double ofShortfall = criterion.Weight * Math.Max(target - total, 0) / criterion.Level;
        return new(ofMean + ofTarget - ofShortfall, Math.Abs(ofMean) + Math.Abs(ofTarget) + ofShortfall);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Utility After(int move)
    {
        var next = graph.Next(move);
        var chances = graph.Chances(move);
        double value = 0;
        double gross = 0;
        for (int k = 0; k < next.Length; k++)
        {
            value += chances[k] * utilities[next[k]].Value;
            gross += chances[k] * utilities[next[k]].Gross;
        }
        return new(value, gross);
    }

    private readonly record struct Utility(double Value, double Gross);
}
