using MathNet.Numerics.Distributions;

namespace Sperl;

/// <summary>One independent part of a <see cref="Shock"/>, with ever finer rules for integrating over it.</summary>
internal abstract class ShockFactor((Vec Value, double Probability)[] start)
{
    /// <summary>Each level doubles the nodes, so the finest rule has about 2,000.</summary>
    protected const int MostLevels = 7;

    /// <summary>The rule of level 0.</summary>
    public (Vec Value, double Probability)[] Start => start;

    public virtual int FinestLevel => 0;

    /// <summary>
    /// The values under which an action is tested for being ruled out: the starting nodes, and the ends of the range.
    /// </summary>
    public virtual IEnumerable<Vec> Probes => start.Select(node => node.Value);

    public virtual (Vec Value, double Probability)[] Rule(int level) => start;

    /// <summary>The rule of a level, or one of lower order on the same nodes if no finer rule can show its error.</summary>
    public virtual (Vec Value, double Probability)[] Embedded(int level) => Rule(level);

    /// <summary>The value that a uniform draw stands for.</summary>
    public abstract Vec Draw(double uniform);

    protected static (Vec Value, double Probability)[] Nodes(IEnumerable<(double Value, double Weight)> rule)
    {
        (double Value, double Weight)[] nodes = [.. rule];
        double total = nodes.Sum(node => node.Weight);
        return Array.ConvertAll(nodes, node => ((Vec)node.Value, node.Weight / total));
    }
}

internal class FiniteFactor((Vec Value, double Probability)[] outcomes) : ShockFactor(outcomes)
{
    public override Vec Draw(double uniform)
    {
        int node = 0;
        while (node < Start.Length - 1 && (uniform -= Start[node].Probability) >= 0)
            node++;
        return Start[node].Value;
    }
}

/// <summary>The starting nodes of a distribution, for a model that can be called at no others.</summary>
internal sealed class FixedNodeFactor((Vec Value, double Probability)[] nodes) : FiniteFactor(nodes)
{
    /// <summary>
    /// The rule that integrates the polynomial through all nodes but the likeliest. It moves that node's chance to the others by
    /// Lagrange's weights, some of which are negative.
    /// </summary>
    public override (Vec Value, double Probability)[] Embedded(int level)
    {
        if (Start.Length == 1)
            return Start;
        var dropped = Start.MaxBy(node => node.Probability);
        var kept = Array.FindAll(Start, node => node != dropped);
        double Lagrange(double at) =>
            kept.Select(node => node.Value[0])
                .Where(other => other != at)
                .Aggregate(1.0, (product, other) => product * (dropped.Value[0] - other) / (at - other));
        return Array.ConvertAll(kept, node => (node.Value, node.Probability + dropped.Probability * Lagrange(node.Value[0])));
    }
}

/// <summary>Equally likely values. A finer rule cuts them into strata, and keeps three moments of each.</summary>
internal sealed class SampleFactor(double[] sorted, int nodes) : ShockFactor(Nodes(Gauss(sorted, nodes)))
{
    public override int FinestLevel { get; } =
        sorted.Distinct().Count() <= nodes ? 0 : Math.Clamp((int)Math.Ceiling(Math.Log2(sorted.Length / 16.0)), 1, MostLevels);

    public override (Vec Value, double Probability)[] Rule(int level)
    {
        if (level == 0)
            return Start;
        int strata = 8 << level;
        int size = (sorted.Length + strata - 1) / strata;
        return Nodes(sorted.Chunk(size).SelectMany(stratum => Gauss(stratum, 2)));
    }

    public override IEnumerable<Vec> Probes => base.Probes.Union([sorted[0], sorted[^1]]);

    public override Vec Draw(double uniform) => sorted[(int)(uniform * sorted.Length)];

    private static IEnumerable<(double Value, double Weight)> Gauss(double[] values, int nodes) =>
        GaussRule.Of(values, [.. values.Select(_ => 1.0)], nodes).Select(node => (node.Value, node.Weight * values.Length));
}

/// <summary>
/// A distribution with a density. A finer rule is the trapezoid rule in the normal score, which converges faster than any power
/// of its step for a smooth integrand, and which can be corrected for a known jump or kink.
/// </summary>
internal sealed class DensityFactor(QuantileTable table, int nodes) : ShockFactor(StartingRule(table, nodes))
{
    // The largest normal score of the coarsest trapezoid rule. Each tail beyond it has a chance of 2e-8.
    private const double LeastReach = 5.5;

    // A Gauss rule that misses the mean absolute deviation by more than this share has met heavy tails. By trial.
    private const double LargestMiss = 0.25;

    public override int FinestLevel => table.Quantiles[0] < table.Quantiles[^1] ? MostLevels : 0;

    public (bool Below, bool Above) IsBounded => table.IsBounded;

    public override IEnumerable<Vec> Probes =>
        base.Probes.Union([table.At(IsBounded.Below ? -LeastReach : 0), table.At(IsBounded.Above ? LeastReach : 0)]);

    public static double ScoreStep(int level) => 1.0 / (1 << level);

    public override (Vec Value, double Probability)[] Rule(int level)
    {
        if (level == 0)
            return Start;

        // The reach grows too, so that comparing two levels also shows whether the tails matter.
        double step = ScoreStep(level);
        int half = (int)(Math.Min(QuantileTable.Reach, LeastReach + (level - 1) / 4.0) / step);
        return Nodes(Enumerable.Range(-half, 2 * half + 1).Select(i => (table.At(i * step), Normal.PDF(0, 1, i * step))));
    }

    /// <summary>The normal score of each node of a level's rule.</summary>
    public double[] Scores(int level)
    {
        int count = Rule(level).Length;
        return level > 0
            ? [.. Enumerable.Range(-count / 2, count).Select(i => i * ScoreStep(level))]
            : Array.ConvertAll(Start, node => table.ScoreOf(node.Value[0]));
    }

    public override Vec Draw(double uniform) => table.At(Normal.InvCDF(0, 1, uniform));

    /// <summary>
    /// The Gauss rule. Under heavy tails that spends its nodes on moments that hardly exist, so the quantiles at the normal
    /// distribution's own Gauss nodes take its place.
    /// </summary>
    private static (Vec Value, double Probability)[] StartingRule(QuantileTable table, int nodes)
    {
        var gauss = Nodes(GaussRule.Of(table.Quantiles, QuantileTable.Weights, nodes));
        var normal = GaussRule.Of(QuantileTable.Scores, QuantileTable.Weights, nodes);
        var quantiles = Nodes(normal.Select(node => (table.At(node.Value), node.Weight)));

        double median = table.At(0);
        double spread = table.Quantiles.Zip(QuantileTable.Weights, (value, weight) => weight * Math.Abs(value - median)).Sum();
        double Miss((Vec Value, double Probability)[] rule) =>
            Math.Abs(rule.Sum(node => node.Probability * Math.Abs(node.Value[0] - median)) / spread - 1);
        return Miss(gauss) > LargestMiss && Miss(quantiles) < Miss(gauss) / 2 ? quantiles : gauss;
    }
}
