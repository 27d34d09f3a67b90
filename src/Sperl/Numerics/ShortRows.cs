using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Sperl;

/// <summary>Arithmetic on rows that are often too short to repay a call into the tensor library.</summary>
internal static class ShortRows
{
    /// <summary>sum += factor · row, over the length of the sum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(Span<double> sum, double factor, ReadOnlySpan<double> row)
    {
        var sums = MemoryMarshal.Cast<double, Vector<double>>(sum);
        var rows = MemoryMarshal.Cast<double, Vector<double>>(row);
        for (int i = 0; i < sums.Length; i++)
            sums[i] += factor * rows[i];
        for (int i = sums.Length * Vector<double>.Count; i < sum.Length; i++)
            sum[i] += factor * row[i];
    }
}
