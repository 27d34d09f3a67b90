using MathNet.Numerics.Statistics;
using static Sperl.Tuning.Depths;

namespace Sperl;

/// <summary>
/// How far deviations are played before the critic takes over. Each further step costs time and adds noise, but an error in the
/// critic's slope is an error in the action. So some deviations are played further, and the depth doubles if their scores
/// keep differing from the shallow ones by more than chance, and by enough to matter. A young critic is not trusted: deviations
/// begin long, and are cut short only once shallow ones are seen to agree.
/// </summary>
internal sealed class LookAhead(int horizon, bool mayBeShort)
{
    // By span of time, then by block.
    private readonly Sums[] sums = new Sums[Stages * Blocks];
    private int block;
    private int latestIteration = -1;

    // The mean self is halfway through. So up to twice a depth, playing to the end costs little more, and needs no critic.
    private int shallow =
        horizon <= 2 * (mayBeShort ? Short : Long) ? horizon
        : mayBeShort ? Short
        : Long;
    private bool isTrusted;

    public int Depth => IsOnTrial ? Long : shallow;

    /// <summary>The depth without the young critic's extra steps, which take no selves away.</summary>
    public int Shallow => shallow;

    public int CheckDepth => IsOnTrial ? shallow : Math.Min(CheckFactor * shallow, Deepest);

    private bool IsOnTrial => !isTrusted && shallow < Math.Min(horizon, Long);

    /// <summary>Whether these trials are to be played at both depths. Only an iteration's first round of trials can be.</summary>
    public bool BeginsCheck(int iteration)
    {
        bool isFirst = iteration != latestIteration;
        latestIteration = iteration;
        return isFirst && iteration >= FirstCheck && shallow < Math.Min(horizon, Deepest);
    }

    /// <summary>Takes the difference between two trials of one self, at <see cref="Depth"/> and at <see cref="CheckDepth"/>.</summary>
    public void Add(int time, double played, double replayed)
    {
        // Under a true critic, what the further steps add has the mean 0 and is uncorrelated with what came before.
        var (near, added) = IsOnTrial ? (replayed, played - replayed) : (played, replayed - played);
        int span = (int)Math.Min(Stages - 1, (long)time * Stages / (horizon - shallow));
        ref var own = ref sums[span * Blocks + block % Blocks];
        own = new(own.Count + 1, own.Gaps + added, own.Products + added * near, own.Squares + near * near);
    }

    public void Judge(int iteration)
    {
        if (iteration % BlockLength != BlockLength - 1)
            return;
        if (++block >= Blocks && sums.Chunk(Blocks).Any(IsBiased))
        {
            shallow *= 2;
            block = 0;
        }
        isTrusted |= block >= BlocksBeforeTrust;
        for (int at = block % Blocks; at < sums.Length; at += Blocks)
            sums[at] = default;
    }

    public void Serialise(Archive archive)
    {
        archive.Serialise(ref shallow);
        archive.Serialise(ref block);
        archive.Serialise(sums.AsSpan());
        isTrusted = archive.Format == 2 || archive.Value(isTrusted);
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
