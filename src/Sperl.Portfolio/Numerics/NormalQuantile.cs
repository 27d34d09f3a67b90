using System.Runtime.CompilerServices;
using MathNet.Numerics.Distributions;

namespace Sperl.Portfolio;

/// <summary>
/// The standard normal quantile, for simulation. Math.NET's took a third of a short run, so it only fills a table and serves the
/// tails. Interpolation is off by less than 0.00003.
/// </summary>
internal static class NormalQuantile
{
    private const int Intervals = 2048;
    private const int TailIntervals = 48;

    // Keeps the quantile finite. It is the spacing of doubles just below 1.
    private const double Least = 1.0 / (1L << 53);

    private static readonly double[] Table =
    [
        .. Enumerable.Range(0, Intervals + 1).Select(node => Exact((double)node / Intervals)),
    ];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Of(double share)
    {
        double position = share * Intervals;
        int node = (int)position;
        return node is < TailIntervals or >= Intervals - TailIntervals
            ? Exact(share)
            : Table[node] + (position - node) * (Table[node + 1] - Table[node]);
    }

    private static double Exact(double share) => Normal.InvCDF(0, 1, Math.Clamp(share, Least, 1 - Least));
}
