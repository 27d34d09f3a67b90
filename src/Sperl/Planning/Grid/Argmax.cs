namespace Sperl;

/// <summary>
/// The best action in an interval. There is no envelope theorem between selves: an error in a later self's action moves an
/// earlier self's Q in first order. Comparing values finds a smooth peak only to the square root of the rounding error, so the
/// search stops well above that noise and takes the vertex of a parabola.
/// </summary>
internal static class Argmax
{
    private const double GoldenShare = 0.3819660112501051,
        ClearOfNoise = 1e-11,
        NarrowestBracket = 1e-13;

    /// <summary>Scans the interval, refines every peak that it sees, and keeps the incumbent unless one beats it.</summary>
    public static Point Over(Func<double, double> q, double low, double high, int scanPoints, Point incumbent)
    {
        if (low == high)
            return incumbent;
        Point At(int i) => Try(q, i == scanPoints - 1 ? high : low + (high - low) * i / (scanPoints - 1));
        Point best = incumbent,
            middle = At(0),
            left = middle;
        for (int i = 0; i < scanPoints; i++)
        {
            Point right = i + 1 < scanPoints ? At(i + 1) : middle;
            if (
                (i == 0 || middle.Beats(left))
                && !right.Beats(middle)
                && Refine(q, left, middle, right) is var peak
                && peak.Beats(best)
            )
            {
                best = peak;
            }

            (left, middle) = (middle, right);
        }
        return best;
    }

    /// <summary>Repeats <see cref="Over"/> within a radius of the incumbent, until it stays.</summary>
    public static Point Climb(Func<double, double> q, double low, double high, double radius, int scanPoints, Point incumbent)
    {
        while (true)
        {
            var best = Over(
                q,
                Math.Max(low, incumbent.Action - radius),
                Math.Min(high, incumbent.Action + radius),
                scanPoints,
                incumbent
            );
            if (best == incumbent)
                return best;
            incumbent = best;
        }
    }

    public static Point Try(Func<double, double> q, double action) => new(action, q(action));

    private static Point Refine(Func<double, double> q, Point left, Point peak, Point right)
    {
        double narrowest = NarrowestBracket * Math.Max(right.Action - left.Action, Math.Abs(peak.Action));
        if (double.IsNegativeInfinity(peak.Value))
            return peak;

        // At a bound, most often the bound itself is the answer. Looks ever closer to it show whether a peak lies just inside.
        for (double share = 1e-3; left == peak || right == peak; share *= 1e-3)
        {
            if (share < NarrowestBracket)
                return peak;
            if (Try(q, peak.Action + share * (left.Action + right.Action - 2 * peak.Action)) is var inside && inside.Beats(peak))
                peak = inside;
        }

        while (
            right.Action - left.Action > narrowest
            && peak.Value - Math.Min(left.Value, right.Value) > ClearOfNoise * Math.Abs(peak.Value)
        )
        {
            bool toRight = right.Action - peak.Action > peak.Action - left.Action;
            var trial = Try(q, peak.Action + GoldenShare * ((toRight ? right : left).Action - peak.Action));
            (left, peak, right) = (toRight, trial.Value > peak.Value) switch
            {
                (true, true) => (peak, trial, right),
                (true, false) => (left, peak, trial),
                (false, true) => (left, trial, peak),
                (false, false) => (trial, peak, right),
            };
        }

        double back = peak.Action - left.Action,
            ahead = right.Action - peak.Action;
        double leftDrop = peak.Value - left.Value,
            rightDrop = peak.Value - right.Value;
        double shift = (ahead * ahead * leftDrop - back * back * rightDrop) / (2 * (ahead * leftDrop + back * rightDrop));
        return shift > -back && shift < ahead && Try(q, peak.Action + shift) is var vertex && !peak.Beats(vertex) ? vertex : peak;
    }

    internal readonly record struct Point(double Action, double Value)
    {
        public bool Beats(Point other) => Value - Rounding.Relative * Math.Abs(Value) > other.Value;
    }
}
