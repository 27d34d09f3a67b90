using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>The rising points of one variable.</summary>
internal sealed class Axis
{
    private readonly CellIndex index;

    public Axis(double[] points)
    {
        Points = points;
        First = points[0];
        Last = points[^1];
        bool rises = double.IsFinite(Last - First);
        for (int i = 1; i < points.Length; i++)
            rises &= points[i] > points[i - 1];
        index = rises
            ? new(points)
            : throw new ArgumentException("A grid needs finite points, each above the one before.", nameof(points));
    }

    public double[] Points { get; }

    public double First { get; }

    public double Last { get; }

    public ref readonly CellIndex Index => ref index;

    public double Clamp(double x) => Math.Clamp(x, First, Last);

    /// <summary>The i with Points[i] ≤ x &lt; Points[i + 1], or the nearest such cell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Cell(double x) =>
        x >= Last ? Math.Max(0, Points.Length - 2)
        : x > First ? index.Locate(x).Cell
        : 0;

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
}
