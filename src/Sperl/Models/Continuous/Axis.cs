namespace Sperl;

/// <summary>
/// The points of one state variable, and interpolation as weights on them. Weights, unlike a spline, are found once and then
/// serve every number that a criterion carries.
/// </summary>
internal sealed class Axis
{
    /// <summary>For each four points in a row, the reciprocal denominators of Lagrange's formula.</summary>
    private readonly double[] scales;

    public Axis(double[] points)
    {
        if (points.Length < 2 || !points.All(double.IsFinite) || points.Zip(points[1..]).Any(pair => pair.First >= pair.Second))
            throw new ArgumentException("A grid needs at least two finite points, each above the one before.", nameof(points));
        Points = points;
        scales = new double[4 * Math.Max(0, points.Length - 3)];
        for (int i = 0; i < scales.Length; i++)
        {
            scales[i] = 1;
            for (int other = 0; other < 4; other++)
                scales[i] /= other == i % 4 ? 1 : points[i / 4 + i % 4] - points[i / 4 + other];
        }
    }

    public double[] Points { get; }

    public double Clamp(double x) => Math.Clamp(x, Points[0], Points[^1]);

    public (int First, int Count) Weigh(double x, bool cubic, Span<double> weights)
    {
        double[] points = Points;
        int cell = 0;
        for (int length = points.Length - 1; length > 1; length -= length / 2)
            cell += points[cell + length / 2] <= x ? length / 2 : 0;

        if (!cubic || points.Length < 4 || x < points[0] || x > points[^1])
        {
            weights[1] = (x - points[cell]) / (points[cell + 1] - points[cell]);
            weights[0] = 1 - weights[1];
            return (cell, 2);
        }

        int first = Math.Clamp(cell - 1, 0, points.Length - 4);
        double a = x - points[first],
            b = x - points[first + 1],
            c = x - points[first + 2],
            d = x - points[first + 3];
        weights[0] = b * c * d * scales[4 * first];
        weights[1] = a * c * d * scales[4 * first + 1];
        weights[2] = a * b * d * scales[4 * first + 2];
        weights[3] = a * b * c * scales[4 * first + 3];
        return (first, 4);
    }
}
