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
    private const int Lanes = 4,
        BytesAhead = 2048;

    private readonly int[] sliceStart;
    private readonly TIndex[] next;
    private readonly double[] chances;
    private readonly int states;

    public PackedKernel(TransitionTable table)
        : base(table)
    {
        sliceStart = new int[table.Action.Length / Lanes + 1];
        for (int slice = 0; slice + 1 < sliceStart.Length; slice++)
            sliceStart[slice + 1] = sliceStart[slice] + Lanes * Depth(table, slice);
        (next, chances, states) = (new TIndex[sliceStart[^1]], new double[sliceStart[^1]], table.Next.Max() + 1);

        for (int row = 0; row < (sliceStart.Length - 1) * Lanes; row++)
        {
            int first = table.RowStart[row],
                length = table.RowStart[row + 1] - first,
                likeliest = 0;
            for (int k = 1; k < length; k++)
                likeliest = table.Probability[first + k] > table.Probability[first + likeliest] ? k : likeliest;

            // The likeliest outcome leads, for Moments to measure from. Padding repeats a state with no chance.
            for (int k = 0, at = sliceStart[row / Lanes] + row % Lanes; at < sliceStart[row / Lanes + 1]; k++, at += Lanes)
            {
                int outcome = first + (likeliest + k) % length;
                (next[at], chances[at]) = (
                    TIndex.CreateChecked(table.Next[outcome]),
                    k < length ? table.Probability[outcome] : 0
                );
            }
        }
    }

    /// <summary>Whether the rows are even enough that padding at most doubles them.</summary>
    public static bool Suits(TransitionTable table) =>
        table.Action.Length >= Lanes
        && Enumerable.Range(0, table.Action.Length / Lanes).Sum(slice => (long)Lanes * Depth(table, slice))
            <= 2L * table.Next.Length;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Expect(double[] values, int firstRow, Span<double> expected)
    {
        var (head, tail) = WholeSlices(firstRow, expected.Length, values.Length);
        base.Expect(values, firstRow, expected[..head]);
        base.Expect(values, firstRow + tail, expected[tail..]);

        ref double value = ref MemoryMarshal.GetArrayDataReference(values),
            chance = ref MemoryMarshal.GetArrayDataReference(chances);
        ref TIndex state = ref MemoryMarshal.GetArrayDataReference(next);
        for (int i = head, slice = (firstRow + head) / Lanes; i < tail; i += Lanes, slice++)
        {
            var sum = Vector256<double>.Zero;
            for (nuint at = (nuint)sliceStart[slice], end = (nuint)sliceStart[slice + 1]; at < end; at += Lanes)
            {
                LookAhead(ref chance, ref state, at);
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
        var (head, tail) = Table.OutcomeReward is null ? WholeSlices(firstRow, means.Length, future.Length) : (0, 0);
        base.Moments(future, firstRow, means[..head], variances[..head]);
        base.Moments(future, firstRow + tail, means[tail..], variances[tail..]);

        ref var moments = ref MemoryMarshal.GetArrayDataReference(future);
        ref double chance = ref MemoryMarshal.GetArrayDataReference(chances);
        ref TIndex state = ref MemoryMarshal.GetArrayDataReference(next);
        for (int i = head, slice = (firstRow + head) / Lanes; i < tail; i += Lanes, slice++)
        {
            // One pass is safe from cancellation, because gaps are measured from the likeliest outcome.
            nuint at = (nuint)sliceStart[slice],
                end = (nuint)sliceStart[slice + 1];
            var (origin, firstVariance) = GatherMoments(ref moments, ref state, at);
            var (shift, spread) = (Vector256<double>.Zero, Vector256.LoadUnsafe(ref chance, at) * firstVariance);
            for (at += Lanes; at < end; at += Lanes)
            {
                LookAhead(ref chance, ref state, at);
                var (mean, variance) = GatherMoments(ref moments, ref state, at);
                var (weight, gap) = (Vector256.LoadUnsafe(ref chance, at), mean - origin);
                shift += weight * gap;
                spread += weight * (variance + gap * gap);
            }
            (Vector256.Create(Table.Reward, firstRow + i) + (origin + shift)).CopyTo(means[i..]);
            (spread - shift * shift).CopyTo(variances[i..]);
        }
    }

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

    // Scattered reads fill the processor's window, so that it would not ask for these streams in time by itself.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void LookAhead(ref double chances, ref TIndex states, nuint at)
    {
        Spans.Prefetch(ref Unsafe.Add(ref chances, at), BytesAhead);
        Spans.Prefetch(ref Unsafe.Add(ref states, at), BytesAhead / 2);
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

    /// <summary>The part of a run of rows that whole slices cover. It also makes the unchecked reads safe.</summary>
    private (int Head, int Tail) WholeSlices(int firstRow, int rows, int values)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(values, states);
        int head = Math.Min(rows, (Lanes - firstRow % Lanes) % Lanes);
        return (head, head + (rows - head) / Lanes * Lanes);
    }
}
