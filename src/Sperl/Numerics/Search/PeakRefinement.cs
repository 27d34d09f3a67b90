namespace Sperl;

/// <summary>
/// Finds the top of a peak that three actions bracket, by Brent's method. There is no envelope theorem between selves: an error
/// in a later self's action moves an earlier self's Q in first order. Comparing values finds a smooth peak only to the square
/// root of the rounding error, so the search stops well above that noise and takes the vertex of a parabola.
/// </summary>
/// <param name="low">The least action.</param>
/// <param name="high">The greatest.</param>
/// <param name="jumpsAreLocated">Whether Q may jump at places that are themselves known only from a bisection.</param>
internal readonly struct PeakRefinement(double low, double high, bool jumpsAreLocated)
{
    private const double GoldenSection = 0.3819660112501051;

    // The search stops once values differ by this share, which is a million times their rounding error.
    private const double ValueTolerance = 1e-10;

    // As a share of the action: a few hundred units in the last place.
    private const double NarrowestBracket = 1e-13;

    // The ratio between distances, or between falls, that count as being of different orders. By trial.
    private const double OrdersApart = 1e3;

    // A fall of this share of the value, within the narrowest bracket and on one side only, is a jump of Q. By trial.
    private const double SmallestJump = 1e-7;

    // How far, as a share, an action stays short of a forbidden one, and of a jump, which is located less finely. By trial.
    private const double ForbiddenMargin = 1e-11;
    private const double JumpMargin = 1e-5;

    /// <summary>The top. At a bound, the peak is also the left or the right of the three.</summary>
    public Candidate Top<TValue>(ref TValue q, Candidate left, Candidate peak, Candidate right)
        where TValue : struct, IActionValue
    {
        if (double.IsNegativeInfinity(peak.Value))
            return peak;
        double size = Math.Max(right.Action - left.Action, Math.Abs(peak.Action));

        // A peak at a bound is most often the bound itself. Trials ever closer to it show whether a higher one lies just inside.
        for (double share = 1 / OrdersApart; left.Action == peak.Action || right.Action == peak.Action; share /= OrdersApart)
        {
            if (share < NarrowestBracket)
                return peak;
            peak = peak.OrBetter(Try(ref q, peak.Action + share * (left.Action + right.Action - 2 * peak.Action)));
        }

        double narrowest = NarrowestBracket * size;
        double ruledOut = Narrow(ref q, ref left, ref peak, ref right, narrowest);
        if (Math.Abs(ruledOut - peak.Action) < OrdersApart * narrowest)
            return BackFrom(ref q, peak, Math.Sign(peak.Action - ruledOut) * ForbiddenMargin * size, double.PositiveInfinity);

        double fall = peak.Value - Math.Min(left.Value, right.Value);
        double otherFall = peak.Value - Math.Max(left.Value, right.Value);
        bool fallsOnOneSide = fall > Math.Max(SmallestJump * Math.Abs(peak.Value), OrdersApart * otherFall);
        if (right.Action - left.Action <= narrowest && fallsOnOneSide)
        {
            double distance = size * (jumpsAreLocated && double.IsFinite(fall) ? JumpMargin : ForbiddenMargin);
            return BackFrom(ref q, peak, left.Value > right.Value ? -distance : distance, fall);
        }

        double vertex = peak.Action + Parabola(peak, left, right).Shift;
        return vertex > left.Action && vertex < right.Action ? Try(ref q, vertex).OrBetter(peak) : peak;
    }

    private static Candidate Try<TValue>(ref TValue q, double action)
        where TValue : struct, IActionValue => new(action, q.At(action));

    /// <summary>The step from the peak to the vertex of the parabola through three points, and how sharply it falls.</summary>
    private static (double Shift, double Curvature) Parabola(Candidate peak, Candidate one, Candidate other)
    {
        double first = one.Action - peak.Action;
        double second = other.Action - peak.Action;
        double firstSlope = (one.Value - peak.Value) / first;
        double curvature = (firstSlope - (other.Value - peak.Value) / second) / (second - first);
        return ((firstSlope + curvature * first) / (2 * curvature), curvature);
    }

    /// <summary>Narrows a bracket. Returns the last action that it found to be ruled out, or NaN.</summary>
    private static double Narrow<TValue>(
        ref TValue q,
        ref Candidate left,
        ref Candidate peak,
        ref Candidate right,
        double narrowest
    )
        where TValue : struct, IActionValue
    {
        // The second and third best so far, through which the parabola runs.
        Candidate second = left.Value > right.Value ? left : right;
        Candidate third = left.Value > right.Value ? right : left;
        double lastStep = double.PositiveInfinity;
        double stepBefore = double.PositiveInfinity;
        double ruledOut = double.NaN;
        while (right.Action - left.Action > narrowest)
        {
            double tolerance = ValueTolerance * Math.Abs(peak.Value);
            if (peak.Value - Math.Min(left.Value, right.Value) <= tolerance)
                break;

            // The shortest step loses a fifth of the tolerance, so that two of them end the search.
            var (step, curvature) = Parabola(peak, second, third);
            bool isTrusted = curvature > 0 && Math.Abs(step) < stepBefore / 2;
            double least = Math.Max(Math.Sqrt(tolerance / 5 / curvature), narrowest / 4);
            if (Math.Abs(step) < least)
                step = left.Value < right.Value ? -least : least;
            stepBefore = lastStep;
            if (!(isTrusted && peak.Action + step > left.Action && peak.Action + step < right.Action))
            {
                Candidate farther = right.Action - peak.Action > peak.Action - left.Action ? right : left;
                stepBefore = Math.Abs(farther.Action - peak.Action);
                step = GoldenSection * (farther.Action - peak.Action);
            }
            lastStep = Math.Abs(step);

            Candidate trial = Try(ref q, peak.Action + step);
            if (trial.Action == peak.Action)
                break;
            if (double.IsNegativeInfinity(trial.Value))
                ruledOut = trial.Action;

            // The better of the two is the peak, and the other an end of the bracket.
            if (trial.Value > peak.Value)
                (peak, trial) = (trial, peak);
            if (trial.Action > peak.Action)
                right = trial;
            else
                left = trial;
            if (trial.Value > second.Value)
            {
                third = second;
                second = trial;
            }
            else if (trial.Value > third.Value)
            {
                third = trial;
            }
        }
        return ruledOut;
    }

    /// <summary>
    /// A point just short of a peak at which Q is discontinuous. Selves bunch there, and an action that is interpolated between
    /// theirs must stay on the high side.
    /// </summary>
    private Candidate BackFrom<TValue>(ref TValue q, Candidate peak, double step, double fall)
        where TValue : struct, IActionValue
    {
        Candidate back = Try(ref q, Math.Clamp(peak.Action + step, low, high));
        Candidate safe = peak.Value - back.Value < fall ? back : peak;
        return safe with { Cliff = double.IsFinite(fall) ? Cliff.Jump : Cliff.Forbidden };
    }
}
