namespace Sperl;

/// <summary>How actions are searched for, and values interpolated, on a grid.</summary>
public sealed record GridOptions : SolveOptions
{
    /// <summary>
    /// How many evenly spaced actions are tried before each peak among them is refined. A narrower peak can be missed.
    /// </summary>
    public int ScanPoints
    {
        get;
        init => field = Require.Between(value, 3, 1_000_000, nameof(ScanPoints));
    } = 33;

    /// <summary>
    /// One self in this many along the grid scans its actions. Where two such selves find their action values concave, those
    /// between them start from their neighbours' actions, and try one other. If that shows a second peak, the solve starts again
    /// at 1, where every self scans. By default it rises with the size of the model, from 1 up to 32. Above 7, a model in which
    /// selves agree also checks some points, and solves them only if need be.
    /// </summary>
    public int? ScanInterval
    {
        get;
        init => field = value is { } interval ? Require.AtLeast(interval, 1, nameof(ScanInterval)) : null;
    }

    /// <summary>Interpolates values and actions linearly, not by shape-preserving cubics. It is less accurate.</summary>
    public bool LinearInterpolation { get; init; }

    /// <summary>For a check: by what share of its size a self must want to move its action, to count as deviating.</summary>
    public double Tolerance
    {
        get;
        init => field = Require.NotNegative(value, nameof(Tolerance));
    } = 0.005;

    /// <summary>
    /// λ. Makes the sweep local: each self climbs from its incumbent in steps of at most λ, until nothing that near is better.
    /// </summary>
    public double? LocalRadius
    {
        get;
        init => field = value is { } radius ? Require.Positive(radius, nameof(LocalRadius)) : null;
    }

    /// <summary>
    /// The first incumbent in a <see cref="ContinuousModel"/>, which is kept wherever nothing beats it. By default, the allowed
    /// action nearest to 0.
    /// </summary>
    public IPolicy<Vec, Vec>? InitialPolicy { get; init; }
}
