namespace Sperl;

/// <summary>
/// Maps any number to an action strictly within its bounds, where a reward such as log c is finite. With two bounds the number is
/// the logit of the action's share of the range; with one, the distance from it is a softplus.
/// </summary>
/// <param name="Low">The least action, perhaps −∞.</param>
/// <param name="High">The greatest, perhaps ∞.</param>
/// <param name="Unit">The size of a typical action, if a side is free.</param>
internal readonly record struct ActionRange(double Low, double High, double Unit)
{
    /// <summary>Beyond this an action is within a billionth of its bound.</summary>
    private const double Saturated = 21;

    // Beyond this the softplus equals its argument to 14 digits.
    private const double Linear = 30;

    // The inverse keeps this far from a bound, where the raw number would be infinite.
    private const double LeastShare = 0.001;

    public bool IsBounded => double.IsFinite(Low) && double.IsFinite(High);

    public bool IsFree => double.IsInfinity(Low) && double.IsInfinity(High);

    public static (Vec Low, Vec High) Checked((Vec Low, Vec High) bounds, int time, Vec state)
    {
        var (low, high) = bounds;
        bool sound = low.Length > 0 && low.Length == high.Length;
        for (int i = 0; sound && i < low.Length; i++)
            sound = low[i] <= high[i] && low[i] < double.PositiveInfinity && high[i] > double.NegativeInfinity;
        return sound
            ? bounds
            : throw new ModelException($"At time {time} in state {state}, no action lies between the bounds {low} and {high}.");
    }

    /// <summary>The nearest number at which the action still responds.</summary>
    public double Limit(double raw) =>
        IsFree ? raw
        : IsBounded ? Math.Clamp(raw, -Saturated, Saturated)
        : Math.Max(raw, -Saturated);

    public double ActionOf(double raw)
    {
        if (IsFree)
            return Unit * raw;
        raw = Limit(raw);
        if (IsBounded)
            return Math.Clamp(Low + (High - Low) / (1 + Math.Exp(-raw)), Low, High);
        double distance = Unit * (raw > Linear ? raw : Math.Log(1 + Math.Exp(raw)));
        return double.IsFinite(Low) ? Low + distance : High - distance;
    }

    /// <summary>The inverse of <see cref="ActionOf"/>, for actions a thousandth or more from their bounds.</summary>
    public double RawOf(double action)
    {
        if (IsFree)
            return action / Unit;
        if (IsBounded)
        {
            double share = Math.Clamp(Share(action), LeastShare, 1 - LeastShare);
            return Math.Log(share / (1 - share));
        }
        double distance = Math.Max(LeastShare, Share(action));
        return distance > Linear ? distance : Math.Log(Math.Exp(distance) - 1);
    }

    /// <summary>
    /// The action without its unit: a share of the range, a distance from the one bound, or a multiple of the unit.
    /// </summary>
    public double Share(double action) =>
        IsFree ? action / Unit
        : IsBounded ? (High > Low ? (action - Low) / (High - Low) : 0.5)
        : (double.IsFinite(Low) ? action - Low : High - action) / Unit;
}
