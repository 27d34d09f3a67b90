using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Sperl;

/// <summary>
/// Vector arithmetic on spans. TensorPrimitives has the same, but starts in unoptimised code, which would cost a one-shot solve a
/// large share of its time.
/// </summary>
internal static class Spans
{
    private const int CacheLineBytes = 64;

    /// <summary>result = offset + scale · values, for as many elements as there are values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddScaled(ReadOnlySpan<double> offset, double scale, ReadOnlySpan<double> values, Span<double> result)
    {
        int i = 0;
        for (; i <= values.Length - Vector<double>.Count; i += Vector<double>.Count)
            (new Vector<double>(offset[i..]) + scale * new Vector<double>(values[i..])).CopyTo(result[i..]);
        for (; i < values.Length; i++)
            result[i] = offset[i] + scale * values[i];
    }

    /// <summary>target += scale · source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining | MethodImplOptions.AggressiveOptimization)]
    public static void AddScaled(Span<double> target, double scale, ReadOnlySpan<double> source)
    {
        var targetLanes = MemoryMarshal.Cast<double, Vector<double>>(target);
        var sourceLanes = MemoryMarshal.Cast<double, Vector<double>>(source[..target.Length]);
        for (int i = 0; i < targetLanes.Length; i++)
            targetLanes[i] += scale * sourceLanes[i];
        for (int i = targetLanes.Length * Vector<double>.Count; i < target.Length; i++)
            target[i] += scale * source[i];
    }

    /// <summary>The sum of products, over as many elements as the first span has.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining | MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        var leftLanes = MemoryMarshal.Cast<double, Vector<double>>(left);
        var rightLanes = MemoryMarshal.Cast<double, Vector<double>>(right[..left.Length]);
        var lanes = Vector<double>.Zero;
        for (int i = 0; i < leftLanes.Length; i++)
            lanes += leftLanes[i] * rightLanes[i];
        double sum = Vector.Sum(lanes);
        for (int i = leftLanes.Length * Vector<double>.Count; i < left.Length; i++)
            sum += left[i] * right[i];
        return sum;
    }

    public static double[] Scaled(ReadOnlySpan<double> vector, double scale)
    {
        var scaled = new double[vector.Length];
        AddScaled(scaled, scale, vector);
        return scaled;
    }

    public static double[] Difference(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        double[] difference = left.ToArray();
        AddScaled(difference, -1, right);
        return difference;
    }

    public static double SumOfMagnitudes(ReadOnlySpan<double> vector)
    {
        double sum = 0;
        foreach (double component in vector)
            sum += Math.Abs(component);
        return sum;
    }

    /// <summary>The first index from a given one whose value is at least a bound, or the length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int FirstAtLeast(ReadOnlySpan<double> values, int from, double bound)
    {
        for (; from <= values.Length - Vector256<double>.Count; from += Vector256<double>.Count)
        {
            uint found = Vector256
                .GreaterThanOrEqual(Vector256.Create(values[from..]), Vector256.Create(bound))
                .ExtractMostSignificantBits();
            if (found != 0)
                return from + BitOperations.TrailingZeroCount(found);
        }
        while (from < values.Length && values[from] < bound)
            from++;
        return from;
    }

    /// <summary>Whether any number but 0 is smaller in size than a bound.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool AnyNonzeroBelow(ReadOnlySpan<double> values, double bound)
    {
        foreach (double value in values)
        {
            if (Math.Abs(value) < bound && value != 0)
                return true;
        }
        return false;
    }

    /// <summary>The lowest and the highest of some numbers and 0.</summary>
    public static (double Lowest, double Highest) Extremes(ReadOnlySpan<double> values)
    {
        double lowest = 0;
        double highest = 0;
        foreach (double value in values)
        {
            lowest = Math.Min(lowest, value);
            highest = Math.Max(highest, value);
        }
        return (lowest, highest);
    }

    /// <summary>The largest absolute value, which is NaN if any is.</summary>
    public static double LargestMagnitude(ReadOnlySpan<double> values)
    {
        var (lowest, highest) = Extremes(values);
        return Math.Max(-lowest, highest);
    }

    /// <summary>The first index at the start of a cache line. Large arrays seldom move, and only speed depends on it.</summary>
    public static unsafe int FirstAligned(double[] numbers) =>
        (int)(-(nint)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(numbers)) & (CacheLineBytes - 1)) / sizeof(double);

    /// <summary>
    /// Asks for the memory some bytes past an item. It is a hint, harmless at any address, and nothing off x86.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void Prefetch<T>(ref T item, nuint bytesAhead)
    {
        if (Sse.IsSupported)
            Sse.Prefetch0((byte*)Unsafe.AsPointer(ref item) + bytesAhead);
    }
}
