using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Sperl;

/// <summary>For long rows whose next states are consecutive: a dot product that never reads the indices.</summary>
internal sealed class DenseKernel(TransitionTable table) : ExpectationKernel(table)
{
    private const int ShortestAverageRow = 16, BytesAhead = 4096;

    private readonly int[] firstNext = Array.ConvertAll(table.RowStart[..^1], start => table.Next[start]);

    public static bool Suits(TransitionTable table)
    {
        if (table.Next.Length < (long)ShortestAverageRow * table.Action.Length)
            return false;
        for (int row = 0; row < table.Action.Length; row++)
        {
            for (int k = table.RowStart[row] + 1; k < table.RowStart[row + 1]; k++)
            {
                if (table.Next[k] != table.Next[k - 1] + 1)
                    return false;
            }
        }
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Expect(double[] values, int firstRow, Span<double> expected)
    {
        int lanes = Vector<double>.Count;
        for (int i = 0, row = firstRow; i < expected.Length; i++, row++)
        {
            Span<double> chances = Table.Probability.AsSpan(Table.RowStart[row]..Table.RowStart[row + 1]);
            Span<double> reached = values.AsSpan(firstNext[row], chances.Length);
            ref double chance = ref MemoryMarshal.GetReference(chances), value = ref MemoryMarshal.GetReference(reached);
            Vector<double> even = default, odd = default;
            int k = 0;
            for (; k <= chances.Length - 2 * lanes; k += 2 * lanes)
            {
                Spans.Prefetch(ref Unsafe.Add(ref chance, k), BytesAhead);
                even += Vector.LoadUnsafe(ref chance, (nuint)k) * Vector.LoadUnsafe(ref value, (nuint)k);
                odd += Vector.LoadUnsafe(ref chance, (nuint)(k + lanes)) * Vector.LoadUnsafe(ref value, (nuint)(k + lanes));
            }
            double sum = Vector.Sum(even + odd);
            for (; k < chances.Length; k++)
                sum += chances[k] * reached[k];
            expected[i] = sum;
        }
    }
}
