using MathNet.Numerics.LinearAlgebra;

namespace Sperl;

/// <summary>The inverse of an information matrix, in the directions in which it has any information.</summary>
internal sealed class Covariance
{
    /// <summary>With a unit diagonal, an eigenvalue below this cannot be told from the error of short differences.</summary>
    public const double Singular = 1e-10;

    // A parameter takes part in a singular direction if its entry in that unit eigenvector is larger than this.
    private const double Involved = 1e-3;

    public Covariance(Matrix<double> information, double leastEigenvalue = Singular)
    {
        int size = information.RowCount;
        double[] scales = [.. information.Diagonal().Select(entry => entry > 0 ? 1 / Math.Sqrt(entry) : 0)];
        Matrix = CreateMatrix.Dense<double>(size, size);
        IsUnknown = new bool[size];
        if (size == 0)
            return;

        var scaled = CreateMatrix
            .Dense(size, size, (i, j) => scales[i] * information[i, j] * scales[j])
            .Evd(Symmetricity.Symmetric);
        for (int k = 0; k < size; k++)
        {
            var axis = scaled.EigenVectors.Column(k);
            double eigenvalue = scaled.EigenValues[k].Real;
            for (int i = 0; i < size; i++)
            {
                IsUnknown[i] |= eigenvalue < leastEigenvalue && Math.Abs(axis[i]) > Involved;
                axis[i] *= scales[i];
            }
            if (eigenvalue >= leastEigenvalue)
            {
                Matrix += axis.OuterProduct(axis) / eigenvalue;
                Rank++;
            }
        }
    }

    public Matrix<double> Matrix { get; }

    /// <summary>The number of directions with information.</summary>
    public int Rank { get; }

    /// <summary>By parameter, whether it can change, alone or with others, without any effect.</summary>
    public bool[] IsUnknown { get; }
}
