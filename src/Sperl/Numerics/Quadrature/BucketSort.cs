using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>Sorts numbers that are spread fairly evenly in linear time, and any others no slower than Array.Sort does.</summary>
internal sealed class BucketSort
{
    // Insertion is the faster way up to about this length, as in Array.Sort.
    private const int LongestInsertion = 24;

    private int[] ends = [];
    private int[] order = [];
    private double[] sorted = [];

    /// <summary>The indices of finite numbers, from that of the lowest up. They hold until the next call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<int> Order(ReadOnlySpan<double> numbers)
    {
        int count = numbers.Length;
        if (order.Length < count)
            (ends, order, sorted) = (new int[2 * count + 1], new int[2 * count], new double[2 * count]);
        double lowest = numbers[0];
        double highest = numbers[0];
        foreach (double number in numbers)
            (lowest, highest) = (double.MinNative(lowest, number), double.MaxNative(highest, number));
        double scale = highest > lowest ? (count - 1) / (highest - lowest) : 0;
        int BucketOf(double number) => double.ConvertToIntegerNative<int>((number - lowest) * scale);

        Array.Clear(ends, 0, count + 1);
        foreach (double number in numbers)
            ends[BucketOf(number) + 1]++;
        int longest = 0;
        for (int bucket = 0; bucket < count; bucket++)
        {
            longest = Math.Max(longest, ends[bucket + 1]);
            ends[bucket + 1] += ends[bucket];
        }
        for (int i = 0; i < count; i++)
        {
            int place = ends[BucketOf(numbers[i])]++;
            (sorted[place], order[place]) = (numbers[i], i);
        }

        for (int bucket = 0, start = 0; longest > LongestInsertion && bucket < count; start = ends[bucket++])
        {
            if (ends[bucket] - start > LongestInsertion)
                Array.Sort(sorted, order, start, ends[bucket] - start);
        }
        Insert(sorted.AsSpan(0, count), order);
        return order.AsSpan(0, count);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Insert(Span<double> keys, Span<int> items)
    {
        for (int i = 1; i < keys.Length; i++)
        {
            var (key, item) = (keys[i], items[i]);
            int place = i;
            for (; place > 0 && keys[place - 1] > key; place--)
                (keys[place], items[place]) = (keys[place - 1], items[place - 1]);
            (keys[place], items[place]) = (key, item);
        }
    }
}
