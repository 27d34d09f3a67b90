using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// A bound on the rounding error in an action's value. It is relative, so that the unit of the payoffs changes no choice, and
/// it is each action's own, so that a huge penalty on one action does not blur the others.
/// </summary>
/// <param name="Weight">What a unit of raw reward is worth, at most, to the self that compares.</param>
/// <param name="Floor">The model's smallest payoff, if signs are mixed. It covers later rewards that cancel, as in 0.1 + 0.2 − 0.3.</param>
/// <param name="LargestGross">No action's gross size is above this.</param>
internal readonly record struct Rounding(double Weight, double Floor, double LargestGross)
{
    /// <summary>64 units in the last place: room for sums over many outcomes and periods.</summary>
    public const double Relative = 1.0 / (1L << 46);

    /// <summary>The error in a value that was summed from terms of this gross size.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Of(double value, double gross) => Relative * (Math.Abs(value) + Weight * (Math.Abs(gross) + Floor));
}
