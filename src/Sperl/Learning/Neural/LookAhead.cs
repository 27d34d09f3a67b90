using MathNet.Numerics.Statistics;
using static Sperl.Tuning.Depths;

namespace Sperl;

/// <summary>
/// How far deviations are played before the critic takes over. Each further step costs time and adds noise, but an error in the
/// critic's slope is an error in the action. So some deviations are played further, and the depth doubles if their scores
/// keep differing from the shallow ones by more than chance, and by enough to matter.
/// </summary>
internal sealed class LookAhead(int horizon, int firstDepth)
{
    // By stage of the horizon, then by block.
    private readonly Sums[] sums = new Sums[Stages * Blocks];
    private int block;

    public int Depth { get; private set; } = firstDepth;

    public int CheckDepth => Math.Min(4 * Depth, Deepest);

    public bool IsChecking(int iteration) => iteration >= FirstCheck && Depth < Math.Min(horizon, Deepest);

    /// <summary>Takes the difference between two trials of one self, at both depths.</summary>
    public void Add(int time, double shallow, double deep)
    {
        // Under a true critic, what the further steps add has the mean 0 and is uncorrelated with what came before.
        int stage = (int)Math.Min(Stages - 1, (long)time * Stages / (horizon - Depth));
        ref var own = ref sums[stage * Blocks + block % Blocks];
        own = new(
            own.Count + 1,
            own.Gaps + deep - shallow,
            own.Products + (deep - shallow) * shallow,
            own.Squares + shallow * shallow
        );
    }

    public void Judge(int iteration)
    {
        if (iteration % BlockLength != BlockLength - 1)
            return;
        if (++block >= Blocks && sums.Chunk(Blocks).Any(IsBiased))
        {
            Depth *= 2;
            block = 0;
        }
        for (int at = block % Blocks; at < sums.Length; at += Blocks)
            sums[at] = default;
    }

    public void Serialise(Archive archive)
    {
        Depth = archive.Value(Depth);
        archive.Serialise(ref block);
        archive.Serialise(sums.AsSpan());
    }

    private static bool IsBiased(Sums[] blocks)
    {
        double squares = blocks.Average(sum => sum.Squares);
        double count = blocks.Average(sum => sum.Count);
        return StandsOut([.. blocks.Select(sum => sum.Gaps)], Math.Sqrt(count * squares))
            || StandsOut([.. blocks.Select(sum => sum.Products)], squares);
    }

    private static bool StandsOut(double[] samples, double size)
    {
        double error = samples.StandardDeviation() / Math.Sqrt(samples.Length);
        return Math.Abs(samples.Mean()) > Math.Max(Significant * error, Material * size);
    }

    private readonly record struct Sums(double Count, double Gaps, double Products, double Squares);
}
