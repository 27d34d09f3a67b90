using System.Numerics;
using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// Slopes for cubic Hermite interpolation that keeps the data's shape. Where the parabolas through neighbouring points agree,
/// a slope is that of the quartic through five points. Where they do not, as at a kink or near a pole, it is limited after
/// Fritsch and Carlson, so that the cubic cannot overshoot.
/// </summary>
internal static class Slopes
{
    /// <summary>How far parabolas may differ, relative to the data's own change, and still count as one smooth curve.</summary>
    /// <remarks>By trial.</remarks>
    public const double Agreement = 0.2;

    /// <summary>Second differences that agree to this share are those of one parabola. It leaves room for rounding.</summary>
    public const double SameCurvature = 1e-5;

    private const int Stencil = 5;

    // A limited slope stays within this factor of the gentler secant. Up to 3 keeps a cubic monotone (Fritsch and Carlson).
    private const double SlopeLimit = 2;

    // Keeps differences next to a pole finite.
    private const double LargestDifference = 1e300;

    public static void Of(ReadOnlySpan<double> x, ReadOnlySpan<double> values, Span<double> slopes)
    {
        int count = x.Length;
        using var scratch = new Borrowed(4 * count);
        ReadOnlySpan<double> first = Differences(x, values, 1, scratch.Span);
        if (count <= 2)
        {
            slopes.Fill(count == 1 ? 0 : first[0]);
            return;
        }
        ReadOnlySpan<double> second = Differences(x, first, 2, scratch.Span[count..]);
        ReadOnlySpan<double> third = Differences(x, second, 3, scratch.Span[(2 * count)..]);
        ReadOnlySpan<double> fourth = count > 4 ? Differences(x, third, 4, scratch.Span[(3 * count)..]) : [0];

        // Most points lie in the middle of their stencil, and are done a vector at a time.
        slopes.Fill(double.NaN);
        if (count - Stencil + 1 >= Lanes.Count)
            Centred(x, first, second, third, fourth, slopes);
        for (int i = 0; i < slopes.Length; i++)
        {
            if (double.IsNaN(slopes[i]))
                slopes[i] = At(i, x, first, second, third, fourth);
        }
    }

    private static double At(
        int i,
        ReadOnlySpan<double> x,
        ReadOnlySpan<double> first,
        ReadOnlySpan<double> second,
        ReadOnlySpan<double> third,
        ReadOnlySpan<double> fourth
    )
    {
        int count = x.Length;
        int start = Math.Min(Math.Max(i - 2, 0), count - Math.Min(Stencil, count));
        double left = first[Math.Max(i - 1, 0)];
        double right = first[Math.Min(i, count - 2)];
        if (count > 3)
        {
            double a = x[i] - x[start];
            double b = x[i] - x[start + 1];
            double c = x[i] - x[start + 2];
            double d = x[i] - x[start + 3];

            // The slopes at this point of the parabolas within the stencil.
            double lower = first[start] + second[start] * (a + b);
            double middle = first[start + 1] + second[start + 1] * (b + c);
            double upper = count > 4 ? first[start + 2] + second[start + 2] * (c + d) : middle;
            double most = double.MaxNative(lower, double.MaxNative(middle, upper));
            double least = double.MinNative(lower, double.MinNative(middle, upper));
            if (most - least <= Agreement * double.MaxNative(Math.Abs(left), Math.Abs(right)))
                return lower + third[start] * (a * b + c * (a + b)) + fourth[start] * (a * b * (c + d) + c * d * (a + b));
        }
        int j = Math.Clamp(i - 1, 0, count - 3);
        return Limited(first[j] + second[j] * (2 * x[i] - x[j] - x[j + 1]), left, right);
    }

    /// <summary>The same for all but the two points at either end, or NaN where a slope must be limited.</summary>
    [MethodImpl(Compile.Kernel)]
    private static void Centred(Lanes x, Lanes first, Lanes second, Lanes third, Lanes fourth, Span<double> slopes)
    {
        Lanes results = slopes;
        int stencils = slopes.Length - Stencil + 1;
        for (int next = 0; next < stencils; next += Lanes.Count)
        {
            int start = Math.Min(next, stencils - Lanes.Count);
            Vector<double> a = x[start + 2] - x[start];
            Vector<double> b = x[start + 2] - x[start + 1];
            Vector<double> d = x[start + 2] - x[start + 3];
            Vector<double> left = first[start + 1];
            Vector<double> right = first[start + 2];
            Vector<double> lower = first[start] + second[start] * (a + b);
            Vector<double> middle = left + second[start + 1] * b;
            Vector<double> upper = right + second[start + 2] * d;
            Vector<double> most = Vector.MaxNative(lower, Vector.MaxNative(middle, upper));
            Vector<double> least = Vector.MinNative(lower, Vector.MinNative(middle, upper));
            var agree = Vector.LessThanOrEqual<double>(
                most - least,
                Agreement * Vector.MaxNative(Vector.Abs(left), Vector.Abs(right))
            );
            Vector<double> quartic = lower + third[start] * (a * b) + fourth[start] * (a * b * d);
            results[start + 2] = Vector.ConditionalSelect(agree, quartic, Vector.Create(double.NaN));
        }
    }

    /// <summary>Half the second derivative, if the five points at one end lie on a parabola, and else 0.</summary>
    public static double CurvatureIfParabola(ReadOnlySpan<double> x, ReadOnlySpan<double> values, bool atStart)
    {
        if (x.Length < Stencil)
            return 0;
        Range end = atStart ? ..Stencil : ^Stencil..;
        ReadOnlySpan<double> first = Differences(x[end], values[end], 1, stackalloc double[Stencil]);
        ReadOnlySpan<double> second = Differences(x[end], first, 2, stackalloc double[Stencil]);
        double spread = Math.Abs(second[0] - second[1]) + Math.Abs(second[2] - second[1]);
        return spread < SameCurvature * Math.Abs(second[1]) ? second[1] : 0;
    }

    private static double Limited(double slope, double leftSecant, double rightSecant)
    {
        if (Math.Sign(leftSecant) != Math.Sign(rightSecant) || leftSecant == 0)
            return 0;
        double gentler = Math.Abs(leftSecant) < Math.Abs(rightSecant) ? leftSecant : rightSecant;
        return gentler * Math.Clamp(slope / gentler, 1 / SlopeLimit, SlopeLimit);
    }

    /// <summary>Newton's divided differences of an order, from those of the order below. Overflow is cut off.</summary>
    [MethodImpl(Compile.Kernel)]
    private static Span<double> Differences(ReadOnlySpan<double> x, ReadOnlySpan<double> below, int order, Span<double> room)
    {
        Span<double> result = room[..(below.Length - 1)];
        Lanes places = x;
        Lanes numbers = below;
        Lanes results = result;
        var largest = Vector.Create(LargestDifference);
        int i = 0;
        for (; i + Lanes.Count <= result.Length; i += Lanes.Count)
            results[i] = Vector.ClampNative((numbers[i + 1] - numbers[i]) / (places[i + order] - places[i]), -largest, largest);
        for (; i < result.Length; i++)
            result[i] = Math.Clamp((below[i + 1] - below[i]) / (x[i + order] - x[i]), -LargestDifference, LargestDifference);
        return result;
    }
}
