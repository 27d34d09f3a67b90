using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Sperl;

/// <summary>
/// Numbers that are read and written a vector at a time, from any position, with one check of the bounds. Nothing stops a write
/// to numbers that came from a read-only span.
/// </summary>
internal readonly ref struct Lanes
{
    private readonly ref double first;
    private readonly uint starts;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes(ReadOnlySpan<double> numbers)
    {
        first = ref MemoryMarshal.GetReference(numbers);
        starts = (uint)Math.Max(0, numbers.Length - Count + 1);
    }

    /// <summary>How many numbers a vector holds.</summary>
    public static int Count => Vector<double>.Count;

    public Vector<double> this[int start]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Vector.LoadUnsafe(ref first, Checked(start));
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        set => value.StoreUnsafe(ref first, Checked(start));
    }

    public static implicit operator Lanes(Span<double> numbers) => new(numbers);

    public static implicit operator Lanes(ReadOnlySpan<double> numbers) => new(numbers);

    private static void ThrowBeyondEnd() => throw new InvalidOperationException("A vector reaches beyond its numbers.");

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private nuint Checked(int start)
    {
        if ((uint)start >= starts)
            ThrowBeyondEnd();
        return (uint)start;
    }
}
