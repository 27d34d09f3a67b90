using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// A leaf of a <see cref="ModelTree"/>: some terms of a quadratic, made orthonormal over the leaf's samples. Each term is the
/// product of two factors, which are 1, the scaled inputs, and last the scaled lag.
/// </summary>
/// <param name="Centre">For each input and the lag, the middle of the samples' range.</param>
/// <param name="Scale">The inverse of half that range, or 0.</param>
/// <param name="Terms">The indices of each term's two factors. The first term is the constant.</param>
/// <param name="Whitening">The inverse of the Cholesky factor of the terms' Gram matrix, packed by rows.</param>
/// <param name="Weights">For each orthonormal term, a row of outputs.</param>
/// <param name="Noise">The variance of the first output's residuals.</param>
internal sealed record LocalPolynomial(
    double[] Centre,
    double[] Scale,
    int[] Terms,
    double[] Whitening,
    double[] Weights,
    double Noise
)
{
    // An input counts up to this many half-ranges from the centre, so that a quadratic is not followed far. By trial.
    private const double Reach = 1.5;

    /// <summary>
    /// Fills in the orthonormal terms, and returns their sum of squares. That is the leverage: the variance of the fitted value
    /// over that of one sample.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Basis(ReadOnlySpan<double> input, int lag, Span<double> basis)
    {
        Span<double> factors = stackalloc double[Centre.Length + 1];
        factors[0] = 1;
        double furthest = Reach;
        for (int i = 0; i < input.Length; i++)
        {
            double scaled = (input[i] - Centre[i]) * Scale[i];
            furthest = double.MaxNative(furthest, Math.Abs(scaled));
            factors[i + 1] = double.MaxNative(-Reach, double.MinNative(Reach, scaled));
        }
        factors[^1] = double.MaxNative(-Reach, double.MinNative(Reach, (lag - Centre[^1]) * Scale[^1]));

        int count = Terms.Length / 2;
        for (int k = 0; k < count; k++)
            basis[k] = factors[Terms[2 * k]] * factors[Terms[2 * k + 1]];
        double leverage = 0;
        for (int k = count - 1; k >= 0; k--)
        {
            var row = Whitening.AsSpan(k * (k + 1) / 2, k + 1);
            double sum = 0;
            for (int j = 0; j < row.Length; j++)
                sum += row[j] * basis[j];
            basis[k] = sum;
            leverage += sum * sum;
        }

        // Where the fit is less certain than a single sample, it is drawn toward the leaf's mean.
        for (int k = 1; k < count && leverage > 1; k++)
            basis[k] /= Math.Sqrt(leverage);
        return leverage * (furthest / Reach) * (furthest / Reach);
    }

    /// <summary>Whether a lag lies within those of its samples.</summary>
    public bool Holds(int lag) => Math.Abs(lag - Centre[^1]) < (Scale[^1] == 0 ? 0 : 1 / Scale[^1]) + 0.5;

    /// <summary>The first outputs, as many as fit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Combine(ReadOnlySpan<double> basis, Span<double> outputs)
    {
        int count = Terms.Length / 2;
        int width = Weights.Length / count;
        outputs.Clear();
        for (int k = 0; k < count; k++)
            ShortRows.AddScaled(outputs, basis[k], Weights.AsSpan(k * width, outputs.Length));
    }

    public bool IsSound(int inputs, int outputs)
    {
        int count = Terms.Length / 2;
        return count is > 0 and <= ModelTree.MostTerms
            && (Centre.Length, Scale.Length) == (inputs + 1, inputs + 1)
            && Array.TrueForAll(Terms, factor => (uint)factor <= inputs + 1)
            && (Whitening.Length, Weights.Length) == (count * (count + 1) / 2, count * outputs);
    }
}
