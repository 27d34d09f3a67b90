namespace Sperl;

/// <summary>What counts as rounding error.</summary>
internal static class Rounding
{
    /// <summary>64 units in the last place: room for sums over many outcomes and periods.</summary>
    public const double Relative = 1.0 / (1L << 46);

    /// <summary>4 units in the last place: the error of one short sum.</summary>
    public const double OfOneSum = Relative / 16;

    /// <summary>Below this size, a sum may have lost more to underflow than to rounding.</summary>
    public const double Tiny = 1e-300;
}
