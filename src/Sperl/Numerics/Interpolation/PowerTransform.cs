using System.Runtime.CompilerServices;
using MathNet.Numerics.RootFinding;

namespace Sperl;

/// <summary>
/// The inverse of a HARA utility, fitted to a value function. It turns A + B·(x − c)^p, and A + B·log(x − c), into a straight
/// line, so that such values are interpolated and extrapolated exactly, even next to their pole.
/// </summary>
internal sealed class PowerTransform
{
    // Keeps z^p, and its square, within the range of a double.
    private const double LargestExponent = 300;

    // Four points fix the power law, and a fifth tests it.
    private const int FewestPoints = 5;

    // Enough to judge a power law for extrapolation. By trial.
    private const int SamplePoints = 25;

    // Thresholds of Roughness, by trial. Below the first, values are a parabola. Below the second, plain cubics suffice.
    private const double ParabolaRoughness = 1e-7;
    private const double CubicRoughness = 2e-3;

    // The share of the roughness that a transform may leave to count as useful, and as exact. By trial.
    private const double UsefulShare = 0.25;
    private const double ExactShare = 1e-4;

    // How far toward its pole an approximate and an exact power law are extrapolated, as a share of the first point's distance.
    private const double ApproximateReach = 0.2;
    private const double ExactReach = 1e-30;

    // Powers that differ by less than this are equal but for rounding.
    private const double SamePower = 1e-9;

    // Below this, six terms of the series of (e^y − 1) / y are exact to rounding.
    private const double SeriesLimit = 0.01;

    // A transformed value y stands for reference + slope · (y^power − 1) / power.
    private readonly double reference;
    private readonly double slope;
    private readonly double power;

    // Below this y the power law is not trusted, and its tangent takes over.
    private double floor;
    private bool hasPole;

    private PowerTransform(double reference, double slope, double power)
    {
        this.reference = reference;
        this.slope = slope;
        this.power = power;
    }

    /// <summary>Whether the values follow the power law all but exactly.</summary>
    public bool IsExact { get; private set; }

    /// <summary>A transform for use between the points: one that is exact, or that mends what plain cubics would miss.</summary>
    public static PowerTransform? FitIfNeeded(ReadOnlySpan<double> points, ReadOnlySpan<double> values)
    {
        if (points.Length < FewestPoints)
            return null;
        if (Roughness(points, values) > CubicRoughness)
            return Fit(points, values);
        return LooksLikePowerLaw(points, values) && Fit(points, values) is { IsExact: true } exact ? exact : null;
    }

    /// <summary>As <see cref="Fit"/>, on a few dozen of the points.</summary>
    public static PowerTransform? FitToSample(ReadOnlySpan<double> points, ReadOnlySpan<double> values)
    {
        if (points.Length <= 2 * SamplePoints)
            return Fit(points, values);
        Span<double> x = stackalloc double[SamplePoints];
        Span<double> v = stackalloc double[SamplePoints];
        for (int i = 0; i < SamplePoints; i++)
        {
            int point = (int)((points.Length - 1L) * i / (SamplePoints - 1));
            x[i] = points[point];
            v[i] = values[point];
        }
        return Fit(x, v);
    }

    /// <summary>A transform that makes these values much straighter, or null.</summary>
    public static PowerTransform? Fit(ReadOnlySpan<double> points, ReadOnlySpan<double> values)
    {
        if (points.Length < FewestPoints || !IsMonotone(values))
            return null;
        double plain = Roughness(points, values);
        if (plain < ParabolaRoughness || Through(points, values) is not { } transform)
            return null;

        double[] straightened = transform.Apply(values);
        double rest = Roughness(points, straightened);
        if (!(rest < UsefulShare * plain))
            return null;

        bool isExact = rest < ExactShare * plain;
        transform.IsExact = isExact;
        transform.floor = straightened[0] * (isExact ? ExactReach : ApproximateReach);
        transform.hasPole = isExact && transform.slope > 0 && transform.power < 1e-6;
        return transform;
    }

    /// <summary>The straightened value. It is NaN for a value that the power law never takes.</summary>
    public double Apply(double value)
    {
        double rise = (value - reference) / slope;
        double grown = 1 + power * rise;
        if (power == -1)
            return grown > 0 ? 1 / grown : double.NaN;

        // Kahan's form of log(1 + x), which keeps its digits as the power nears 0.
        return Math.Exp(grown == 1 ? rise : Math.Log(grown) * rise / (grown - 1));
    }

