using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Sperl;

/// <summary>A row of numbers for each state of one period. One buffer serves every period of a sweep.</summary>
internal sealed class Layer
{
    // Doubles in a cache line of 64 bytes.
    private const int CacheLine = 8;

    private readonly double[] numbers;
    private readonly int[] starts;
    private int width;

    private Layer(double[] numbers, int states)
    {
        this.numbers = numbers;
        starts = new int[states];
    }

    /// <summary>Two layers, for the present and the future, that are large enough for every period.</summary>
    public static (Layer, Layer) Pair(Period[] periods, int states, Func<int, long> width, string work, string remedy)
    {
        double size = periods.Select((period, time) => (double)period.States.Length * Stride(width(time))).Max() + CacheLine;
        MemoryBudget.Reserve(2 * sizeof(double) * size, work, remedy);
        return (new(MemoryBudget.Doubles(size, work, remedy), states), new(MemoryBudget.Doubles(size, work, remedy), states));
    }

    public void Reshape(Period to, int newWidth)
    {
        width = newWidth;
        int stride = (int)Stride(width);
        int start = Spans.FirstAligned(numbers);
        for (int position = 0; position < to.States.Length; position++)
            starts[to.States[position]] = start + position * stride;
    }

    public Span<double> Of(int state) => numbers.AsSpan(starts[state], width);

    /// <summary>
    /// Asks for the numbers that <see cref="Expect"/> will soon need for a row: they are scattered over memory.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Prefetch(TransitionTable table, int row)
    {
        ref double first = ref MemoryMarshal.GetArrayDataReference(numbers);
        foreach (int state in table.Next.AsSpan(table.RowStart[row]..table.RowStart[row + 1]))
        {
            nuint end = (nuint)(starts[state] + width);
            for (nuint at = (nuint)starts[state]; at < end; at += CacheLine)
                Spans.Prefetch(ref first, at * sizeof(double));
        }
    }

    /// <summary>The expectation, over a row's next states, of their first numbers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Expect(TransitionTable table, int row, Span<double> expected)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(expected.Length, width);
        var outcomes = table.RowStart[row]..table.RowStart[row + 1];
        ReadOnlySpan<int> next = table.Next.AsSpan(outcomes);
        ReadOnlySpan<double> chances = table.Probability.AsSpan(outcomes);
        int lanes = Vector<double>.Count;
        int column = 0;

        // With the outcomes innermost, the sums stay in registers and the cache misses overlap.
        for (; column < expected.Length && expected.Length >= 4 * lanes; column += 4 * lanes)
        {
            // The last step overlaps the one before, which is cheaper than a remainder.
            column = Math.Min(column, expected.Length - 4 * lanes);
            Vector<double> a = default;
            Vector<double> b = default;
            Vector<double> c = default;
            Vector<double> d = default;
            for (int k = 0; k < next.Length; k++)
            {
                ref double source = ref MemoryMarshal.GetReference(numbers.AsSpan(starts[next[k]] + column, 4 * lanes));
                var chance = new Vector<double>(chances[k]);
                a += chance * Vector.LoadUnsafe(ref source);
                b += chance * Vector.LoadUnsafe(ref source, (nuint)lanes);
                c += chance * Vector.LoadUnsafe(ref source, (nuint)(2 * lanes));
                d += chance * Vector.LoadUnsafe(ref source, (nuint)(3 * lanes));
            }
            a.CopyTo(expected[column..]);
            b.CopyTo(expected[(column + lanes)..]);
            c.CopyTo(expected[(column + 2 * lanes)..]);
            d.CopyTo(expected[(column + 3 * lanes)..]);
        }

        for (; column < expected.Length; column++)
        {
            double sum = 0;
            for (int k = 0; k < next.Length; k++)
                sum += chances[k] * numbers[starts[next[k]] + column];
            expected[column] = sum;
        }
    }

    /// <summary>Long rows start on a cache line, so that no load straddles two.</summary>
    private static long Stride(long width) => width < 2 * CacheLine ? width : (width + CacheLine - 1) / CacheLine * CacheLine;
}
