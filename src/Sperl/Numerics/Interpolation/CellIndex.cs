using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// Finds a value's cell among rising points in nearly constant time. A value falls into a bucket, which knows its first cell.
/// </summary>
internal readonly struct CellIndex
{
    // By trial: a look-up then seldom steps past its bucket's second cell.
    private const int BucketsPerPoint = 4;

    // Points count as logarithmic if their upper half spans this many times the range of their lower half.
    private const double LogarithmicSkew = 1.5;

    private readonly double[] points;
    private readonly int[] firstCellOfBucket;

    // A bucket is the leading bits of x − First + offset, since the bits of a positive double rise like its logarithm.
    // The offset is chosen so that the points fall about evenly into the buckets.
    private readonly double offset;
    private readonly long firstKey;
    private readonly int shift;

    [MethodImpl(Compile.Kernel)]
    public CellIndex(double[] points)
    {
        this.points = points;
        First = points[0];
        double lowerHalf = points[points.Length / 2] - First;
        double upperHalf = points[^1] - points[points.Length / 2];
        bool isLogarithmic = upperHalf > LogarithmicSkew * lowerHalf;
        offset = isLogarithmic ? lowerHalf * (lowerHalf / (upperHalf - lowerHalf)) : points[^1] - First;
        firstKey = BitConverter.DoubleToInt64Bits(offset);

        long keys = Bucket(points[^1]);
        long most = (long)BucketsPerPoint * points.Length;
        shift = (int)Math.Max(0, long.Log2(keys) - long.Log2(most));
        shift += keys >> shift > most ? 1 : 0;

        // Each inner point marks the bucket after its own, and a running sum fills the others without a branch.
        int[] cells = firstCellOfBucket = new int[Bucket(points[^1]) + 2];
        for (int point = 1; point + 1 < points.Length; point++)
            cells[Bucket(points[point]) + 1]++;
        for (int bucket = 0, cell = 0; bucket < cells.Length; bucket++)
            cells[bucket] = cell += cells[bucket];
    }

    public double First { get; }

    /// <summary>The cell of an x from the first point to short of the last, and how far into it x lies.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (int Cell, double Step) Locate(double x)
    {
        int cell = firstCellOfBucket[Bucket(x)];

        // Whether the first step is needed cannot be predicted, so it is taken without a branch.
        cell += points[cell + 1] <= x ? 1 : 0;
        while (points[cell + 1] <= x)
            cell++;
        return (cell, x - points[cell]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long Bucket(double x) => (BitConverter.DoubleToInt64Bits(x - First + offset) - firstKey) >> shift;
}
