namespace Sperl;

/// <summary>A number with a double's digits, and an exponent that neither underflows nor overflows.</summary>
internal readonly struct WideDouble
{
    // The mantissa is rescaled only when it is this far from 1, so that most operations are a double's.
    private const double Largest = 1e100;
    private const double Smallest = 1e-100;

    // Scaling any double by this power of 2 gives 0 or infinity, so a larger exponent changes nothing.
    private const int WidestExponent = 4000;

    private readonly double mantissa;
    private readonly long exponent;

    private WideDouble(double mantissa, long exponent)
    {
        int shift = Math.Abs(mantissa) is 0 or (> Smallest and < Largest) ? 0 : Math.ILogB(mantissa);
        this.mantissa = shift == 0 ? mantissa : Math.ScaleB(mantissa, -shift);
        this.exponent = exponent + shift;
    }

    public int Sign => Math.Sign(mantissa);

    public static implicit operator WideDouble(double value) => new(value, 0);

    public static explicit operator double(WideDouble value) => Scale(value.mantissa, value.exponent);

    public static WideDouble operator *(WideDouble a, WideDouble b) => new(a.mantissa * b.mantissa, a.exponent + b.exponent);

    public static WideDouble operator /(WideDouble a, WideDouble b) => new(a.mantissa / b.mantissa, a.exponent - b.exponent);

    public static WideDouble operator -(WideDouble a, WideDouble b) => a + -1 * b;

    public static WideDouble operator +(WideDouble a, WideDouble b)
    {
        if (a.mantissa == 0 || b.mantissa == 0)
            return a.mantissa == 0 ? b : a;
        long exponent = Math.Max(a.exponent, b.exponent);
        return new(Scale(a.mantissa, a.exponent - exponent) + Scale(b.mantissa, b.exponent - exponent), exponent);
    }

    private static double Scale(double value, long exponent) =>
        exponent == 0 ? value : Math.ScaleB(value, (int)Math.Clamp(exponent, -WidestExponent, WidestExponent));
}
