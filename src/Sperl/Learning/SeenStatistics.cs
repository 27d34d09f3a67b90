using System.Numerics.Tensors;
using static Sperl.Tuning.Statistics;

namespace Sperl;

/// <summary>
/// What the statistics of real final states have been. It gives a critic the basis in which to fit them, and turns the critic's
/// estimates into expectations over real final states, which is all that G may be given.
/// </summary>
internal sealed class SeenStatistics
{
    // The final states whose hull holds all the others, as statistics and as coordinates.
    private readonly List<double[]> corners = [];
    private List<double[]> points = [];
    private int batches;

    /// <summary>Null until an episode has ended.</summary>
    public StatisticBasis? Basis { get; private set; }

    /// <summary>The same preferences, whose G sees only mixtures of the final states of these episodes.</summary>
    public static Preferences<Vec, TAction> Confine<TAction>(
        Preferences<Vec, TAction> preferences,
        IEnumerable<Episode<Vec, TAction>> episodes
    )
    {
        var seen = new SeenStatistics();
        foreach (var batch in episodes.Where(episode => preferences.HasStatistics && !episode.IsTruncated).Chunk(FinalsPerBatch))
            seen.Observe([.. batch.Select(episode => preferences.Statistics(episode.FinalState, episode.TerminalPayoff))]);
        return seen.Basis is null ? preferences : preferences.WithStatistics(seen.Attainable);
    }

    /// <summary>Takes the statistics of one batch's final states.</summary>
    public void Observe(List<double[]> finals)
    {
        if (finals.Count == 0)
            return;

        // The final states move most while the policy is young.
        if (Basis is null || NewBasisAt.Contains(++batches) || !finals.TrueForAll(Basis.CanExpress))
        {
            Basis = StatisticBasis.Of([.. finals, .. corners]);
            points = corners.ConvertAll(corner => Basis.CoordinatesOf(corner));
        }

        // A full hull is made coarser until it has room, so that it can follow the final states where they move.
        int most = MostCorners + finals[0].Length;
        double gap = CornerGap;
        if (corners.Count == most)
        {
            while (DropCornersWithin(gap) > most - FreedCorners)
                gap *= GapGrowth;
        }
        foreach (double[] final in finals.TakeWhile(_ => corners.Count < most))
            AddIfOutside(final, Basis.CoordinatesOf(final), gap);
    }

    /// <summary>The nearest expectations of a lottery over final states that were seen. There must be a <see cref="Basis"/>.</summary>
    public double[] Attainable(ReadOnlySpan<double> estimate) =>
        Mix(corners, ConvexHull.NearestMixture(points, Basis!.CoordinatesOf(estimate)));

    public void Serialise(Archive archive)
    {
        Basis = StatisticBasis.Serialise(archive, Basis);
        archive.Serialise(ref batches);
        archive.List(corners, archive.Array);
        points = corners.ConvertAll(corner => Basis!.CoordinatesOf(corner));
    }

    private static double[] Mix(List<double[]> vectors, (int Corner, double Share)[] mixture)
    {
        double[] mixed = new double[vectors[0].Length];
        foreach (var (corner, share) in mixture)
            TensorPrimitives.MultiplyAdd(vectors[corner], share, mixed, mixed);
        return mixed;
    }

    private void AddIfOutside(double[] final, double[] point, double gap)
    {
        double[]? nearest = points.Count == 0 ? null : Mix(points, ConvexHull.NearestMixture(points, point));
        if (nearest is not null && TensorPrimitives.Distance<double>(point, nearest) <= gap)
            return;
        corners.Add(final);
        points.Add(point);
    }

    /// <summary>Takes each corner out in turn, and puts it back only if the others do not cover it. Returns how many stay.</summary>
    private int DropCornersWithin(double gap)
    {
        for (int left = corners.Count; left > 0; left--)
        {
            var (corner, point) = (corners[0], points[0]);
            corners.RemoveAt(0);
            points.RemoveAt(0);
            AddIfOutside(corner, point, gap);
        }
        return corners.Count;
    }
}
