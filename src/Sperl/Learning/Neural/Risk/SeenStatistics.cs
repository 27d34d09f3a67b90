using System.Numerics.Tensors;
using static Sperl.Tuning.Statistics;

namespace Sperl;

/// <summary>
/// What the statistics of real final states have been. It gives a critic the basis in which to fit them, and turns the critic's
/// estimates into expectations over real final states, which is all that G may be given.
/// </summary>
internal sealed class SeenStatistics
{
    // The final states that span all the others, as statistics and as coordinates.
    private readonly List<double[]> corners = [];
    private readonly List<double[]> coordinates = [];
    private int batches;

    /// <summary>Null until an episode has ended.</summary>
    public StatisticBasis? Basis { get; private set; }

    /// <summary>Takes the statistics of one batch's final states.</summary>
    public void Observe(List<double[]> finals)
    {
        if (finals.Count == 0)
            return;

        // The final states move most while the policy is young.
        if (Basis is null || NewBasisAt.Contains(++batches) || !finals.TrueForAll(Basis.CanExpress))
        {
            finals = [.. finals, .. corners];
            Basis = StatisticBasis.Of(finals);
            corners.Clear();
            coordinates.Clear();
        }

        // The farthest go first, as they make most of the others needless.
        var candidates = finals.Select(final => (Final: final, Point: Basis.CoordinatesOf(final)));
        foreach (var (final, point) in candidates.OrderByDescending(candidate => TensorPrimitives.Norm<double>(candidate.Point)))
        {
            if (corners.Count == 0 || (corners.Count < MostCorners + point.Length && DistanceFromHull(point) > CornerGap))
            {
                corners.Add(final);
                coordinates.Add(point);
            }
        }
    }

    /// <summary>The nearest expectations of a lottery over final states that were seen. There must be a <see cref="Basis"/>.</summary>
    public double[] Attainable(ReadOnlySpan<double> estimate) =>
        Mix(corners, ConvexHull.NearestMixture(coordinates, Basis!.CoordinatesOf(estimate)));

    public void Serialise(Archive archive)
    {
        Basis = StatisticBasis.Serialise(archive, Basis);
        archive.Serialise(ref batches);
        archive.List(corners, archive.Array);
        archive.List(coordinates, archive.Array);
    }

    private static double[] Mix(List<double[]> points, (int Corner, double Share)[] mixture)
    {
        double[] mixed = new double[points[0].Length];
        foreach (var (corner, share) in mixture)
            TensorPrimitives.MultiplyAdd(points[corner], share, mixed, mixed);
        return mixed;
    }

    private double DistanceFromHull(double[] point) =>
        TensorPrimitives.Distance<double>(point, Mix(coordinates, ConvexHull.NearestMixture(coordinates, point)));
}
