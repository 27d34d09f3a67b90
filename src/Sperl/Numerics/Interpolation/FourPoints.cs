using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>Four rising points, ready for the divided differences of several functions on them.</summary>
internal readonly struct FourPoints
{
    private readonly double a;
    private readonly double b;
    private readonly double c;

    // The reciprocals of the distances.
    private readonly double ab;
    private readonly double bc;
    private readonly double cd;
    private readonly double ac;
    private readonly double bd;
    private readonly double ad;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public FourPoints(double a, double b, double c, double d)
    {
        (this.a, this.b, this.c) = (a, b, c);
        (ab, bc, cd) = (1 / (b - a), 1 / (c - b), 1 / (d - c));
        (ac, bd, ad) = (1 / (c - a), 1 / (d - b), 1 / (d - a));
    }

    /// <summary>The cubic through these values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Cubic Through(double atA, double atB, double atC, double atD)
    {
        double first = (atB - atA) * ab;
        double second = (atC - atB) * bc;
        double lower = (second - first) * ac;
        double upper = ((atD - atC) * cd - second) * bd;
        return new(a, b, c, atA, first, lower, (upper - lower) * ad);
    }

    /// <summary>A cubic in Newton's form.</summary>
    internal readonly struct Cubic(double a, double b, double c, double value, double first, double second, double third)
    {
        public double At(double x) => value + (x - a) * (first + (x - b) * (second + (x - c) * third));
    }
}
