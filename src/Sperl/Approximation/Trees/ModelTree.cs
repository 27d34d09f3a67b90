using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// A regression tree with a quadratic in each leaf (after Quinlan's M5 and Loh's GUIDE). It follows kinks and jumps, is exact for
/// a quadratic, takes any units, and knows its own sampling error. Every output is the same weighted mean of the samples.
/// </summary>
/// <param name="Splits">The forks.</param>
/// <param name="Leaves">The polynomials.</param>
/// <param name="Lowest">For each of the first outputs, its least target. It is never predicted to be less.</param>
/// <param name="Highest">Its greatest.</param>
internal sealed record ModelTree(Split[] Splits, LocalPolynomial[] Leaves, double[] Lowest, double[] Highest)
{
    /// <summary>Bounds the time of a fit, and the stack that a prediction takes.</summary>
    public const int MostTerms = 64;

    public LocalPolynomial LeafAt(ReadOnlySpan<double> input) => Leaves[Split.LeafOf(Splits, input)];

    /// <summary>Fills in the first outputs, as many as fit, and returns the leverage and the noise of the first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double Leverage, double Noise) Predict(ReadOnlySpan<double> input, Span<double> outputs, int lag = 0)
    {
        var leaf = LeafAt(input);
        Span<double> basis = stackalloc double[leaf.Terms.Length / 2];
        double leverage = leaf.Basis(input, lag, basis);
        leaf.Combine(basis, outputs);
        Clamp(outputs);
        return (leverage, leaf.Noise);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Clamp(Span<double> outputs)
    {
        for (int i = 0; i < Math.Min(outputs.Length, Lowest.Length); i++)
            outputs[i] = double.MaxNative(Lowest[i], double.MinNative(Highest[i], outputs[i]));
    }

    /// <summary>The same tree for the first outputs alone.</summary>
    public ModelTree Keeping(int outputs)
    {
        LocalPolynomial Narrowed(LocalPolynomial leaf) =>
            leaf with
            {
                Weights =
                [
                    .. leaf.Weights.Chunk(leaf.Weights.Length / (leaf.Terms.Length / 2)).SelectMany(row => row[..outputs]),
                ],
            };
        return new(Splits, Array.ConvertAll(Leaves, Narrowed), Lowest[..outputs], Highest[..outputs]);
    }

    public bool IsSound(int inputs, int outputs) =>
        Split.IsSound(Splits, inputs, Leaves.Length)
        && (Lowest.Length, Highest.Length) == (outputs, outputs)
        && Array.TrueForAll(Leaves, leaf => leaf?.IsSound(inputs, outputs) == true);
}
