namespace Sperl;

/// <summary>How finely each factor of a shock is integrated. By default each is at level 0, its starting rule.</summary>
internal readonly record struct Resolution
{
    /// <summary>How many factors have a level of their own. Any further ones stay at level 0.</summary>
    public const int MostFactors = 7;

    private const int BitsPerLevel = 4;

    private int Levels { get; init; }

    /// <summary>The factor along which the rule is corrected for breaks, if it is a density above level 0.</summary>
    public int Lead { get; init; }

    /// <summary>Whether factors with fixed nodes take their rule of lower order, to show the error of those nodes.</summary>
    public bool IsEmbedded { get; init; }

    public bool IsCoarsest => Levels == 0;

    public int LevelOf(int factor) => factor < MostFactors ? (Levels >> (BitsPerLevel * factor)) & ((1 << BitsPerLevel) - 1) : 0;

    public Resolution Raised(int factor, int by) => this with { Levels = Levels + (by << (BitsPerLevel * factor)) };
}
