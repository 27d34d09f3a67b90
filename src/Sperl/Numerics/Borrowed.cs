using System.Buffers;

namespace Sperl;

/// <summary>Borrowed room for numbers that are needed only within one call. It is not cleared.</summary>
internal readonly ref struct Borrowed
{
    private readonly double[] array;

    public Borrowed(int length)
    {
        array = ArrayPool<double>.Shared.Rent(length);
        Span = array.AsSpan(0, length);
    }

    public Span<double> Span { get; }

    public void Dispose() => ArrayPool<double>.Shared.Return(array);
}
