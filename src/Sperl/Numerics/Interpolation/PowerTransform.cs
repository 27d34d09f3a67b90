using System.Numerics;
using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// The inverse of a HARA utility, fitted to a value function by <see cref="PowerLawFit"/>. It turns A + B·(x − c)^p, and
/// A + B·log(x − c), into a straight line, so that such values are interpolated and extrapolated exactly, even next to their pole.
/// </summary>
/// <param name="Reference">A transformed value y stands for Reference + Slope · (y^Power − 1) / Power.</param>
/// <param name="Slope">The slope at y = 1.</param>
/// <param name="Power">p, which is 0 for a logarithm.</param>
internal sealed record PowerTransform(double Reference, double Slope, double Power)
{
    // Below this, six terms of the series of (e^y − 1) / y are exact to rounding.
    private const double SeriesLimit = 0.01;

    // From this power on, z^p − 1 loses at most one digit against log z.
    private const double LeastVectorPower = 0.1;

    // A power up to this is that of a logarithm, but for rounding.
    private const double LogarithmPower = 1e-6;

    /// <summary>Whether the values follow the power law all but exactly.</summary>
    public bool IsExact { get; init; }

    /// <summary>Below this y the power law is not trusted, and its tangent takes over.</summary>
    public double Floor { get; init; }

    /// <summary>Whether inverting takes a logarithm and an exponential, and loses no digits without the series.</summary>
    public bool InvertsInVectors => Math.Abs(Power) > LeastVectorPower && Power is not (-1 or -2 or -3 or -4);

    /// <summary>(z^p − 1) / p, from log z.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double BoxCox(double power, double log)
    {
        double y = power * log;
        return Math.Abs(y) > SeriesLimit
            ? (Math.Exp(y) - 1) / power
            : log * (1 + y * (1 / 2.0 + y * (1 / 6.0 + y * (1 / 24.0 + y * (1 / 120.0 + y * (1 / 720.0))))));
    }

    /// <summary>The straightened value. It is NaN for a value that the power law never takes.</summary>
    public double Apply(double value)
    {
        double rise = (value - Reference) / Slope;
        double grown = 1 + Power * rise;
        if (Power == -1)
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

    public double Invert(double straight) =>
        !(straight >= Floor) ? BelowFloor(straight)
        : Power == -1 ? Reference + Slope * (1 - 1 / straight)
        : Power is -2 or -3 or -4 ? Reference + Slope * (WholePower(straight) - 1) / Power
        : Reference + Slope * BoxCox(Power, Math.Log(straight));

    /// <summary>
    /// Inverts in place, if <see cref="InvertsInVectors"/>. The last few values are padded to a vector too, so that no result depends
    /// on which others came with it.
    /// </summary>
    public void InvertEach(Span<double> values)
    {
        for (; values.Length >= Lanes.Count; values = values[Lanes.Count..])
            InvertVector(values[..Lanes.Count]);
        if (values.IsEmpty)
            return;
        using var padded = new Borrowed(Lanes.Count);
        padded.Span.Fill(values[0]);
        values.CopyTo(padded.Span);
        InvertVector(padded.Span);
        padded.Span[..values.Length].CopyTo(values);
    }

    /// <summary>The derivative of <see cref="Invert"/>.</summary>
    public double SlopeAt(double straight) => Slope * Math.Pow(straight, Power - 1);

    private void InvertVector(Span<double> values)
    {
        var straight = Vector.Create<double>(values);
        var isTrusted = Vector.GreaterThanOrEqual<double>(straight, Vector.Create(Floor));

        // One number that is not positive would make the runtime round all the others in another way.
        Vector<double> log = Vector.Log(Vector.ConditionalSelect(isTrusted, straight, Vector<double>.One));
        (Vector.Create(Reference) + Slope / Power * (Vector.Exp(Power * log) - Vector<double>.One)).CopyTo(values);
        if (Vector.AllWhereAllBitsSet(isTrusted))
            return;
        for (int i = 0; i < values.Length; i++)
            values[i] = straight[i] >= Floor ? values[i] : BelowFloor(straight[i]);
    }

    /// <summary>y^p for a relative risk aversion of 3, 4 or 5, without a logarithm.</summary>
    private double WholePower(double y) =>
        1
        / (
            y
            * y
            * (
                Power == -2 ? 1
                : Power == -3 ? y
                : y * y
            )
        );

    private double BelowFloor(double straight) =>
        IsExact && Slope > 0 && Power < LogarithmPower
            ? double.NegativeInfinity
            : Invert(Floor) + SlopeAt(Floor) * (straight - Floor);
}
