using System.Runtime.CompilerServices;
using MathNet.Numerics.Interpolation;

namespace Sperl.Portfolio;

/// <summary>The mean and variance of what risky assets add to terminal wealth, from one time and state on.</summary>
internal readonly record struct Outlook(double Gain, double Variance);

/// <summary>One period's outlooks in one regime, as cubic splines in wealth.</summary>
internal sealed class OutlookCurve
{
    // Piece i starts at edges[i], and the last edge is infinite.
    private readonly double[] edges;
    private readonly Piece[] pieces;

    /// <summary>The outlook has a kink at zero wealth, so negative and positive wealth have a spline each.</summary>
    /// <param name="points">Rising, and never zero. Without negative ones, a debt is never repaid and gains nothing.</param>
    /// <param name="outlooks">At those points.</param>
    /// <param name="growsWithWealth">Whether, above the points, amounts are proportional to wealth. If not, they stay.</param>
    public OutlookCurve(double[] points, Outlook[] outlooks, bool growsWithWealth)
    {
        int debts = points.Count(point => point < 0);
        List<Piece> all = [Flat(points[0], debts > 0 ? outlooks[0] : default)];
        List<double> starts = [double.NegativeInfinity];
        if (debts > 0)
        {
            all.AddRange(Spline(points[..debts], outlooks[..debts]));
            all.Add(Flat(points[debts - 1], outlooks[debts - 1]));
            starts.AddRange(points[..debts]);
        }

        Piece[] positive = Spline(points[debts..], outlooks[debts..]);
        var first = positive[0];
        all.Add(new(first.Origin, first.Gain with { C2 = 0, C3 = 0 }, first.Variance with { C2 = 0, C3 = 0 }));
        all.AddRange(positive);
        all.Add(growsWithWealth ? Proportional(points[^1], outlooks[^1]) : Flat(points[^1], outlooks[^1]));
        pieces = [.. all];
        edges = [.. starts, 0, .. points[debts..], double.PositiveInfinity];
    }

    private OutlookCurve()
    {
        pieces = [Flat(0, default)];
        edges = [double.NegativeInfinity, double.PositiveInfinity];
    }

    /// <summary>At the horizon nothing more is gained.</summary>
    public static OutlookCurve Horizon { get; } = new();

    /// <summary>A start for <see cref="PieceAt"/>.</summary>
    public int IndexNear(double wealth)
    {
        int found = Array.BinarySearch(edges, wealth);
        return Math.Clamp(found >= 0 ? found : ~found - 1, 0, pieces.Length - 1);
    }

    /// <summary>
    /// Searches linearly from the last index, which is quick because neighbouring scenarios end in nearby pieces.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref readonly Piece PieceAt(double wealth, ref int index)
    {
        while (wealth > edges[index + 1])
            index++;
        while (wealth < edges[index])
            index--;
        return ref pieces[index];
    }

    private static Piece Flat(double origin, Outlook at) => new(origin, new(at.Gain, 0, 0, 0), new(at.Variance, 0, 0, 0));

    private static Piece Proportional(double origin, Outlook at) =>
        new(
            origin,
            new(at.Gain, at.Gain / origin, 0, 0),
            new(at.Variance, 2 * at.Variance / origin, at.Variance / origin / origin, 0)
        );

    private static Piece[] Spline(double[] points, Outlook[] outlooks)
    {
        Cubic[] gains = Cubics(points, Array.ConvertAll(outlooks, outlook => outlook.Gain));
        Cubic[] variances = Cubics(points, Array.ConvertAll(outlooks, outlook => outlook.Variance));
        return [.. gains.Select((gain, i) => new Piece(points[i], gain, variances[i]))];
    }

    /// <summary>Parabolic ends are exact for a variance that grows as the square of wealth.</summary>
    private static Cubic[] Cubics(double[] points, double[] values)
    {
        const SplineBoundaryCondition Ends = SplineBoundaryCondition.ParabolicallyTerminated;
        var spline = CubicSpline.InterpolateBoundariesSorted(points, values, Ends, 0, Ends, 0);
        double[] slopes = Array.ConvertAll(points, spline.Differentiate);
        var cubics = new Cubic[points.Length - 1];
        for (int i = 0; i < cubics.Length; i++)
        {
            double length = points[i + 1] - points[i];
            double chord = (values[i + 1] - values[i]) / length;
            double second = (3 * chord - 2 * slopes[i] - slopes[i + 1]) / length;
            double third = (slopes[i] + slopes[i + 1] - 2 * chord) / length / length;
            cubics[i] = new(values[i], slopes[i], second, third);
        }
        return cubics;
    }

    /// <summary>Both cubics take wealth less the origin.</summary>
    internal readonly record struct Piece(double Origin, Cubic Gain, Cubic Variance);

    internal readonly record struct Cubic(double C0, double C1, double C2, double C3)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double At(double x) => C0 + x * (C1 + x * (C2 + x * C3));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double SlopeAt(double x) => C1 + x * (2 * C2 + x * 3 * C3);
    }
}
