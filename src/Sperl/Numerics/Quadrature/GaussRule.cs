using MathNet.Numerics.LinearAlgebra;

namespace Sperl;

/// <summary>Gaussian quadrature for any weighted values: Lanczos, then Golub and Welsch's eigenproblem.</summary>
internal static class GaussRule
{
    // A Lanczos vector is 0 but for rounding if it is this small against the values' spread, or against their mean.
    private const double NegligibleOfSpread = 1e-10;
    private const double NegligibleOfMean = 1e-14;

    public static IEnumerable<(double Value, double Weight)> Of(double[] values, double[] weights, int nodes)
    {
        var current = CreateVector.Dense(Array.ConvertAll(weights, Math.Sqrt)).Normalize(2);
        var points = CreateVector.DenseOfArray(values);
        double mean = current.DotProduct(points.PointwiseMultiply(current));
        points -= mean;

        var basis = new List<Vector<double>>();
        var jacobi = CreateMatrix.Dense<double>(nodes + 1, nodes + 1);
        double negligible = NegligibleOfSpread * points.PointwiseMultiply(current).L2Norm() + NegligibleOfMean * Math.Abs(mean);
        for (int k = 0; k < nodes; k++)
        {
            basis.Add(current);
            var next = points.PointwiseMultiply(current);
            jacobi[k, k] = next.DotProduct(current);

            // Orthogonalising twice removes what rounding leaves of the first pass.
            foreach (var earlier in basis.Concat(basis))
                next -= next.DotProduct(earlier) * earlier;
            jacobi[k, k + 1] = jacobi[k + 1, k] = next.L2Norm();

            // There are no more distinct values than this.
            if (next.L2Norm() <= negligible)
                break;
            current = next.Normalize(2);
        }

        var eigen = jacobi.SubMatrix(0, basis.Count, 0, basis.Count).Evd(Symmetricity.Symmetric);
        return Enumerable
            .Range(0, basis.Count)
            .Select(k => (Value: mean + eigen.EigenValues[k].Real, Weight: Math.Pow(eigen.EigenVectors[0, k], 2)))
            .Where(node => node.Weight > 0);
    }
}
