using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Sperl;

/// <summary>
/// Borrowed room for numbers that are needed only within one call, as one row or several of equal length. It is not cleared.
/// Declare it with <c>using</c>, so that the last room borrowed is the first given back.
/// </summary>
internal readonly ref struct Borrowed
{
    // A grid solve borrows small rooms a million times, so they come from a stack of the thread's own, and not from the pool.
    [ThreadStatic]
    private static Stack? stackOfThread;

    private readonly Stack? stack;
    private readonly double[]? rented;
    private readonly int length;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Borrowed(int length, int rows = 1)
    {
        this.length = length;
        int size = checked(length * rows);
        Stack own = stackOfThread ??= new();
        if (size <= own.Numbers.Length - own.Used)
        {
            stack = own;
            Span = own.Numbers.AsSpan(own.Used, size);
            own.Used += size;
        }
        else
        {
            Span = (rented = Rent(size)).AsSpan(0, size);
        }
    }

    public Span<double> Span { get; }

    public Span<double> this[int row] => Span.Slice(row * length, length);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Dispose()
    {
        if (stack is not null)
            stack.Used -= Span.Length;
        else
            Return(rented!);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static double[] Rent(int size) => ArrayPool<double>.Shared.Rent(size);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Return(double[] array) => ArrayPool<double>.Shared.Return(array);

    private sealed class Stack
    {
        private const int Size = 8192;

        public double[] Numbers { get; } = new double[Size];

        public int Used { get; set; }
    }
}

/// <summary>The same for records of numbers.</summary>
internal readonly ref struct Borrowed<T>(int length)
    where T : unmanaged
{
    private readonly Borrowed numbers = new(length, rows: (Unsafe.SizeOf<T>() + sizeof(double) - 1) / sizeof(double));

    public Span<T> Span => MemoryMarshal.Cast<double, T>(numbers.Span)[..length];

    public void Dispose() => numbers.Dispose();
}
