namespace Sperl;

/// <summary>How Q drops right next to its peak.</summary>
internal enum Cliff : byte
{
    None,

    /// <summary>By a finite amount, as where a later self's action jumps.</summary>
    Jump,

    /// <summary>To −∞.</summary>
    Forbidden,
}

/// <summary>
/// The best action in an interval. There is no envelope theorem between selves: an error in a later self's action moves an
/// earlier self's Q in first order. Comparing values finds a smooth peak only to the square root of the rounding error, so the
/// search stops well above that noise and takes the vertex of a parabola.
/// </summary>
/// <param name="q">The function to maximise.</param>
/// <param name="surrogate">A cheaper approximation of it for the scan, or null.</param>
/// <param name="scanPoints">How many evenly spaced actions the scan tries.</param>
/// <param name="zooms">Whether a peak may hide several, so that its surroundings are scanned again.</param>
internal sealed class Argmax(Func<double, double> q, Func<double, double>? surrogate, int scanPoints, bool zooms)
{
    private const double GoldenSection = 0.3819660112501051;

    // The search stops once values differ by this share, which is a million times their rounding error.
    private const double ValueTolerance = 1e-10;

    // As a share of the action: a few hundred units in the last place.
    private const double NarrowestBracket = 1e-13;

    // A fall of this share of the value, within the narrowest bracket and on one side only, is a jump of Q. By trial.
    private const double SmallestJump = 1e-7;

    // How far, as a share, an action stays short of a forbidden one, and of a jump, which is located less finely. By trial.
    private const double ForbiddenMargin = 1e-11;
    private const double JumpMargin = 1e-5;

    // The actions in a second scan around a peak, and how much denser a scan becomes if it found nothing allowed. By trial.
    private const int ZoomPoints = 13;
    private const int RetryDensity = 8;

    private double lowest;
    private double highest;

    public Point Try(double action) => new(action, q(action));

    /// <summary>Scans the interval, refines every peak that it sees, and keeps the incumbent unless one beats it.</summary>
    public Point Over(double low, double high, Point incumbent)
    {
        if (low == high)
            return incumbent;
        lowest = low;
        highest = high;
        Point best = Scan(low, high, scanPoints, isZoom: false, incumbent);

        // The allowed actions may lie between two of the scan's.
        return double.IsNegativeInfinity(best.Value) ? Scan(low, high, RetryDensity * scanPoints, isZoom: false, best) : best;
    }

    /// <summary>The best within a radius of the incumbent.</summary>
    public Point Near(double low, double high, double radius, Point incumbent) =>
        Over(Math.Max(low, incumbent.Action - radius), Math.Min(high, incumbent.Action + radius), incumbent);

