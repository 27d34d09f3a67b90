using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>For long rows whose next states are consecutive: a dot product that never reads the indices.</summary>
internal sealed class DenseKernel(TransitionTable table) : ExpectationKernel(table)
{
    private const int ShortestAverageRow = 16;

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
        for (int i = 0, row = firstRow; i < expected.Length; i++, row++)
        {
            ReadOnlySpan<double> chances = Table.Probability.AsSpan(Table.RowStart[row]..Table.RowStart[row + 1]);
            expected[i] = TensorPrimitives.Dot(chances, values.AsSpan(firstNext[row], chances.Length));
        }
    }
}
