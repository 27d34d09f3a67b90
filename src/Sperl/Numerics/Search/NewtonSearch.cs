namespace Sperl;

/// <summary>
/// Finds the peak of a concave function from a good guess, by Newton's method on central differences. A step takes three values,
/// and a fourth at the vertex shows how well the parabola held. One step is usually enough.
/// </summary>
internal static class NewtonSearch
{
    private const int MostSteps = 5;

    // As a share of the action. It balances the bias of the differences against their rounding, each about 1e-10.
    private const double DifferenceStep = 2e-5;

    // A second difference must exceed this share of the value, or it is taken again over a step this many times wider.
    private const double LeastSecondDifference = 2e-13;
    private const double Widening = 16;

    // As a share of the action: how far inside a bound the slope is tested.
    private const double BoundStep = 1e-7;

    /// <summary>The peak. False means that the function is not smooth and strictly concave there, or the guess was poor.</summary>
    /// <param name="q">The function to maximise.</param>
    /// <param name="guess">Where to start. A guess at a bound is tested with two values.</param>
    /// <param name="bounds">The least and the greatest action.</param>
    /// <param name="scale">The size of a typical action.</param>
    /// <param name="tolerance">The error that may be left, as a share of the scale.</param>
    /// <param name="peak">The result.</param>
    public static bool TryFrom<TValue>(
        ref TValue q,
        double guess,
        (double Low, double High) bounds,
        double scale,
        double tolerance,
        out Candidate peak
    )
        where TValue : struct, IActionValue
    {
        var (low, high) = bounds;
        double step = DifferenceStep * scale;
        for (int attempt = 0; attempt < MostSteps && step > 0 && 4 * step < high - low; attempt++)
        {
            if (guess <= low || guess >= high)
            {
                double bound = guess <= low ? low : high;
                peak = new(bound, q.At(bound));
                double inside = q.At(bound + (bound == low ? BoundStep : -BoundStep) * scale);

                // A tie is no evidence, unless a Newton step has led here.
                if (Candidate.Beats(peak.Value, inside) || (attempt > 0 && peak.Value >= inside && double.IsFinite(inside)))
                    return true;
            }

            double centre = double.ClampNative(guess, low + 2 * step, high - 2 * step);
            double below = q.At(centre - step);
            double middle = q.At(centre);
            double above = q.At(centre + step);
            double second = middle - below + (middle - above);
            if (!double.IsFinite(second))
                break;
            if (second <= LeastSecondDifference * Math.Abs(middle))
            {
                step *= Widening;
                guess = centre;
                continue;
            }

            double steps = (above - below) / (2 * second);
            guess = centre + steps * step;
            if (guess <= low || guess >= high)
                continue;

            // The parabola misses the value by the cubic term, and the slope of that term is what moves the peak.
            peak = new(guess, q.At(guess));
            double miss = Math.Abs(peak.Value - middle - second * steps * steps / 2);
            if (miss <= Rounding.Relative * Math.Abs(middle) || 3 * miss * step <= tolerance * scale * second * Math.Abs(steps))
                return true;
        }
        peak = default;
        return false;
    }
}
