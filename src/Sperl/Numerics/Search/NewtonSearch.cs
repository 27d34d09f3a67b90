using System.Runtime.CompilerServices;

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
        double step = StepFor(scale);
        for (int attempt = 0; attempt < MostSteps && Fits(step, bounds); attempt++)
        {
            if (guess <= low || guess >= high)
            {
                var (bound, beside) = BoundTest(guess, bounds, scale);
                peak = new(bound, q.At(bound));
                double inside = q.At(beside);

                // A tie is no evidence, unless a Newton step has led here.
                if (Candidate.Beats(peak.Value, inside) || (attempt > 0 && peak.Value >= inside && double.IsFinite(inside)))
                    return true;
            }

            double centre = Centre(guess, bounds, step);
            var parabola = new Parabola(centre, step, q.At(centre - step), q.At(centre), q.At(centre + step));
            if (!parabola.IsFinite)
                break;
            if (!parabola.IsCurved)
            {
                step *= Widening;
                guess = centre;
                continue;
            }

            guess = parabola.Vertex;
            if (guess <= low || guess >= high)
                continue;
            peak = new(guess, q.At(guess));
            if (parabola.HasFoundPeak(peak.Value, tolerance * scale))
                return true;
        }
        peak = default;
        return false;
    }

    /// <summary>The distance between the three actions of a step, for actions of this size.</summary>
    public static double StepFor(double scale) => DifferenceStep * scale;

    /// <summary>Whether the bounds leave room for such a step.</summary>
    public static bool Fits(double step, (double Low, double High) bounds) => step > 0 && 4 * step < bounds.High - bounds.Low;

    /// <summary>The bound that a guess has reached, and the action just inside that it must beat.</summary>
    public static (double Bound, double Beside) BoundTest(double guess, (double Low, double High) bounds, double scale) =>
        guess <= bounds.Low ? (bounds.Low, bounds.Low + BoundStep * scale) : (bounds.High, bounds.High - BoundStep * scale);

    /// <summary>The middle one of the three actions.</summary>
    public static double Centre(double guess, (double Low, double High) bounds, double step) =>
        double.MinNative(double.MaxNative(guess, bounds.Low + 2 * step), bounds.High - 2 * step);

    /// <summary>One step: the parabola through the values at a centre and a step to either side.</summary>
    internal readonly struct Parabola
    {
        private readonly double step;
        private readonly double middle;
        private readonly double second;
        private readonly double stepsToVertex;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Parabola(double centre, double step, double below, double middle, double above)
        {
            this.step = step;
            this.middle = middle;
            second = middle - below + (middle - above);
            stepsToVertex = (above - below) / (2 * second);
            Vertex = centre + stepsToVertex * step;
        }

        public double Vertex { get; }

        public bool IsFinite => double.IsFinite(second);

        /// <summary>Whether it is concave by more than rounding.</summary>
        public bool IsCurved => second > LeastSecondDifference * Math.Abs(middle);

        /// <summary>Whether the function's value at the vertex shows that its peak lies within this distance.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool HasFoundPeak(double value, double distance)
        {
            // The parabola misses the value by the cubic term, and the slope of that term is what moves the peak.
            double miss = Math.Abs(value - middle - second * stepsToVertex * stepsToVertex / 2);
            return 3 * miss * step <= distance * second * Math.Abs(stepsToVertex) || miss <= Rounding.Relative * Math.Abs(middle);
        }
    }
}
