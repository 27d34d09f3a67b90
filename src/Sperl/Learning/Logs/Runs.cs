namespace Sperl;

/// <summary>Groups the indices of steps by a whole number, in their order. LINQ's grouping takes too much memory for a large log.</summary>
internal static class Runs
{
    /// <summary>For each key from 0 up, the indices that have it.</summary>
    public static int[][] By(int[] keys, int count)
    {
        int[] sizes = new int[count];
        foreach (int key in keys)
            sizes[key]++;
        int[][] runs = Array.ConvertAll(sizes, size => size == 0 ? [] : new int[size]);
        for (int i = keys.Length - 1; i >= 0; i--)
            runs[keys[i]][--sizes[keys[i]]] = i;
        return runs;
    }

    /// <summary>The indices that share each key, by rising key.</summary>
    public static List<int[]> Of(int[] indices, Func<int, int> key)
    {
        if (indices.Length <= 1)
            return indices.Length == 0 ? [] : [indices];
        var sorted = Array.ConvertAll(indices, index => (long)key(index) << 32 | (uint)index);
        Array.Sort(sorted);
        var runs = new List<int[]>();
        for (int first = 0, end = 1; end <= sorted.Length; end++)
        {
            if (end < sorted.Length && sorted[end] >> 32 == sorted[first] >> 32)
                continue;
            int[] run = new int[end - first];
            for (int i = 0; i < run.Length; i++)
                run[i] = (int)sorted[first + i];
            runs.Add(run);
            first = end;
        }
        return runs;
    }

    /// <summary>How many of some rising numbers lie below a bound.</summary>
    public static int CountBelow(ReadOnlySpan<int> rising, int bound)
    {
        int low = 0;
        int high = rising.Length;
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = rising[middle] < bound ? (middle + 1, high) : (low, middle);
        }
        return low;
    }
}
