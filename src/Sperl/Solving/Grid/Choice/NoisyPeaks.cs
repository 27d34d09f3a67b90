namespace Sperl;

/// <summary>Peaks of Q that only rounding has made.</summary>
internal static class NoisyPeaks
{
    // A G that takes a root has noise of a few times the root of the rounding error, 1.5e-8, as a share of the state or the value.
    private const double NoisyShareOfSize = 1e-7;

    // An amount farther than this from another is a choice of its own, however little it gains. By trial.
    private const double NoisyShareOfRange = 2e-3;

    /// <summary>
    /// A best amount, or 0 or a bound in its place if it lies next to that and wins only by noise. A G that takes a root is blind
    /// to the risk of a tiny amount, so such an amount seems to beat the riskless one.
    /// </summary>
    public static Candidate WithoutNoise(
        AmountValues q,
        Candidate best,
        in Vec position,
        (double Low, double High) bounds,
        GridLottery lottery
    )
    {
        if (!q.IsNoisy)
            return best;
        var (low, high) = bounds;
        foreach (double anchor in (ReadOnlySpan<double>)[Math.Clamp(0, low, high), low, high])
        {
            if (anchor == best.Action || Math.Abs(best.Action - anchor) > NoisyShareOfRange * (high - low))
                continue;
            double value = q.At(position, anchor, lottery);
            if (best.Value - value <= NoisyShareOfSize * Math.Max(Math.Abs(best.Value), Math.Abs(position[0])))
                return new(anchor, value);
        }
        return best;
    }
}
