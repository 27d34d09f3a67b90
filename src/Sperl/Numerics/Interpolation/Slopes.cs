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

    // A limited slope stays within this factor of the gentler secant. Up to 3 keeps a cubic monotone (Fritsch and Carlson).
    private const double SlopeLimit = 2;

    // Keeps differences next to a pole finite.
    private const double LargestDifference = 1e300;

    public static double[] Of(ReadOnlySpan<double> x, ReadOnlySpan<double> values)
    {
        int count = x.Length;
        double[] slopes = new double[count];
        if (count == 1)
            return slopes;
        double[] first = Differences(x, values, 1);
        if (count == 2)
            return [first[0], first[0]];
        double[] second = Differences(x, first, 2);
        double[] third = Differences(x, second, 3);
        double[] fourth = count > 4 ? Differences(x, third, 4) : [0];

        int stencil = Math.Min(5, count);
        for (int i = 0; i < count; i++)
        {
            int start = Math.Clamp(i - 2, 0, count - stencil);
            double least = double.PositiveInfinity;
            double most = double.NegativeInfinity;
            for (int j = start; j + 3 <= start + stencil; j++)
            {
                double parabola = first[j] + second[j] * (2 * x[i] - x[j] - x[j + 1]);
                least = Math.Min(least, parabola);
                most = Math.Max(most, parabola);
            }

            double left = first[Math.Max(i - 1, 0)];
            double right = first[Math.Min(i, count - 2)];
            if (count > 3 && most - least <= Agreement * Math.Max(Math.Abs(left), Math.Abs(right)))
            {
                double a = x[i] - x[start];
                double b = x[i] - x[start + 1];
                double c = x[i] - x[start + 2];
                double d = x[i] - x[start + 3];
                slopes[i] =
                    first[start]
                    + second[start] * (a + b)
                    + third[start] * (a * b + c * (a + b))
                    + fourth[start] * (a * b * (c + d) + c * d * (a + b));
            }
            else if (Math.Sign(left) == Math.Sign(right) && left != 0)
            {
                int j = Math.Clamp(i - 1, 0, count - 3);
                double parabola = first[j] + second[j] * (2 * x[i] - x[j] - x[j + 1]);
                double smaller = Math.Abs(left) < Math.Abs(right) ? left : right;
                slopes[i] = smaller * Math.Clamp(parabola / smaller, 1 / SlopeLimit, SlopeLimit);
            }
        }
        return slopes;
    }

    /// <summary>
    /// Half the second derivative, if the five points from <paramref name="start"/> lie on a parabola, and else 0.
    /// </summary>
    public static double CurvatureIfParabola(ReadOnlySpan<double> x, ReadOnlySpan<double> values, int start)
    {
        if (x.Length < 5)
            return 0;
        x = x.Slice(start, 5);
        double[] second = Differences(x, Differences(x, values.Slice(start, 5), 1), 2);
        return Math.Abs(second[0] - second[1]) + Math.Abs(second[2] - second[1]) < SameCurvature * Math.Abs(second[1])
            ? second[1]
            : 0;
    }

    /// <summary>Newton's divided differences of an order, from those of the order below. Overflow is cut off.</summary>
    private static double[] Differences(ReadOnlySpan<double> x, ReadOnlySpan<double> below, int order)
    {
        double[] result = new double[below.Length - 1];
        for (int i = 0; i < result.Length; i++)
            result[i] = Math.Clamp((below[i + 1] - below[i]) / (x[i + order] - x[i]), -LargestDifference, LargestDifference);
        return result;
    }
}
