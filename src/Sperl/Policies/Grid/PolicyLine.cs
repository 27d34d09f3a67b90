namespace Sperl;

/// <summary>A policy along the first state variable, at one time and status.</summary>
internal sealed class PolicyLine
{
    /// <summary>A change of this share of the amount counts as a jump. It is the default tolerance of the check.</summary>
    public const double NoticeableJump = 0.005;

    private readonly Curve curve;

    public PolicyLine(double[] points, double[] amounts, double[] breaks, Regime[] regimes, Interpolation interpolation)
    {
        Points = points;
        Amounts = amounts;
        Regimes = regimes;
        curve = new Curve(points, breaks, Array.ConvertAll(amounts, amount => new[] { amount }), interpolation);
    }

    public double[] Points { get; }

    public double[] Amounts { get; }

    public double[] Breaks => curve.Breaks;

    /// <summary>One for each piece between breaks.</summary>
    public Regime[] Regimes { get; }

    public Regime RegimeAt(double x) => Regimes[curve.PieceAt(x)];

    public double AmountAt(double x) => curve.At(0, x);

    /// <summary>The nearest break, or NaN.</summary>
    public double BreakNear(double x) => Breaks.Length == 0 ? double.NaN : Breaks.MinBy(place => Math.Abs(place - x));

    /// <summary>Whether the amount jumps at a break, although the option stays the same.</summary>
    public bool JumpsAt(int index)
    {
        if (Regimes[index].IsDeadEnd || Regimes[index].Option != Regimes[index + 1].Option)
            return false;
        double below = AmountAt(Math.BitDecrement(Breaks[index]));
        double above = AmountAt(Breaks[index]);
        return Math.Abs(above - below) > NoticeableJump * Math.Max(Math.Abs(above), Math.Abs(below));
    }
}
