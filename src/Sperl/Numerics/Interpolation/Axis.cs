using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>The rising points of one variable, with an index that finds a value's cell in nearly constant time.</summary>
internal sealed class Axis
{
    // By trial: a look-up then seldom steps past its bucket's first cell.
    private const int BucketsPerPoint = 4;

    // An axis counts as logarithmic if its upper half of points spans this many times the range of its lower half.
    private const double LogarithmicSkew = 1.5;

    // A bucket is the leading bits of x − First + offset, since the bits of a positive double rise like its logarithm.
    // The offset is chosen so that the points fall about evenly into the buckets.
    private readonly double offset;
    private readonly long firstKey;
    private readonly int shift;
    private readonly int[] firstCellOfBucket;

    public Axis(double[] points)
    {
        for (int i = 0; i < points.Length; i++)
        {
            if (!double.IsFinite(points[i] - points[0]) || (i > 0 && points[i] <= points[i - 1]))
                throw new ArgumentException("A grid needs finite points, each above the one before.", nameof(points));
        }
        Points = points;
        First = points[0];
        Last = points[^1];

        double lowerHalf = points[points.Length / 2] - First;
        double upperHalf = Last - points[points.Length / 2];
        bool isLogarithmic = upperHalf > LogarithmicSkew * lowerHalf;
        offset = isLogarithmic ? lowerHalf * (lowerHalf / (upperHalf - lowerHalf)) : Last - First;
        firstKey = BitConverter.DoubleToInt64Bits(offset);
        while (Bucket(Last) > (long)BucketsPerPoint * points.Length)
            shift++;

        firstCellOfBucket = new int[Bucket(Last) + 1];
        for (int cell = 1; cell + 1 < points.Length; cell++)
        {
            long next = Bucket(points[cell]) + 1;
            if (next < firstCellOfBucket.Length)
                firstCellOfBucket[next] = cell;
        }

        // A running maximum fills the buckets between, without the branches that a loop for each cell would mispredict.
        for (int bucket = 1, cell = 0; bucket < firstCellOfBucket.Length; bucket++)
            firstCellOfBucket[bucket] = cell = Math.Max(cell, firstCellOfBucket[bucket]);
    }

    public double[] Points { get; }

    public double First { get; }

    public double Last { get; }

    public double Clamp(double x) => Math.Clamp(x, First, Last);

    /// <summary>The i with Points[i] ≤ x &lt; Points[i + 1], or the nearest such cell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Cell(double x) =>
        x >= Last ? Math.Max(0, Points.Length - 2)
        : x > First ? InnerCell(x)
        : 0;

    /// <summary>The cell of an x with First ≤ x &lt; Last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int InnerCell(double x)
    {
        double[] points = Points;
        int cell = firstCellOfBucket[Bucket(x)];
        while (points[cell + 1] <= x)
            cell++;
        return cell;
    }

    public int Nearest(double x)
    {
        int cell = Cell(x);
        return cell + 1 < Points.Length && x - Points[cell] > Points[cell + 1] - x ? cell + 1 : cell;
    }

    /// <summary>This axis with a point added halfway between each two.</summary>
    public Axis Refined() => new([.. Points.Union(Points.Zip(Points.Skip(1), (a, b) => (a + b) / 2)).Order()]);

    /// <summary>This axis, refined until it has at least so many points.</summary>
    public Axis RefinedTo(int points) => Points.Length >= points ? this : Refined().RefinedTo(points);

    /// <summary>One point in so many, and the last.</summary>
    public Axis Thinned(int stride) => new([.. Points.Where((_, i) => i % stride == 0 || i == Points.Length - 1)]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long Bucket(double x) => (BitConverter.DoubleToInt64Bits(x - First + offset) - firstKey) >> shift;
}
