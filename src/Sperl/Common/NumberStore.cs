namespace Sperl;

/// <summary>
/// Keeps many short arrays in a few long ones. The garbage collector copies a short array twice before it counts as old, while
/// all threads wait, but it does not move a long one. Only one thread may use a store.
/// </summary>
internal sealed class NumberStore
{
    // Blocks double up to this length, so that a small solution wastes little.
    private const int LongestBlock = 1 << 17;

    private double[] block = [];
    private int used;

    /// <summary>A lasting copy of some numbers.</summary>
    public ArraySegment<double> Keep(ReadOnlySpan<double> numbers)
    {
        if (used + numbers.Length > block.Length)
        {
            block = GC.AllocateUninitializedArray<double>(Math.Max(numbers.Length, Math.Min(2 * block.Length, LongestBlock)));
            used = 0;
        }
        var kept = new ArraySegment<double>(block, used, numbers.Length);
        numbers.CopyTo(kept);
        used += numbers.Length;
        return kept;
    }
}