    public double[] Apply(ReadOnlySpan<double> values)
    {
        double[] straightened = new double[values.Length];
        for (int i = 0; i < values.Length; i++)
            straightened[i] = Apply(values[i]);
        return straightened;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Invert(double straight) =>
        !(straight >= floor) ? BelowFloor(straight)
        : power == -1 ? reference + slope * (1 - 1 / straight)
        : reference + slope * BoxCox(power, Math.Log(straight));

    /// <summary>The derivative of <see cref="Invert"/>.</summary>
    public double SlopeAt(double straight) => slope * Math.Pow(straight, power - 1);

    private double BelowFloor(double straight) =>
        hasPole ? double.NegativeInfinity : Invert(floor) + SlopeAt(floor) * (straight - floor);

    /// <summary>(z^p − 1) / p, from log z.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double BoxCox(double power, double log)
    {
        double y = power * log;
        return Math.Abs(y) > SeriesLimit
            ? (Math.Exp(y) - 1) / power
            : log * (1 + y * (1 / 2.0 + y * (1 / 6.0 + y * (1 / 24.0 + y * (1 / 120.0 + y * (1 / 720.0))))));
    }

    /// <summary>A quick test on a fine grid: under a power law, the risk tolerance −V′/V″ is linear in x.</summary>
    private static bool LooksLikePowerLaw(ReadOnlySpan<double> x, ReadOnlySpan<double> v)
    {
        static (double X, double Tolerance) Near(int i, ReadOnlySpan<double> x, ReadOnlySpan<double> v)
        {
            double secant = (v[i + 1] - v[i]) / (x[i + 1] - x[i]);
            double curvature = ((v[i + 2] - v[i + 1]) / (x[i + 2] - x[i + 1]) - secant) / (x[i + 2] - x[i]);
            double centre = (x[i] + x[i + 1] + x[i + 2]) / 3;
            return (centre, -(secant + curvature * (2 * centre - x[i] - x[i + 1])) / (2 * curvature));
        }
        int last = x.Length - 3;
        var (low, middle, high) = (Near(last / 8, x, v), Near((last + 1) / 2, x, v), Near(last, x, v));
        double onLine = low.Tolerance + (high.Tolerance - low.Tolerance) * (middle.X - low.X) / (high.X - low.X);
        return Math.Abs(onLine / middle.Tolerance - 1) < CubicRoughness;
    }

    /// <summary>The power law through four points that are spread over the range.</summary>
    private static PowerTransform? Through(ReadOnlySpan<double> points, ReadOnlySpan<double> values)
    {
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
            double nearest = Math.Log(1e-4 * (points[1] - origin));
            if (Brent.TryFindRoot(Mismatch, nearest, Math.Log(1e3 * x[3]), 1e-11, 60, out double root))
                pole = Math.Exp(root);
        }
        double power = pole > 0 ? Power(0, pole) : double.NaN;
        if (!double.IsFinite(power))
            return null;

        // With a power of exactly 0 or −1, as for log c and −1/c, inverting is much cheaper.
        if (Math.Abs(power - Math.Round(power)) < SamePower)
            power = Math.Round(power);

        // The end at which z^p is smaller is the reference, so that no digits cancel.
        double span = Math.Log((x[3] + pole) / pole);
        return power < 0
            ? new(v[3], (v[0] - v[3]) / BoxCox(power, -span), power)
            : new(v[0], (v[3] - v[0]) / BoxCox(power, span), power);
    }

    /// <summary>The p at which z^p changes in this ratio over two steps of log z. By the secant method.</summary>
    private static double PowerOf(double firstStep, double secondStep, double logRatio)
    {
        double Excess(double power) => Math.Log(BoxCox(power, secondStep) / BoxCox(-power, firstStep)) - logRatio;
        double limit = LargestExponent / (firstStep + secondStep);
        double previous = 0;
        double previousExcess = Excess(0);
        double power = -2 * previousExcess / (firstStep + secondStep);
        for (int step = 0; step < 30 && Math.Abs(previousExcess) > 1e-14; step++)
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
