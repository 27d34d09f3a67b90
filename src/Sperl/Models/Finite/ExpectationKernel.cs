using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// Expectations over the next state for a run of rows: where a solver spends its time. This is the plain version, which the
/// tuned ones are tested against.
/// </summary>
internal class ExpectationKernel(TransitionTable table)
{
    public TransitionTable Table { get; } = table;

    public static ExpectationKernel For(TransitionTable table, int states)
    {
        if (DenseKernel.IsSuitedTo(table))
            return new DenseKernel(table);
        if (!PackedKernel<uint>.IsSuitedTo(table))
            return new ExpectationKernel(table);
        return states <= ushort.MaxValue ? new PackedKernel<ushort>(table) : new PackedKernel<uint>(table);
    }

    /// <summary>E[values(next)] for each row from <paramref name="firstRow"/> on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public virtual void Expect(double[] values, int firstRow, Span<double> expected)
    {
        for (int i = 0; i < expected.Length; i++)
            expected[i] = Table.Expect(firstRow + i, values);
    }

    /// <summary>The mean and variance of each row's reward plus a future whose own moments depend on the next state.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public virtual void Moments((double Mean, double Variance)[] future, int firstRow, Span<double> means, Span<double> variances)
    {
        for (int i = 0; i < means.Length; i++)
            (means[i], variances[i]) = Moments(future, firstRow + i);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (double Mean, double Variance) Moments((double Mean, double Variance)[] future, int row)
    {
        int[] next = Table.Next;
        double[] chances = Table.Probability;
        int first = Table.RowStart[row];
        int end = Table.RowStart[row + 1];
        double mean = 0;
        for (int k = first; k < end; k++)
            mean += chances[k] * (Table.RewardOf(row, k) + future[next[k]].Mean);
        double variance = 0;
        for (int k = first; k < end; k++)
        {
            double gap = Table.RewardOf(row, k) + future[next[k]].Mean - mean;
            variance += chances[k] * (future[next[k]].Variance + gap * gap);
        }
        return (mean, variance);
    }
}
