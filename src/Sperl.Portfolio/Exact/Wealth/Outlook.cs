using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics.Interpolation;

namespace Sperl.Portfolio;

/// <summary>The mean and variance of what risky assets add to terminal wealth, from one time and state on.</summary>
internal readonly record struct Outlook(double Gain, double Variance);

/// <summary>Several outlooks, with their slopes in wealth.</summary>
internal readonly record struct OutlookLanes(
    Vector<double> Gain,
    Vector<double> GainSlope,
    Vector<double> Variance,
    Vector<double> VarianceSlope
);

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

    /// <summary>The piece that holds this wealth. The search is linear, from a guess that may be any index.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int PieceOf(double wealth, int guess)
    {
        int index = Math.Min(guess, pieces.Length - 1);
        while (wealth > edges[index + 1])
            index++;
        while (wealth < edges[index])
            index--;
        return index;
    }

    /// <summary>The outlooks at several wealths, which mostly lie in one piece.</summary>
    /// <param name="wealths">Where.</param>
    /// <param name="index">A nearby piece. The search is linear from there, and leaves the last piece that it found.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public OutlookLanes At(Vector<double> wealths, ref int index)
    {
        var found = Inside(wealths, index);
        var outlooks = pieces[index].At(wealths);
        for (int lane = 0; lane < Vector<double>.Count && found != Vector<long>.AllBitsSet; lane++)
        {
            if (found[lane] != 0)
                continue;
            index = PieceOf(wealths[lane], index);
            var inside = Inside(wealths, index);
            var here = pieces[index].At(wealths);
            outlooks = new(
                Vector.ConditionalSelect(inside, here.Gain, outlooks.Gain),
                Vector.ConditionalSelect(inside, here.GainSlope, outlooks.GainSlope),
                Vector.ConditionalSelect(inside, here.Variance, outlooks.Variance),
                Vector.ConditionalSelect(inside, here.VarianceSlope, outlooks.VarianceSlope)
            );
            found |= inside;
        }
        return outlooks;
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<long> Inside(Vector<double> wealths, int index) =>
        Vector.GreaterThanOrEqual(wealths, new(edges[index])) & Vector.LessThanOrEqual(wealths, new(edges[index + 1]));

    /// <summary>Both cubics take wealth less the origin.</summary>
    private readonly record struct Piece(double Origin, Cubic Gain, Cubic Variance)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public OutlookLanes At(Vector<double> wealths)
        {
            var offsets = wealths - new Vector<double>(Origin);
            var (gain, gainSlope) = Gain.At(offsets);
            var (variance, varianceSlope) = Variance.At(offsets);
            return new(gain, gainSlope, variance, varianceSlope);
        }
    }

    private readonly record struct Cubic(double C0, double C1, double C2, double C3)
    {
        /// <summary>By Horner's rule, whose partial sums give the slope too.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public (Vector<double> Value, Vector<double> Slope) At(Vector<double> x)
        {
            var leading = C3 * x;
            var linear = leading + new Vector<double>(C2);
            var quadratic = linear * x + new Vector<double>(C1);
            return (quadratic * x + new Vector<double>(C0), (leading + linear) * x + quadratic);
        }
    }
}
