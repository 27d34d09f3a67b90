namespace Sperl;

internal static class Concavity
{
    // A slope may rise by this share, which is about the error of interpolation. Two peaks that so small a rise could part would
    // lie closer together than actions are known.
    private const double Tolerance = 1e-4;

    /// <summary>Whether values are concave in x. They may be −∞ at either end.</summary>
    public static bool Holds(ReadOnlySpan<double> x, ReadOnlySpan<double> values)
    {
        int first = values.IndexOfAnyExcept(double.NegativeInfinity);
        int last = values.LastIndexOfAnyExcept(double.NegativeInfinity);
        for (int i = first + 1; i < last; i++)
        {
            // The two slopes, each times both widths.
            double before = (values[i] - values[i - 1]) * (x[i + 1] - x[i]);
            double after = (values[i + 1] - values[i]) * (x[i] - x[i - 1]);
            double rounding = Rounding.Relative * Math.Abs(values[i]) * (x[i + 1] - x[i - 1]);
            if (!(after - before <= Tolerance * Math.Abs(before) + rounding) || !double.IsFinite(values[i]))
                return false;
        }
        return true;
    }
}
