using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Sperl;

/// <summary>For long rows whose next states are consecutive: a dot product that never reads the indices.</summary>
internal sealed class DenseKernel(TransitionTable table) : ExpectationKernel(table)
{
    // By judgement: a shorter row fills too few vectors to repay the cost of summing their lanes.
    private const int ShortestAverageRow = 16;

    private readonly int[] firstNext = Array.ConvertAll(table.RowStart[..^1], start => table.Next[start]);

    public static bool IsSuitedTo(TransitionTable table)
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
        // One sequential read does not saturate memory bandwidth, so four rows, a quarter of the run apart, are read at once.
        int quarter = (expected.Length + 3) / 4;
        int last = expected.Length - 1;
        int lanes = Vector<double>.Count;
        for (int a = 0; a < quarter; a++)
        {
            int b = Math.Min(a + quarter, last);
            int c = Math.Min(b + quarter, last);
            int d = Math.Min(c + quarter, last);
            var rowA = new Dot(this, values, firstRow + a);
            var rowB = new Dot(this, values, firstRow + b);
            var rowC = new Dot(this, values, firstRow + c);
            var rowD = new Dot(this, values, firstRow + d);
            Vector<double> sumA = default;
            Vector<double> sumB = default;
            Vector<double> sumC = default;
            Vector<double> sumD = default;
            int shared = Math.Min(Math.Min(rowA.Length, rowB.Length), Math.Min(rowC.Length, rowD.Length));
            int k = 0;
            for (; k <= shared - lanes; k += lanes)
            {
                sumA += rowA.At(k);
                sumB += rowB.At(k);
                sumC += rowC.At(k);
                sumD += rowD.At(k);
            }
            expected[a] = rowA.Finish(sumA, k);
            expected[b] = rowB.Finish(sumB, k);
            expected[c] = rowC.Finish(sumC, k);
            expected[d] = rowD.Finish(sumD, k);
        }
    }

    /// <summary>One row's chances, and the values that they weigh.</summary>
    private readonly ref struct Dot
    {
        private readonly Span<double> chances;
        private readonly Span<double> values;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Dot(DenseKernel kernel, double[] all, int row)
        {
            chances = kernel.Table.Probability.AsSpan(
                kernel.Table.RowStart[row],
                kernel.Table.RowStart[row + 1] - kernel.Table.RowStart[row]
            );
            values = all.AsSpan(kernel.firstNext[row], chances.Length);
        }

        public int Length => chances.Length;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector<double> At(int k) =>
            Vector.LoadUnsafe(ref MemoryMarshal.GetReference(chances), (nuint)k)
            * Vector.LoadUnsafe(ref MemoryMarshal.GetReference(values), (nuint)k);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double Finish(Vector<double> sums, int k)
        {
            for (; k <= Length - Vector<double>.Count; k += Vector<double>.Count)
                sums += At(k);
            double sum = Vector.Sum(sums);
            for (; k < Length; k++)
                sum += chances[k] * values[k];
            return sum;
        }
    }
}
