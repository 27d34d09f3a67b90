using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// Expectations over the next state for a run of rows: where a solver spends its time. This is the plain version, which the
/// tuned ones are tested against.
/// </summary>
internal class ExpectationKernel(TransitionTable table)
{
    protected TransitionTable Table { get; } = table;

    public static ExpectationKernel For(TransitionTable table, int states)
    {
        if (DenseKernel.Suits(table))
            return new DenseKernel(table);
        if (!PackedKernel<uint>.Suits(table))
            return new ExpectationKernel(table);
        return states <= ushort.MaxValue ? new PackedKernel<ushort>(table) : new PackedKernel<uint>(table);
    }

    /// <summary>E[values(next)] for each row from <paramref name="firstRow"/> on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public virtual void Expect(double[] values, int firstRow, Span<double> expected)
    {
        var (starts, next, chances) = (Table.RowStart, Table.Next, Table.Probability);
        for (int i = 0; i < expected.Length; i++)
        {
            double sum = 0;
            for (int k = starts[firstRow + i], end = starts[firstRow + i + 1]; k < end; k++)
                sum += chances[k] * values[next[k]];
            expected[i] = sum;
        }
    }

    /// <summary>The mean and variance of each row's reward plus a future whose own moments depend on the next state.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public virtual void Moments((double Mean, double Variance)[] future, int firstRow, Span<double> means, Span<double> variances)
    {
        var (starts, next, chances) = (Table.RowStart, Table.Next, Table.Probability);
        for (int i = 0, row = firstRow; i < means.Length; i++, row++)
        {
            double mean = 0,
                variance = 0;
            for (int k = starts[row]; k < starts[row + 1]; k++)
                mean += chances[k] * (Table.RewardOf(row, k) + future[next[k]].Mean);
            for (int k = starts[row]; k < starts[row + 1]; k++)
            {
                double gap = Table.RewardOf(row, k) + future[next[k]].Mean - mean;
                variance += chances[k] * (future[next[k]].Variance + gap * gap);
            }
            (means[i], variances[i]) = (mean, variance);
        }
    }
}
