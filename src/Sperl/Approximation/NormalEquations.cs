using System.Buffers;
using System.Numerics.Tensors;

namespace Sperl;

/// <summary>XᵀWX and XᵀWY: all that least squares needs to remember of its samples.</summary>
internal sealed class NormalEquations
{
    /// <summary>A feature is dropped when the earlier ones explain all but this share of its sum of squares.</summary>
    private const double Collinear = 1e-11;

    // Below this, a pivot is too near underflow to be inverted.
    private const double LeastPivot = 1e-300;

    private readonly int features;
    private readonly double[] gram;
    private readonly double[] moments;

    /// <summary>The equations of no samples.</summary>
    public NormalEquations(int features, int outputs)
    {
        this.features = features;
        gram = new double[features * features];
        moments = new double[features * outputs];
    }

    /// <param name="columns">One feature after another.</param>
    /// <param name="responses">One output after another.</param>
    /// <param name="samples">The length of each.</param>
    /// <param name="weights">One for each sample, or none for equal weights.</param>
    public NormalEquations(
        ReadOnlySpan<double> columns,
        ReadOnlySpan<double> responses,
        int samples,
        ReadOnlySpan<double> weights
    )
        : this(columns.Length / samples, responses.Length / samples)
    {
        double[] weighted = ArrayPool<double>.Shared.Rent(weights.Length);
        for (int i = 0; i < features; i++)
        {
            var column = columns.Slice(i * samples, samples);
            if (!weights.IsEmpty)
            {
                TensorPrimitives.Multiply(column, weights, weighted);
                column = weighted.AsSpan(0, samples);
            }
            for (int j = 0; j <= i; j++)
                gram[i * features + j] = TensorPrimitives.Dot(column, columns.Slice(j * samples, samples));
            for (int output = 0; output * samples < responses.Length; output++)
                moments[output * features + i] = TensorPrimitives.Dot(column, responses.Slice(output * samples, samples));
        }
        ArrayPool<double>.Shared.Return(weighted);
    }

    public void Serialise(Archive archive)
    {
        archive.Serialise(gram.AsSpan());
        archive.Serialise(moments.AsSpan());
    }

    /// <summary>Gives these samples the weight <paramref name="rate"/>, and the earlier ones the rest.</summary>
    public void Blend(NormalEquations? earlier, double rate)
    {
        TensorPrimitives.Multiply(gram, rate, gram);
        TensorPrimitives.Multiply(moments, rate, moments);
        if (earlier is null)
            return;
        Spans.AddScaled(gram, 1 - rate, earlier.gram, gram);
        Spans.AddScaled(moments, 1 - rate, earlier.moments, moments);
    }

    /// <summary>
    /// The weights, one output after another. Math.NET's Cholesky cannot skip a collinear feature, hence this one.
    /// </summary>
    public double[] Solve() => Solve(gram, moments, features);

    /// <summary>The same for any n × n matrix, of which the lower triangle is read.</summary>
    public static double[] Solve(double[] gram, double[] moments, int n)
    {
        double[] factor = new double[n * n];
        double[] inversePivot = new double[n];
        double[] solution = [.. moments];
        for (int i = 0; i < n; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double rest = gram[i * n + j];
                for (int k = 0; k < j; k++)
                    rest -= factor[i * n + k] * factor[j * n + k];
                if (j < i)
                    factor[i * n + j] = rest * inversePivot[j];
                else if (rest > Collinear * gram[i * n + i] && rest > LeastPivot)
                    inversePivot[i] = 1 / Math.Sqrt(rest);
            }
        }

        for (int first = 0; first < solution.Length; first += n)
        {
            var weights = solution.AsSpan(first, n);
            for (int i = 0; i < n; i++)
            {
                for (int k = 0; k < i; k++)
                    weights[i] -= factor[i * n + k] * weights[k];
                weights[i] *= inversePivot[i];
            }
            for (int i = n - 1; i >= 0; i--)
            {
                for (int k = i + 1; k < n; k++)
                    weights[i] -= factor[k * n + i] * weights[k];
                weights[i] *= inversePivot[i];
            }
        }
        return Array.TrueForAll(solution, double.IsFinite) && Array.TrueForAll(gram, double.IsFinite)
            ? solution
            : throw new DivergenceException(
                "Least squares overflowed: the states, actions or rewards have grown too large to square."
            );
    }
}
