namespace Sperl;

/// <summary>What counts as rounding error.</summary>
internal static class Rounding
{
    /// <summary>64 units in the last place: room for sums over many outcomes and periods.</summary>
    public const double Relative = 1.0 / (1L << 46);

    /// <summary>Below this size, a sum may have lost more to underflow than to rounding.</summary>
    public const double Tiny = 1e-300;
}
