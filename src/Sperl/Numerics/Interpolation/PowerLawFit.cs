using MathNet.Numerics.RootFinding;

namespace Sperl;

/// <summary>Fits a <see cref="PowerTransform"/> to values. Each method returns null unless that makes them much straighter.</summary>
/// <param name="searches">Whether the pole is sought by a root finder, which takes as long as building several splines.</param>
internal sealed class PowerLawFit(bool searches)
{
    // Keeps z^p, and its square, within the range of a double.
    private const double LargestExponent = 300;

    // Four points fix the power law, and a fifth tests it. A sample of 13 is enough to judge one for extrapolation, by trial.
    private const int FewestPoints = 5;
    private const int SamplePoints = 13;

    // Thresholds of Roughness, by trial. Below the first, values are a parabola. Below the second, plain cubics suffice.
    // Above the third, finite differences say nothing of the risk tolerance.
    private const double ParabolaRoughness = 1e-7;
    private const double CubicRoughness = 2e-3;
    private const double UnresolvedRoughness = 0.1;

    // The share of the roughness that a transform may leave to count as useful, and as exact. By trial.
    private const double UsefulShare = 0.25;
    private const double ExactShare = 1e-4;

    // Differences miss an exact law's risk tolerance by about the roughness, and by up to this share through rounding.
    private const double ToleranceNoise = 1e-3;

    // How far toward its pole an approximate and an exact power law are extrapolated, as a share of the first point's distance.
    private const double ApproximateReach = 0.2;
    private const double ExactReach = 1e-30;

    // The pole is sought between these multiples of the first cell and of the whole range, to this accuracy in its logarithm.
    private const double NearestPole = 1e-4;
    private const double FarthestPole = 1e3;
    private const double PoleAccuracy = 1e-11;
    private const int MostSteps = 60;

    // Powers that differ by less than this are equal but for rounding.
    private const double SamePower = 1e-9;

    private static readonly PowerLawFit Thorough = new(searches: true);
    private static readonly PowerLawFit Quick = new(searches: false);

    /// <summary>The fit that an interpolation asks for, if any.</summary>
    public static PowerLawFit? For(Interpolation interpolation) =>
        interpolation switch
        {
            Interpolation.Straightened => Thorough,
            Interpolation.QuicklyStraightened => Quick,
            _ => null,
        };

    /// <summary>A transform for use between the points: one that is exact, or that mends what plain cubics would miss.</summary>
    public PowerTransform? IfNeeded(ReadOnlySpan<double> points, ReadOnlySpan<double> values)
    {
        if (points.Length < FewestPoints)
            return null;
        double roughness = Roughness(points, values);
        return roughness > (searches ? CubicRoughness : UnresolvedRoughness)
            ? Of(points, values)
            : IfExact(points, values, roughness);
    }

    /// <summary>The transform of values that follow a power law. Most others are refused without the work of a fit.</summary>
    public PowerTransform? IfExact(ReadOnlySpan<double> points, ReadOnlySpan<double> values) =>
        points.Length < FewestPoints ? null : IfExact(points, values, Roughness(points, values));

    private PowerTransform? IfExact(ReadOnlySpan<double> points, ReadOnlySpan<double> values, double roughness)
    {
        // Under a power law, the risk tolerance is linear in x.
        int last = points.Length - 3;
        var low = RiskTolerance(points, values, last / 8);
        var middle = RiskTolerance(points, values, (last + 1) / 2);
        var high = RiskTolerance(points, values, last);
        double onLine = low.Value + (high.Value - low.Value) * (middle.X - low.X) / (high.X - low.X);
        double miss = Math.Abs(onLine / middle.Value - 1);
        bool mayBeExact = miss < ToleranceNoise || miss < roughness || roughness > UnresolvedRoughness;
        return mayBeExact && Of(points, values) is { IsExact: true } exact ? exact : null;
    }

    /// <summary>
    /// A transform for use beyond one end. Without a search it is fitted to the half of the points next to that end, whose risk
    /// tolerance gives it directly.
    /// </summary>
    public PowerTransform? ForExtrapolation(ReadOnlySpan<double> points, ReadOnlySpan<double> values, bool isAbove)
    {
        if (searches || points.Length < SamplePoints)
            return Of(points, values);
        Span<double> x = stackalloc double[SamplePoints];
        Span<double> v = stackalloc double[SamplePoints];
        int half = Math.Max(points.Length / 2, SamplePoints);
        for (int i = 0; i < SamplePoints; i++)
        {
            int point = (isAbove ? points.Length - half : 0) + (int)((half - 1L) * i / (SamplePoints - 1));
            (x[i], v[i]) = (points[point], values[point]);
        }
        if (!IsCurvedAndMonotone(x, v))
            return null;

        var low = RiskTolerance(x, v, 0);
        var high = RiskTolerance(x, v, SamplePoints - 3);
        double rise = (high.Value - low.Value) / (high.X - low.X);
        double pole = low.Value / rise - (low.X - x[0]);
        return (rise > 0 ? Tested(x, v, pole, 1 - 1 / rise) : null) ?? Of(x, v);
    }