    /// <summary>Repeats <see cref="Near"/> until the incumbent stays.</summary>
    public Point Climb(double low, double high, double radius, Point incumbent, CancellationToken cancellation)
    {
        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            Point best = Near(low, high, radius, incumbent);
            if (best == incumbent)
                return best;
            incumbent = best;
        }
    }

    /// <summary>The step from the peak to the vertex of the parabola through three points, and how sharply it falls.</summary>
    private static (double Shift, double Curvature) Parabola(Point peak, Point one, Point other)
    {
        double first = one.Action - peak.Action;
        double second = other.Action - peak.Action;
        double firstSlope = (one.Value - peak.Value) / first;
        double curvature = (firstSlope - (other.Value - peak.Value) / second) / (second - first);
        return ((firstSlope + curvature * first) / (2 * curvature), curvature);
    }

    private Point Scan(double low, double high, int points, bool isZoom, Point best)
    {
        var steps = new EvenSteps(low, high, points);
        bool usesSurrogate = surrogate is not null && !isZoom;
        Func<double, double> function = usesSurrogate ? surrogate! : q;
        var middle = new Point(low, function(low));
        Point left = middle;
        for (int i = 0; i < points; i++)
        {
            Point right = i + 1 < points ? new(steps[i + 1], function(steps[i + 1])) : middle;
            if (!right.Beats(middle) && (i == 0 || middle.Beats(left)) && double.IsFinite(middle.Value))
            {
                var (below, peak, above) = usesSurrogate ? Uphill(steps, i) : (left, middle, right);
                bool isAtEnd = below.Action == peak.Action || above.Action == peak.Action;
                best =
                    zooms && !isZoom
                        ? Scan(below.Action, above.Action, isAtEnd ? ZoomPoints / 2 + 1 : ZoomPoints, isZoom: true, best)
                        : Better(best, Refine(below, peak, above));
            }
            left = middle;
            middle = right;
        }
        return best;
    }

    private static Point Better(Point best, Point other) => other.Beats(best) ? other : best;

    /// <summary>Walks from a peak of the surrogate to one of the function itself.</summary>
    private (Point Left, Point Peak, Point Right) Uphill(EvenSteps steps, int index)
    {
        Point left = Try(steps[index - 1]);
        Point peak = Try(steps[index]);
        Point right = Try(steps[index + 1]);
        while (right.Beats(peak))
        {
            index++;
            left = peak;
            peak = right;
            right = Try(steps[index + 1]);
        }
        while (left.Beats(peak))
        {
            index--;
            right = peak;
            peak = left;
            left = Try(steps[index - 1]);
        }
        return (left, peak, right);
    }

    /// <summary>The top of the peak that three points bracket.</summary>
    private Point Refine(Point left, Point peak, Point right)
    {
        if (double.IsNegativeInfinity(peak.Value))
            return peak;
        double size = Math.Max(right.Action - left.Action, Math.Abs(peak.Action));

        // A peak at a bound is most often the bound itself. Trials ever closer to it show whether a higher one lies just inside.
        for (double share = 1e-3; left.Action == peak.Action || right.Action == peak.Action; share *= 1e-3)
        {
            if (share < NarrowestBracket)
                return peak;
            peak = Better(peak, Try(peak.Action + share * (left.Action + right.Action - 2 * peak.Action)));
        }

        double ruledOut = Narrow(ref left, ref peak, ref right, NarrowestBracket * size);
        if (Math.Abs(ruledOut - peak.Action) < 1e3 * NarrowestBracket * size)
            return BackFrom(peak, Math.Sign(peak.Action - ruledOut) * ForbiddenMargin * size, double.PositiveInfinity);
        double fall = peak.Value - Math.Min(left.Value, right.Value);
        double otherFall = peak.Value - Math.Max(left.Value, right.Value);
        if (
            right.Action - left.Action <= NarrowestBracket * size
            && fall > Math.Max(SmallestJump * Math.Abs(peak.Value), 1e3 * otherFall)
        )
        {
            double distance = size * (zooms && double.IsFinite(fall) ? JumpMargin : ForbiddenMargin);
            return BackFrom(peak, left.Value > right.Value ? -distance : distance, fall);
        }

        double vertex = peak.Action + Parabola(peak, left, right).Shift;
        if (!(vertex > left.Action && vertex < right.Action))
            return peak;
        Point top = Try(vertex);
        return peak.Beats(top) ? peak : top;
    }

    /// <summary>Narrows a bracket by Brent's method. Returns the last action that it found to be ruled out, or NaN.</summary>
    private double Narrow(ref Point left, ref Point peak, ref Point right, double narrowest)
    {
        // The second and third best so far, through which the parabola runs.
        Point second = left.Value > right.Value ? left : right;
        Point third = left.Value > right.Value ? right : left;
        double lastStep = double.PositiveInfinity;
        double stepBefore = double.PositiveInfinity;
        double ruledOut = double.NaN;
        while (right.Action - left.Action > narrowest)
        {
            double noise = ValueTolerance * Math.Abs(peak.Value);
            if (peak.Value - Math.Min(left.Value, right.Value) <= noise)
                break;

            var (step, curvature) = Parabola(peak, second, third);
            bool isTrusted = curvature > 0 && Math.Abs(step) < stepBefore / 2;
            double least = Math.Max(Math.Sqrt(0.2 * noise / curvature), narrowest / 4);
            if (Math.Abs(step) < least)
                step = left.Value < right.Value ? -least : least;
            stepBefore = lastStep;
            if (!(isTrusted && peak.Action + step > left.Action && peak.Action + step < right.Action))
            {
                Point farther = right.Action - peak.Action > peak.Action - left.Action ? right : left;
                stepBefore = Math.Abs(farther.Action - peak.Action);
                step = GoldenSection * (farther.Action - peak.Action);
            }
            lastStep = Math.Abs(step);

            Point trial = Try(peak.Action + step);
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
    /// A point just short of a peak at which Q is discontinuous. Selves bunch there, and an action that is interpolated
    /// between theirs must stay on the high side.
    /// </summary>
    private Point BackFrom(Point peak, double step, double fall)
    {
        Point back = Try(Math.Clamp(peak.Action + step, lowest, highest));
        Point safe = peak.Value - back.Value < fall ? back : peak;
        return safe with { Cliff = double.IsFinite(fall) ? Cliff.Jump : Cliff.Forbidden };
    }

    internal readonly record struct Point(double Action, double Value, Cliff Cliff = Cliff.None)
    {
        public bool Beats(Point other) => Value - Rounding.Relative * Math.Abs(Value) > other.Value;
    }

    /// <summary>Evenly spaced actions. An index beyond either end gives that end.</summary>
    private readonly struct EvenSteps(double low, double high, int points)
    {
        private readonly double step = (high - low) / (points - 1);

        public double this[int index] => index >= points - 1 ? high : low + step * Math.Max(index, 0);
    }
}
