namespace Sperl;

/// <summary>Where in its range an <see cref="Anchor"/> lies.</summary>
internal enum AnchorPlace
{
    Low,
    High,
    Zero,

    /// <summary>At a given raw number.</summary>
    Inside,
}

/// <summary>
/// A fixed value for one component of the action. A smooth function never meets a bound or 0 exactly, which is where corner
/// solutions lie and where fixed costs are saved, and it cannot cross a valley to a better peak.
/// </summary>
internal readonly record struct Anchor(int Component, AnchorPlace Place, double Raw = 0)
{
    // An inner anchor stands for another peak. Within this raw distance the smooth action does better by itself. By trial.
    private const double Near = 0.5;

    /// <summary>Its value, or null where the range has no such place or the smooth action, at this raw number, is near it.</summary>
    public double? In(ActionRange range, double raw) =>
        Place switch
        {
            _ when range.Low == range.High => null,
            AnchorPlace.Low when double.IsFinite(range.Low) => range.Low,
            AnchorPlace.High when double.IsFinite(range.High) => range.High,
            AnchorPlace.Zero when range.Low < 0 && range.High > 0 => 0,
            AnchorPlace.Inside when Math.Abs(raw - Raw) > Near => range.ActionOf(Raw),
            _ => null,
        };
}

/// <summary>The policy leaves its smooth action for the anchor in the states where the gate is above 0.</summary>
internal sealed record Jump(Anchor Anchor, SharedFunction Gate);

/// <summary>A <see cref="Jump"/> in a saved policy.</summary>
internal sealed record StoredJump(Anchor Anchor, StoredSharedFunction Gate)
{
    /// <summary>The first format that has them.</summary>
    public const int Format = 3;

    public static StoredJump Of(Jump jump) => new(jump.Anchor, StoredSharedFunction.Of(jump.Gate));

    public static Jump Restore(StoredJump? stored, int horizon, int components) =>
        stored is { Anchor.Component: >= 0 } && stored.Anchor.Component < components
            ? new(stored.Anchor, stored.Gate.Restore(own: null, horizon, outputs: 1))
            : throw new ModelException("One of its jumps belongs to no component of the action.");
}
