using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// The distribution of the total that follows an action, from its outcomes and the strata of their later lotteries. A rule's few
/// nodes give means well, but not tails. So one source of risk is always taken as a continuum: the later lottery, or, if that is
/// too narrow to fill the gaps between nodes, the density that leaves the widest gaps. Each thread has its own.
/// </summary>
internal sealed class GridTotals
{
    // Normal lotteries that lie this many deviations apart blend with a ripple of about 1e-4 of what bare points would leave.
    private const double WidestGap = 1.5;

    // Where the later lottery matters less, its strata are joined into about this many groups, which keep their variance.
    private const int Groups = 9;

    private readonly TrapezoidMixture mixture = new();

    // By outcome and then group: the mean and the deviation of the total. By group: its chance.
    private double[] means = [];
    private double[] deviations = [];
    private double[] chances = [];
    private int groups;

    /// <summary>The distribution, or null if some outcome is ruled out. It holds until the next call.</summary>
    /// <param name="lottery">The outcomes of an action.</param>
    /// <param name="strata">What the columns of the next period's rows mean.</param>
    /// <param name="isSketch">Whether a cheaper distribution will do, that is only good for finding where peaks are.</param>
    public TrapezoidMixture? Of(GridLottery lottery, Strata strata, bool isSketch)
    {
        mixture.Clear();
        foreach (ref readonly var part in lottery.Parts)
        {
            // Any outcomes beyond the rule's own lie beside the future's breaks.
            ReadOnlySpan<GridOutcome> outcomes = lottery.OutcomesOf(part);
            ReadOnlySpan<GridOutcome> nodes = outcomes[..part.Rule.Values.Length];
            if (!Read(outcomes, part.Future, strata))
                return null;
            DensityAxis? axis = isSketch && part.Future is not null ? null : WidestAxis(nodes, part.Rule);
            if (isSketch || axis is not null)
                Join(outcomes.Length, size: (groups + Groups - 1) / Groups);
            if (axis is not null)
                AddAlong(axis, nodes, part.Chance);
            AddEach(outcomes, first: axis is null ? 0 : nodes.Length, part.Chance, groups == strata.Count ? strata.Tilts : null);
        }
        return mixture;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Read(ReadOnlySpan<GridOutcome> outcomes, Surface? future, Strata strata)
    {
        groups = future is null ? 1 : strata.Count;
        chances = future is null ? [1] : [.. strata.Chances];
        if (means.Length < outcomes.Length * groups)
            (means, deviations) = (new double[outcomes.Length * groups], new double[outcomes.Length * groups]);
        for (int i = 0; i < outcomes.Length; i++)
        {
            ref readonly GridOutcome outcome = ref outcomes[i];
            Span<double> row = means.AsSpan(i * groups, groups);
            for (int group = 0; group < groups; group++)
            {
                row[group] = outcome.Reward + (future?.At(group, outcome.X, outcome.Y) ?? outcome.Payoff);
                if (!double.IsFinite(row[group]))
                    return false;
            }
            for (int group = 0; group < groups; group++)
                deviations[i * groups + group] = future is null ? 0 : strata.DeviationOf(row, group);
        }
        return true;
    }

    /// <summary>The density whose nodes leave the widest gaps between totals, unless the later lotteries fill them.</summary>
    private DensityAxis? WidestAxis(ReadOnlySpan<GridOutcome> outcomes, Quadrature rule)
    {
        if (rule.Axes.Length == 0)
            return null;
        Span<double> centres = new double[outcomes.Length];
        double laterVariance = 0;
        for (int i = 0; i < outcomes.Length; i++)
        {
            (_, centres[i], double variance) = Moments(i, 0, groups);
            laterVariance += outcomes[i].Chance * variance;
        }

        DensityAxis? widest = null;
        double widestSquare = WidestGap * WidestGap * laterVariance;
        foreach (DensityAxis axis in rule.Axes)
        {
            double square = 0;
            for (int i = 0; i < outcomes.Length; i++)
            {
                double gap = axis.NodeOf(i) == 0 ? 0 : centres[i] - centres[i - axis.Stride];
                square += outcomes[i].Chance * gap * gap;
            }
            if (square > widestSquare)
                (widest, widestSquare) = (axis, square);
        }
        return widest;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Chance, double Mean, double Variance) Moments(int outcome, int first, int end)
    {
        int offset = outcome * groups;
        double origin = means[offset + (first + end) / 2];
        double chance = 0;
        double sum = 0;
        double squares = 0;
        for (int group = first; group < end; group++)
        {
            double gap = means[offset + group] - origin;
            chance += chances[group];
            sum += chances[group] * gap;
            squares += chances[group] * (gap * gap + deviations[offset + group] * deviations[offset + group]);
        }
        return (chance, origin + sum / chance, Math.Max(0, squares / chance - sum / chance * (sum / chance)));
    }

    /// <summary>Joins each run of so many groups into one, in place.</summary>
    private void Join(int outcomes, int size)
    {
        int joined = (groups + size - 1) / size;
        double[] joinedChances = new double[joined];
        for (int i = 0; i < outcomes; i++)
        {
            for (int group = 0; group < joined; group++)
            {
                var (chance, mean, variance) = Moments(i, group * size, Math.Min(groups, (group + 1) * size));
                joinedChances[group] = chance;
                means[i * joined + group] = mean;
                deviations[i * joined + group] = Math.Sqrt(variance);
            }
        }
        (groups, chances) = (joined, joinedChances);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddEach(ReadOnlySpan<GridOutcome> outcomes, int first, double chance, double[]? tilts)
    {
        for (int i = first; i < outcomes.Length; i++)
        {
            for (int group = 0; group < groups; group++)
            {
                int at = i * groups + group;
                mixture.Add(new(chance * outcomes[i].Chance * chances[group], means[at], deviations[at], tilts?[group] ?? 0));
            }
        }
    }

    private void AddAlong(DensityAxis axis, ReadOnlySpan<GridOutcome> outcomes, double chance)
    {
        for (int first = 0; first < outcomes.Length; first++)
        {
            for (int group = 0; axis.NodeOf(first) == 0 && group < groups; group++)
                AddLine(axis, outcomes, first, group, chance * chances[group]);
        }
    }

    /// <summary>Adds the totals along one density, with all else held fixed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddLine(DensityAxis axis, ReadOnlySpan<GridOutcome> outcomes, int first, int group, double chance)
    {
        int start = first * groups + group;
        int stride = axis.Stride * groups;
        double origin = means[start + axis.Nodes / 2 * stride];
        double Between(double[] values, in DensityAxis.Slice slice) =>
            double.Lerp(values[start + slice.Node * stride], values[start + (slice.Node + 1) * stride], slice.Share);

        // Straight lines between nodes bias the mean, which the rule itself gives far better. The totals are shifted to match.
        double weight = 0;
        double shift = 0;
        for (int node = 0; node < axis.Nodes; node++)
        {
            weight += outcomes[first + node * axis.Stride].Chance;
            shift += outcomes[first + node * axis.Stride].Chance * (means[start + node * stride] - origin);
        }
        shift /= weight;
        foreach (ref readonly var slice in axis.Slices.AsSpan())
            shift -= slice.Chance * (Between(means, slice) - origin);

        foreach (ref readonly var slice in axis.Slices.AsSpan())
        {
            double own = slice.Deviation * (means[start + (slice.Node + 1) * stride] - means[start + slice.Node * stride]);
            double later = Between(deviations, slice);
            double deviation = Math.Sqrt(own * own + later * later);

            // Only the slice is skewed, and its share of the skewness is the cube of its share of the deviation.
            double share = deviation > 0 ? own / deviation : 0;
            mixture.Add(
                new(chance * weight * slice.Chance, Between(means, slice) + shift, deviation, slice.Tilt * share * share * share)
            );
        }
    }
}
