using MathNet.Numerics.LinearAlgebra;
using static System.FormattableString;

namespace Sperl;

/// <summary>Observed moments, and the map that makes their errors independent and of size 1.</summary>
internal sealed class MomentTargets
{
    // Two halves of a covariance that was printed to six digits may differ by this much, as correlations.
    private const double Asymmetry = 1e-5;

    // A moment whose variance, given the others, is below this share of its own repeats them up to rounding error.
    private const double LeastOwnVariance = 1e-10;

    private readonly double[] values;
    private readonly double[] errors;

    /// <summary>The inverse of the correlations' Cholesky factor. Null if the errors are independent.</summary>
    private readonly Matrix<double>? decorrelation;

    private MomentTargets(double[] values, double[] errors, Matrix<double>? decorrelation)
    {
        this.values = values;
        this.errors = errors;
        this.decorrelation = decorrelation;
    }

    public int Count => values.Length;

    public static MomentTargets Independent(IReadOnlyList<double> targets, IReadOnlyList<double> standardErrors)
    {
        ArgumentNullException.ThrowIfNull(standardErrors);
        double[] values = Checked(targets);
        if (standardErrors.Count != values.Length)
        {
            throw new ArgumentException(
                $"There are {standardErrors.Count} standard errors for {values.Length} targets.",
                nameof(standardErrors)
            );
        }
        return new(values, Positive([.. standardErrors], "standard error", nameof(standardErrors)), decorrelation: null);
    }

    public static MomentTargets Correlated(IReadOnlyList<double> targets, double[,] covariance)
    {
        ArgumentNullException.ThrowIfNull(covariance);
        double[] values = Checked(targets);
        var matrix = CreateMatrix.DenseOfArray(covariance);
        if (matrix.RowCount != values.Length || matrix.ColumnCount != values.Length)
        {
            throw new ArgumentException(
                $"The covariance is {matrix.RowCount} × {matrix.ColumnCount}, and there are {values.Length} targets.",
                nameof(covariance)
            );
        }

        double[] errors = Array.ConvertAll(Positive([.. matrix.Diagonal()], "variance", nameof(covariance)), Math.Sqrt);
        var correlations = matrix.MapIndexed((i, j, entry) => entry / errors[i] / errors[j]);
        if (!(correlations - correlations.Transpose()).ForAll(gap => Math.Abs(gap) <= Asymmetry))
            throw new ArgumentException("The covariance must be finite and symmetric.", nameof(covariance));
        if (correlations.Evd(Symmetricity.Symmetric).EigenValues.Min(eigenvalue => eigenvalue.Real) < LeastOwnVariance)
        {
            throw new ArgumentException(
                "The covariance is not positive definite. Leave out any moment that follows from the others, such as the last of "
                    + "some shares that sum to 1.",
                nameof(covariance)
            );
        }
        return new(values, errors, correlations.Cholesky().Factor.Inverse());
    }

    /// <summary>The gaps from the targets, in independent standard errors. Their squares sum to J.</summary>
    public Vector<double> Residuals(double[] moments) => Whiten(Spans.Difference(moments, values));

    /// <summary>A change in the moments, in independent standard errors.</summary>
    public Vector<double> Whiten(double[] change)
    {
        var scaled = CreateVector.Dense(Count, i => change[i] / errors[i]);
        return decorrelation is null ? scaled : decorrelation * scaled;
    }

    private static double[] Checked(IReadOnlyList<double> targets)
    {
        ArgumentNullException.ThrowIfNull(targets);
        double[] values = [.. targets];
        if (values.Length == 0)
            throw new ArgumentException("There are no targets to match.", nameof(targets));
        int bad = Array.FindIndex(values, value => !double.IsFinite(value));
        return bad < 0 ? values : throw new ArgumentException(Invariant($"Target {bad} is {values[bad]}."), nameof(targets));
    }

    private static double[] Positive(double[] numbers, string what, string argument)
    {
        int bad = Array.FindIndex(numbers, number => !(number > 0 && double.IsFinite(number)));
        return bad < 0
            ? numbers
            : throw new ArgumentException(
                Invariant($"The {what} of target {bad} is {numbers[bad]}, and must be above 0."),
                argument
            );
    }
}
