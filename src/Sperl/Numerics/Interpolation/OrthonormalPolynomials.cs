using MathNet.Numerics.LinearAlgebra;

namespace Sperl;

/// <summary>
/// The polynomials up to a degree that are orthonormal on some rising points. A least-squares fit of a lower degree is then the
/// first terms of the highest one.
/// </summary>
internal sealed class OrthonormalPolynomials
{
    private readonly double[] points;
    private readonly int degree;
    private readonly Matrix<double> fromChebyshev;

    public OrthonormalPolynomials(double[] points, int degree)
    {
        this.points = points;
        this.degree = degree;
        var factors = Chebyshev(points).QR();
        Values = factors.Q;
        fromChebyshev = factors.R.Inverse();
    }

    /// <summary>A row for each of the points, with each polynomial's value there.</summary>
    public Matrix<double> Values { get; }

    /// <summary>One sum of the polynomials, at any places.</summary>
    public Vector<double> Sum(Vector<double> coefficients, double[] places) => Chebyshev(places) * (fromChebyshev * coefficients);

    private Matrix<double> Chebyshev(double[] places)
    {
        var values = Matrix<double>.Build.Dense(places.Length, degree + 1, 1);
        for (int i = 0; i < places.Length; i++)
        {
            double z = 2 * (places[i] - points[0]) / (points[^1] - points[0]) - 1;
            for (int k = 1; k <= degree; k++)
                values.At(i, k, k == 1 ? z : 2 * z * values.At(i, k - 1) - values.At(i, k - 2));
        }
        return values;
    }
}
