namespace Sperl;

/// <summary>
/// One density of a product rule, seen as the continuum that it stands for. Its normal score is cut into thin slices, and a
/// quantity that is known at the nodes is linear in the score between them.
/// </summary>
internal sealed class DensityAxis
{
    // Slices are at most this wide in the normal score, and no wider than the nodes lie apart. By trial on normal totals.
    private const double WidestSlice = 0.25;

    // Each tail beyond this score has a chance of 3e-6, and is one slice.
    private const double Reach = 4.5;

    /// <param name="stride">How far apart neighbouring nodes of this density lie in the product rule.</param>
    /// <param name="scores">The normal scores of its nodes, rising. There are at least two.</param>
    public DensityAxis(int stride, double[] scores)
    {
        Stride = stride;
        Nodes = scores.Length;
        var strata = new Strata(Math.Min(WidestSlice, (scores[^1] - scores[0]) / (scores.Length - 1)), Reach);
        Slices = [.. Enumerable.Range(0, strata.Count).Select(SliceAt)];

        Slice SliceAt(int index)
        {
            double score = Math.Clamp(strata.Scores[index], scores[0], scores[^1]);
            int node = Math.Clamp(Array.FindLastIndex(scores, other => other <= score), 0, scores.Length - 2);
            double gap = scores[node + 1] - scores[node];
            double deviation = score == strata.Scores[index] ? strata.Deviations[index] / gap : 0;
            return new(strata.Chances[index], node, (score - scores[node]) / gap, deviation, strata.Tilts[index]);
        }
    }

    public int Stride { get; }

    public int Nodes { get; }

    public Slice[] Slices { get; }

    /// <summary>Which of this density's nodes an outcome of the product rule has.</summary>
    public int NodeOf(int outcome) => outcome / Stride % Nodes;

    /// <summary>A slice lies this share of the way from a node to the next. Its deviation is a share of that way too.</summary>
    internal readonly record struct Slice(double Chance, int Node, double Share, double Deviation, double Tilt);
}