    /// <summary>The power law through four points that are spread over the range.</summary>
    public PowerTransform? Of(ReadOnlySpan<double> points, ReadOnlySpan<double> values)
    {
        if (!IsCurvedAndMonotone(points, values) || !(searches || points[0] > 0))
            return null;
        int last = points.Length - 1;
        double origin = points[0];
        double[] x = [0, points[last / 3] - origin, points[2 * last / 3] - origin, points[last] - origin];
        double[] v = [values[0], values[last / 3], values[2 * last / 3], values[last]];

        double Power(int first, double distance) =>
            PowerOf(
                Math.Log((x[first + 1] + distance) / (x[first] + distance)),
                Math.Log((x[first + 2] + distance) / (x[first + 1] + distance)),
                Math.Log((v[first + 2] - v[first + 1]) / (v[first + 1] - v[first]))
            );
        double Mismatch(double logDistance) => Power(0, Math.Exp(logDistance)) - Power(1, Math.Exp(logDistance));

        // The distance from the pole to the first point. Most often the pole is at 0.
        double pole = origin;
        if (!(origin > 0 && Math.Abs(Mismatch(Math.Log(origin))) < SamePower))
        {
            if (!searches)
                return null;
            double nearest = Math.Log(NearestPole * (points[1] - origin));
            if (Brent.TryFindRoot(Mismatch, nearest, Math.Log(FarthestPole * x[3]), PoleAccuracy, MostSteps, out double root))
                pole = Math.Exp(root);
        }
        return pole > 0 ? Tested(points, values, pole, Power(0, pole)) : null;
    }

    /// <summary>The law with this power, and its pole this far below the first point, through the values at both ends.</summary>
    private static PowerTransform? Tested(ReadOnlySpan<double> points, ReadOnlySpan<double> values, double pole, double power)
    {
        if (!(pole > 0 && double.IsFinite(pole + power)))
            return null;

        // With a power of exactly 0 or −1, as for log c and −1/c, inverting is much cheaper.
        if (Math.Abs(power - Math.Round(power)) < SamePower)
            power = Math.Round(power);

        // The end at which z^p is smaller is the reference, so that no digits cancel.
        double span = Math.Log((points[^1] - points[0] + pole) / pole);
        PowerTransform transform =
            power < 0
                ? new(values[^1], (values[0] - values[^1]) / PowerTransform.BoxCox(power, -span), power)
                : new(values[0], (values[^1] - values[0]) / PowerTransform.BoxCox(power, span), power);

        double[] straightened = transform.Apply(values);
        double share = Roughness(points, straightened) / Roughness(points, values);
        bool isExact = share < ExactShare;
        return share < UsefulShare
            ? transform with
            {
                IsExact = isExact,
                Floor = straightened[0] * (isExact ? ExactReach : ApproximateReach),
            }
            : null;
    }

    /// <summary>−V′/V″ in the middle of the three points from this one on.</summary>
    private static (double X, double Value) RiskTolerance(ReadOnlySpan<double> x, ReadOnlySpan<double> v, int i)
    {
        double secant = (v[i + 1] - v[i]) / (x[i + 1] - x[i]);
        double curvature = ((v[i + 2] - v[i + 1]) / (x[i + 2] - x[i + 1]) - secant) / (x[i + 2] - x[i]);
        double centre = (x[i] + x[i + 1] + x[i + 2]) / 3;
        return (centre, -(secant + curvature * (2 * centre - x[i] - x[i + 1])) / (2 * curvature));
    }

    private static bool IsCurvedAndMonotone(ReadOnlySpan<double> points, ReadOnlySpan<double> values) =>
        points.Length >= FewestPoints && IsMonotone(values) && !(Roughness(points, values) < ParabolaRoughness);

    /// <summary>The p at which z^p changes in this ratio over two steps of log z. By the secant method.</summary>
    private static double PowerOf(double firstStep, double secondStep, double logRatio)
    {
        double Excess(double power) =>
            Math.Log(PowerTransform.BoxCox(power, secondStep) / PowerTransform.BoxCox(-power, firstStep)) - logRatio;
        double limit = LargestExponent / (firstStep + secondStep);
        double previous = 0;
        double previousExcess = Excess(0);
        double power = -2 * previousExcess / (firstStep + secondStep);
        for (int step = 0; step < MostSteps && Math.Abs(previousExcess) > Rounding.Relative; step++)
        {
            power = Math.Clamp(power, -limit, limit);
            double excess = Excess(power);
            if (excess == previousExcess)
                break;
            double next = power - excess * (power - previous) / (excess - previousExcess);
            previous = power;
            previousExcess = excess;
            power = next;
        }
        return Math.Clamp(power, -limit, limit);
    }

    private static bool IsMonotone(ReadOnlySpan<double> values)
    {
        bool rises = values[1] > values[0];
        for (int i = 1; i < values.Length; i++)
        {
            if (!(rises ? values[i] > values[i - 1] : values[i] < values[i - 1]))
                return false;
        }
        return double.IsFinite(values[^1] - values[0]);
    }

    /// <summary>The mean third difference, relative to the first. It is 0 for a parabola.</summary>
    public static double Roughness(ReadOnlySpan<double> x, ReadOnlySpan<double> v)
    {
        double sum = 0;
        double secant = (v[2] - v[1]) / (x[2] - x[1]);
        double bend = (secant - (v[1] - v[0]) / (x[1] - x[0])) / (x[2] - x[0]);
        for (int i = 3; i < x.Length; i++)
        {
            double nextSecant = (v[i] - v[i - 1]) / (x[i] - x[i - 1]);
            double nextBend = (nextSecant - secant) / (x[i] - x[i - 2]);
            sum += double.MinNative(1, Math.Abs((nextBend - bend) * (x[i] - x[i - 3]) / secant));
            secant = nextSecant;
            bend = nextBend;
        }
        return sum / (x.Length - 3);
    }
}
