using System.Numerics;
using System.Runtime.InteropServices;

namespace Sperl;

/// <summary>Weighted least squares by polynomials of rising degree, through Forsythe's three-term recurrence.</summary>
internal sealed class PolynomialFit
{
    // Each is padded with points of weight 0 to fill its last vector.
    private readonly Vector<double>[] abscissae;
    private readonly Vector<double>[] residuals;
    private Vector<double>[] current;
    private Vector<double>[] previous;
    private double previousNorm = 1;

    /// <summary>Starts with no polynomial at all. A weight is the reciprocal of the error that counts as 1.</summary>
    public PolynomialFit(ReadOnlySpan<double> x, ReadOnlySpan<double> y, ReadOnlySpan<double> weights)
    {
        int vectors = (x.Length + Vector<double>.Count - 1) / Vector<double>.Count;
        abscissae = new Vector<double>[vectors];
        residuals = new Vector<double>[vectors];
        current = new Vector<double>[vectors];
        previous = new Vector<double>[vectors];

        // On [−2, 2] the polynomials neither grow nor shrink with their degree.
        double scale = 2 / (x[^1] - x[0]);
        for (int i = 0; i < x.Length; i++)
        {
            Numbers(abscissae)[i] = (2 * x[i] - x[0] - x[^1]) * scale;
            Numbers(residuals)[i] = weights[i] * y[i];
            Numbers(current)[i] = weights[i] / weights[0];
        }
    }

    /// <summary>What the fit leaves of each y, times its weight.</summary>
    public ReadOnlySpan<double> Residuals => Numbers(residuals);

    /// <summary>Raises the degree by one, and returns the largest weighted residual.</summary>
    public double RaiseDegree()
    {
        Vector<double> squares = default;
        Vector<double> overlaps = default;
        Vector<double> moments = default;
        for (int i = 0; i < abscissae.Length; i++)
        {
            Vector<double> square = current[i] * current[i];
            squares += square;
            moments += square * abscissae[i];
            overlaps += current[i] * residuals[i];
        }

        double norm = Vector.Sum(squares);
        double coefficient = Vector.Sum(overlaps) / norm;
        var shift = Vector.Create(Vector.Sum(moments) / norm);
        double ratio = norm / previousNorm;
        Vector<double> largest = default;
        for (int i = 0; i < abscissae.Length; i++)
        {
            residuals[i] -= coefficient * current[i];
            largest = Vector.MaxNative(Vector.Abs(residuals[i]), largest);
            previous[i] = (abscissae[i] - shift) * current[i] - ratio * previous[i];
        }
        (current, previous) = (previous, current);
        previousNorm = norm;

        double result = double.IsFinite(coefficient) ? 0 : double.PositiveInfinity;
        for (int lane = 0; lane < Vector<double>.Count; lane++)
            result = double.MaxNumber(result, largest[lane]);
        return result;
    }

    private static Span<double> Numbers(Vector<double>[] vectors) => MemoryMarshal.Cast<Vector<double>, double>(vectors.AsSpan());
}
