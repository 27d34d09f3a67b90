using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Sperl;

/// <summary>
/// For short, scattered rows: four rows share a vector, one to a lane, so that no sum crosses lanes (sliced ELLPACK). Only
/// portable vector operations are used, without fused multiply-add, so every processor gives the same bits.
/// </summary>
/// <typeparam name="TIndex">The narrowest type that holds every state's id. Memory traffic is the limit here.</typeparam>
internal sealed class PackedKernel<TIndex> : ExpectationKernel
    where TIndex : unmanaged, IBinaryInteger<TIndex>
{
    private const int Lanes = 4;

    // By trial. It is 32 cache lines of probabilities.
    private const int PrefetchBytes = 2048;

    private readonly int[] sliceStart;
    private readonly TIndex[] next;
    private readonly double[] chances;
    private readonly int states;

    /// <summary>The rewards, where they differ within a row. Only a variance needs them, so they are packed on demand.</summary>
    private readonly Lazy<double[]>? outcomeRewards;

    public PackedKernel(TransitionTable table)
        : base(table)
    {
        sliceStart = new int[table.Action.Length / Lanes + 1];
        for (int slice = 0; slice + 1 < sliceStart.Length; slice++)
            sliceStart[slice + 1] = sliceStart[slice] + Lanes * Depth(table, slice);
        next = new TIndex[sliceStart[^1]];
        chances = new double[sliceStart[^1]];
        states = table.Next.Max() + 1;
        ForEachPlace(Fill);
        if (table.OutcomeReward is { } rewards)
            outcomeRewards = new(() => PackRewards(rewards));

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void Fill(int place, int outcome, bool isPadding)
        {
            next[place] = TIndex.CreateChecked(table.Next[outcome]);
            chances[place] = isPadding ? 0 : table.Probability[outcome];
        }
    }

    /// <summary>Whether the rows are even enough that padding at most doubles them.</summary>
    public static bool IsSuitedTo(TransitionTable table) =>
        table.Action.Length >= Lanes
        && Enumerable.Range(0, table.Action.Length / Lanes).Sum(slice => (long)Lanes * Depth(table, slice))
            <= 2L * table.Next.Length;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Expect(double[] values, int firstRow, Span<double> expected)
    {
        var (head, tail) = WholeSlices(firstRow, expected.Length, values.Length);
        base.Expect(values, firstRow, expected[..head]);
        base.Expect(values, firstRow + tail, expected[tail..]);

        ref double value = ref MemoryMarshal.GetArrayDataReference(values);
        ref double chance = ref MemoryMarshal.GetArrayDataReference(chances);
        ref TIndex state = ref MemoryMarshal.GetArrayDataReference(next);
        for (int i = head; i < tail; i += Lanes)
        {
            uint slice = (uint)(firstRow + i) / Lanes;
            var sum = Vector256<double>.Zero;
            nuint end = (nuint)sliceStart[slice + 1];
            for (nuint at = (nuint)sliceStart[slice]; at < end; at += Lanes)
            {
                Prefetch(ref chance, ref state, at);
                sum +=
                    Vector256.LoadUnsafe(ref chance, at)
                    * Vector256.Create(
                        Gather(ref value, ref state, at),
                        Gather(ref value, ref state, at + 1),
                        Gather(ref value, ref state, at + 2),
                        Gather(ref value, ref state, at + 3)
                    );
            }
            sum.CopyTo(expected[i..]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Moments(
        (double Mean, double Variance)[] future,
        int firstRow,
        Span<double> means,
        Span<double> variances
    )
    {
        var (head, tail) = WholeSlices(firstRow, means.Length, future.Length);
        base.Moments(future, firstRow, means[..head], variances[..head]);
        base.Moments(future, firstRow + tail, means[tail..], variances[tail..]);

        double[]? rewards = outcomeRewards?.Value;
        ref var moments = ref MemoryMarshal.GetArrayDataReference(future);
        ref double chance = ref MemoryMarshal.GetArrayDataReference(chances);
        ref TIndex state = ref MemoryMarshal.GetArrayDataReference(next);
        for (int i = head; i < tail; i += Lanes)
        {
            uint slice = (uint)(firstRow + i) / Lanes;

            // The one-pass variance is shifted by the mean of the likeliest outcome, which avoids catastrophic cancellation.
            nuint at = (nuint)sliceStart[slice];
            nuint end = (nuint)sliceStart[slice + 1];
            var (origin, firstVariance) = GatherMoments(ref moments, ref state, at);
            if (rewards is not null)
                origin += Vector256.LoadUnsafe(ref rewards[at]);
            var shift = Vector256<double>.Zero;
            var spread = Vector256.LoadUnsafe(ref chance, at) * firstVariance;
            for (at += Lanes; at < end; at += Lanes)
            {
                Prefetch(ref chance, ref state, at);
                var (mean, variance) = GatherMoments(ref moments, ref state, at);
                if (rewards is not null)
                    mean += Vector256.LoadUnsafe(ref rewards[at]);
                var weight = Vector256.LoadUnsafe(ref chance, at);
                var gap = mean - origin;
                shift += weight * gap;
                spread += weight * (variance + gap * gap);
            }
            var rowReward = rewards is null ? Vector256.Create(Table.Reward, firstRow + i) : Vector256<double>.Zero;
            (rowReward + (origin + shift)).CopyTo(means[i..]);
            (spread - shift * shift).CopyTo(variances[i..]);
        }
    }

    /// <summary>Gives each packed place its outcome, and says whether it is padding, which repeats an outcome of its row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ForEachPlace(Action<int, int, bool> fill)
    {
        for (int row = 0; row < (sliceStart.Length - 1) * Lanes; row++)
        {
            var (first, length, likeliest) = OutcomesOf(row);
            int slice = row / Lanes;
            for (int k = 0; sliceStart[slice] + k * Lanes < sliceStart[slice + 1]; k++)
                fill(sliceStart[slice] + k * Lanes + row % Lanes, first + (likeliest + k) % length, k >= length);
        }
    }

    private double[] PackRewards(double[] rewards)
    {
        double[] packed = new double[chances.Length];
        ForEachPlace(Fill);
        return packed;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void Fill(int place, int outcome, bool isPadding) => packed[place] = rewards[outcome];
    }

    /// <summary>A row's outcomes, and the place of the likeliest. That one is packed first, because Moments shifts by it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int First, int Length, int Likeliest) OutcomesOf(int row)
    {
        int first = Table.RowStart[row];
        int length = Table.RowStart[row + 1] - first;
        int likeliest = 0;
        for (int k = 1; k < length; k++)
            likeliest = Table.Probability[first + k] > Table.Probability[first + likeliest] ? k : likeliest;
        return (first, length, likeliest);
    }

    /// <summary>The length of the longest row in a slice, to which the others are padded.</summary>
    private static int Depth(TransitionTable table, int slice)
    {
        int depth = 0;
        for (int row = slice * Lanes; row < (slice + 1) * Lanes; row++)
            depth = Math.Max(depth, table.RowStart[row + 1] - table.RowStart[row]);
        return depth;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref T Gather<T>(ref T values, ref TIndex states, nuint at) =>
        ref Unsafe.Add(ref values, uint.CreateTruncating(Unsafe.Add(ref states, at)));

    // The gathers fill the processor's out-of-order window, so without a hint it would load these two arrays too late.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Prefetch(ref double chances, ref TIndex states, nuint at)
    {
        Spans.Prefetch(ref Unsafe.Add(ref chances, at), PrefetchBytes);
        Spans.Prefetch(ref Unsafe.Add(ref states, at), PrefetchBytes / 2);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector256<double> Means, Vector256<double> Variances) GatherMoments(
        ref (double Mean, double Variance) moments,
        ref TIndex states,
        nuint at
    )
    {
        ref var a = ref Gather(ref moments, ref states, at);
        ref var b = ref Gather(ref moments, ref states, at + 1);
        ref var c = ref Gather(ref moments, ref states, at + 2);
        ref var d = ref Gather(ref moments, ref states, at + 3);
        return (
            Vector256.Create(a.Mean, b.Mean, c.Mean, d.Mean),
            Vector256.Create(a.Variance, b.Variance, c.Variance, d.Variance)
        );
    }

    /// <summary>The part of a run of rows that whole slices cover. It checks the bound that the gathers rely on.</summary>
    private (int Head, int Tail) WholeSlices(int firstRow, int rows, int values)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(values, states);
        int head = Math.Min(rows, (Lanes - firstRow % Lanes) % Lanes);
        return (head, head + (rows - head) / Lanes * Lanes);
    }
}
