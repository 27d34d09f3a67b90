using System.Buffers;
using System.Runtime.CompilerServices;
using Atom = (double Total, double Probability);

namespace Sperl;

/// <summary>One way that a step can go: with this chance, a reward and then a further lottery.</summary>
internal readonly record struct LotteryBranch(double Chance, double Reward, Lottery Later);

/// <summary>
/// The arithmetic of lotteries. Totals that differ only by rounding error, as 0.1 + 0.2 and 0.3 do, are one total.
/// </summary>
internal static class Compounding
{
    public const int BytesPerOutcome = 2 * sizeof(double);

    // After the width of a cluster is known within a factor of 2, this many bisections bring it within an eighth.
    private const int Bisections = 3;

    /// <summary>The lottery of a step and all that follows it. The branches' chances must sum to 1.</summary>
    public static Lottery Of(ReadOnlySpan<LotteryBranch> branches)
    {
        if (branches is [{ Reward: 0 } only])
            return only.Later;
        double mergingError = 0;
        double shortfallError = 0;
        foreach (var branch in branches)
        {
            mergingError = Math.Max(mergingError, branch.Later.MergingError);
            shortfallError += branch.Chance * branch.Later.ShortfallError;
        }
        var (rented, count) = MergeSort(branches);
        Atom[] outcomes = rented[..count];
        ArrayPool<Atom>.Shared.Return(rented);
        return new(outcomes, mergingError) { ShortfallError = shortfallError };
    }

    /// <summary>The lottery of totals in any order, with chances in proportion to their weights. It reorders the span.</summary>
    public static Lottery OfWeights(Span<Atom> weighted)
    {
        weighted.Sort(static (one, other) => one.Total.CompareTo(other.Total));
        return OfSortedWeights(weighted);
    }

    /// <summary>The same for totals that already rise. It overwrites the span.</summary>
    public static Lottery OfSortedWeights(Span<Atom> weighted)
    {
        double sum = 0;
        int count = 0;
        foreach (Atom outcome in weighted)
        {
            sum += outcome.Probability;
            Append(weighted, ref count, outcome);
        }
        foreach (ref Atom outcome in weighted[..count])
            outcome.Probability /= sum;
        return new([.. weighted[..count]]);
    }

    /// <summary>
    /// The lottery itself if it has at most this many outcomes. Otherwise runs of neighbours are replaced by their means. All
    /// runs have the same greatest width, so a rare total is moved no farther than a likely one: risk criteria live in the tails.
    /// </summary>
    public static Lottery Shorten(Lottery lottery, int most)
    {
        if (lottery.Count <= most)
            return lottery;
        var outcomes = lottery.Span;
        double width = NarrowestWidth(outcomes, most);
        var merged = new List<Atom>(most);
        double farthest = 0;
        double shortfall = 0;
        for (int first = 0, end; first < outcomes.Length; first = end)
        {
            double origin = outcomes[first].Total;
            double chance = 0;
            double moment = 0;
            for (end = first; end < outcomes.Length && outcomes[end].Total - origin <= width; end++)
            {
                chance += outcomes[end].Probability;
                moment += outcomes[end].Probability * (outcomes[end].Total - origin);
            }
            double offset = moment / chance;
            merged.Add((origin + offset, chance));
            double span = outcomes[end - 1].Total - origin;
            farthest = Math.Max(farthest, Math.Max(offset, span - offset));

            // Only the run that holds a target changes the shortfall below it, and most if all its chance lay at its two ends.
            if (span > 0)
                shortfall = Math.Max(shortfall, chance * offset * (span - offset) / span);
        }
        return new([.. merged], lottery.MergingError + farthest) { ShortfallError = lottery.ShortfallError + shortfall };
    }

    /// <summary>A sum that is exactly 0 if its terms cancel within rounding error. Prospect theory is very steep there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Add(double reward, double total) =>
        Math.Abs(reward + total) <= Rounding.Relative * Math.Abs(reward) ? 0 : reward + total;

    private static double NarrowestWidth(ReadOnlySpan<Atom> outcomes, int most)
    {
        double enough = outcomes[^1].Total / (most - 1) - outcomes[0].Total / (most - 1);
        while (double.IsFinite(enough) && Runs(outcomes, enough / 2) <= most)
            enough /= 2;
        double tooNarrow = enough / 2;
        for (int i = 0; i < Bisections; i++)
        {
            double middle = (tooNarrow + enough) / 2;
            (tooNarrow, enough) = Runs(outcomes, middle) <= most ? (tooNarrow, middle) : (middle, enough);
        }
        return enough;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Runs(ReadOnlySpan<Atom> outcomes, double width)
    {
        int runs = 1;
        double origin = outcomes[0].Total;
        foreach (var (total, _) in outcomes)
        {
            if (total - origin > width)
                (runs, origin) = (runs + 1, total);
        }
        return runs;
    }

    /// <summary>Each branch is already in order, so halves are merged as in a merge sort. The array is rented.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (Atom[] Rented, int Count) MergeSort(ReadOnlySpan<LotteryBranch> branches)
    {
        int count = 0;
        if (branches is [var (chance, reward, later)])
        {
            Atom[] shifted = ArrayPool<Atom>.Shared.Rent(later.Count);
            foreach (Atom outcome in later.Span)
                Append(shifted, ref count, (Add(reward, outcome.Total), chance * outcome.Probability));
            return (shifted, count);
        }

        var (left, lefts) = MergeSort(branches[..(branches.Length / 2)]);
        var (right, rights) = MergeSort(branches[(branches.Length / 2)..]);
        Atom[] merged = ArrayPool<Atom>.Shared.Rent(lefts + rights);
        int i = 0;
        int j = 0;
        while (i < lefts || j < rights)
        {
            bool takesLeft = j == rights || (i < lefts && left[i].Total <= right[j].Total);
            Append(merged, ref count, takesLeft ? left[i++] : right[j++]);
        }
        ArrayPool<Atom>.Shared.Return(left);
        ArrayPool<Atom>.Shared.Return(right);
        return (merged, count);
    }

    /// <summary>Adds an outcome that is no lower than the last. One whose chance has underflowed is dropped.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Append(Span<Atom> outcomes, ref int count, Atom next)
    {
        if (count > 0 && next.Total - outcomes[count - 1].Total <= Rounding.Relative * Math.Abs(outcomes[count - 1].Total))
            outcomes[count - 1].Probability += next.Probability;
        else if (next.Probability > 0)
            outcomes[count++] = next;
    }
}
