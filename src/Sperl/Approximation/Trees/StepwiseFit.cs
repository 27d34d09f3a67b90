using System.Buffers;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// Least squares on some samples of a tree, by forward selection. The linear terms come first, and then each product of two
/// inputs, or the lag, that explains more than chance would.
/// </summary>
internal sealed class StepwiseFit
{
    // A fit has at most one term for this many samples. By trial.
    private const int SamplesPerTerm = 3;

    // With more inputs, squares are the only products, as the others would take too long.
    private const int MostInputsForProducts = 8;

    // What a term must take off the deviance: Akaike's 2 if it is always included, and |t| > 2.2 if it is picked from several.
    private const double LinearPenalty = 2;
    private const double SelectedPenalty = 5;

    // A term is dropped when the earlier ones explain all but this share of its sum of squares.
    private const double Collinear = 1e-7;

    private readonly int count;
    private readonly double selectedPenalty;
    private readonly List<(int First, int Second)> candidates;
    private readonly List<int> chosen = [];
    private readonly double[] centre;
    private readonly double[] scale;

    // By candidate, its coordinates in the orthonormal terms so far: the rows of a Cholesky factor.
    private readonly double[] factor;

    /// <param name="data">The inputs.</param>
    /// <param name="rows">The samples to fit.</param>
    /// <param name="guides">The outputs that decide which terms are worth having: an array of all samples for each.</param>
    /// <param name="floor">A mean square that is added to the residuals', so that a nearly exact fit is not refined.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public StepwiseFit(TreeInputs data, int[] rows, double[][] guides, double floor)
    {
        Rows = rows;
        count = rows.Length;
        selectedPenalty = data.Strictness * SelectedPenalty;
        (centre, scale) = (new double[data.Width + 1], new double[data.Width + 1]);
        double[] factors = ArrayPool<double>.Shared.Rent((data.Width + 2) * count);
        factors.AsSpan(0, count).Fill(1);
        for (int i = 0; i <= data.Width; i++)
            Standardise(data, i, factors.AsSpan((i + 1) * count, count));

        candidates = Candidates(data.Width, out int linear);
        factor = new double[candidates.Count * Math.Min(candidates.Count, ModelTree.MostTerms)];
        double[] columns = ArrayPool<double>.Shared.Rent(checked(candidates.Count * count));
        for (int j = 0; j < candidates.Count; j++)
        {
            var (first, second) = candidates[j];
            TensorPrimitives.Multiply(Column(factors, first), Column(factors, second), Column(columns, j));
        }

        Residuals = new double[guides.Length][];
        for (int g = 0; g < guides.Length; g++)
        {
            double[] own = Residuals[g] = GC.AllocateUninitializedArray<double>(count);
            for (int i = 0; i < count; i++)
                own[i] = guides[g][rows[i]];
            TensorPrimitives.Subtract(own, TensorPrimitives.Sum<double>(own) / count, own);
        }
        Select(columns, linear, floor);
        ArrayPool<double>.Shared.Return(columns);
        ArrayPool<double>.Shared.Return(factors);
    }

    public int[] Rows { get; }

    /// <summary>For each guide, in the order of the rows.</summary>
    public double[][] Residuals { get; }

    /// <summary>The sum of all squared residuals.</summary>
    public double Squares { get; private set; }

    /// <summary>What its terms add to the deviance, with Hurvich and Tsai's correction for small samples.</summary>
    public double Penalty { get; private set; }

    public int TermCount => chosen.Count;

    private int Stride => factor.Length / candidates.Count;

    /// <summary>The polynomial, with room for the weights of this many outputs.</summary>
    public LocalPolynomial ToPolynomial(int outputs)
    {
        double[] whitening = new double[chosen.Count * (chosen.Count + 1) / 2];
        for (int k = 0; k < chosen.Count; k++)
        {
            var row = whitening.AsSpan(k * (k + 1) / 2, k + 1);
            row[k] = 1;
            for (int j = 0; j < k; j++)
                ShortRows.AddScaled(row[..(j + 1)], -factor[chosen[k] * Stride + j], whitening.AsSpan(j * (j + 1) / 2));
            foreach (ref double entry in row)
                entry /= factor[chosen[k] * Stride + k];
        }
        int[] terms = [.. chosen.SelectMany(term => new[] { candidates[term].First, candidates[term].Second })];
        return new(centre, scale, terms, whitening, new double[chosen.Count * outputs], Noise: 0);
    }

    private Span<double> Column(double[] columns, int index) => columns.AsSpan(index * count, count);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Standardise(TreeInputs data, int input, Span<double> column)
    {
        var (low, high) = (double.PositiveInfinity, double.NegativeInfinity);
        for (int i = 0; i < column.Length; i++)
        {
            double value = column[i] = data.At(Rows[i], input);
            (low, high) = (double.MinNative(low, value), double.MaxNative(high, value));
        }
        double half = high / 2 - low / 2;
        centre[input] = low / 2 + high / 2;
        scale[input] = half > Scaling.LeastRelativeSpread * Math.Abs(centre[input]) ? 1 / half : 0;
        TensorPrimitives.Subtract(column, centre[input], column);
        TensorPrimitives.Multiply(column, scale[input], column);
    }

    /// <summary>The constant and the linear terms, unless the samples are too few for all of them, and then the others.</summary>
    private List<(int, int)> Candidates(int inputs, out int linear)
    {
        int[] varying = [.. Enumerable.Range(1, inputs).Where(input => scale[input - 1] > 0)];
        List<(int, int)> terms = [(0, 0), .. varying.Select(input => (0, input))];
        linear = terms.Count <= Math.Min(count / SamplesPerTerm, ModelTree.MostTerms / 2) ? terms.Count : 1;
        foreach (int first in varying)
        {
            foreach (int second in varying)
            {
                if (second == first || (second < first && varying.Length <= MostInputsForProducts))
                    terms.Add((first, second));
            }
        }
        if (scale[inputs] > 0)
            terms.Add((0, inputs + 1));
        return terms;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Select(double[] columns, int linear, double floor)
    {
        // What is left of each candidate's sum of squares, and of its product with each guide, beyond the chosen terms.
        int guides = Residuals.Length;
        double[] sizes = new double[candidates.Count];
        double[] moments = new double[candidates.Count * guides];
        for (int j = 0; j < sizes.Length; j++)
        {
            sizes[j] = TensorPrimitives.SumOfSquares<double>(Column(columns, j));
            for (int g = 0; g < guides; g++)
                moments[j * guides + g] = TensorPrimitives.Dot<double>(Column(columns, j), Residuals[g]);
        }
        double[] left = [.. sizes];
        double[] weights = new double[Stride * guides];
        Squares = Residuals.Sum(guide => TensorPrimitives.SumOfSquares<double>(guide));
        double Gain(int j) =>
            left[j] > Collinear * sizes[j]
                ? TensorPrimitives.SumOfSquares<double>(moments.AsSpan(j * guides, guides)) / left[j]
                : -1;

        for (int round = 0; chosen.Count < Math.Clamp(count / SamplesPerTerm, 1, Stride); round++)
        {
            int next = round;
            for (int j = linear; j < sizes.Length && round >= linear; j++)
                next = j == linear || Gain(j) > Gain(next) ? j : next;
            double gain = next < sizes.Length ? Gain(next) : -1;
            double noise = Math.Max(0, Squares - gain) / Math.Max(1, count - chosen.Count - 1) + floor;
            if (round >= linear && !(gain > selectedPenalty * noise))
                break;
            if (gain < 0)
                continue;
            Include(next, columns, left, moments, weights);
            Squares -= gain;
            Penalty += round < linear ? LinearPenalty : selectedPenalty;
        }
        Penalty *= (double)count / Math.Max(1, count - chosen.Count - 1);
        Subtract(columns, weights);
    }

    /// <summary>One step of Cholesky's factorisation, with the candidate as its pivot.</summary>
    private void Include(int next, double[] columns, double[] left, double[] moments, double[] weights)
    {
        var (k, guides, pivot) = (chosen.Count, Residuals.Length, Math.Sqrt(left[next]));
        for (int g = 0; g < guides; g++)
            weights[k * guides + g] = moments[next * guides + g] / pivot;
        chosen.Add(next);
        factor[next * Stride + k] = pivot;
        left[next] = 0;
        for (int j = 0; j < left.Length; j++)
        {
            if (left[j] <= 0)
                continue;
            double product = TensorPrimitives.Dot<double>(Column(columns, j), Column(columns, next));
            for (int i = 0; i < k; i++)
                product -= factor[j * Stride + i] * factor[next * Stride + i];
            double coordinate = factor[j * Stride + k] = product / pivot;
            left[j] -= coordinate * coordinate;
            ShortRows.AddScaled(moments.AsSpan(j * guides, guides), -coordinate, weights.AsSpan(k * guides));
        }
    }

    /// <summary>Turns the guides into their residuals, by back substitution.</summary>
    private void Subtract(double[] columns, double[] weights)
    {
        int guides = Residuals.Length;
        for (int k = chosen.Count - 1; k >= 0; k--)
        {
            for (int g = 0; g < guides; g++)
            {
                double coefficient = weights[k * guides + g] / factor[chosen[k] * Stride + k];
                for (int j = 0; j < k; j++)
                    weights[j * guides + g] -= factor[chosen[k] * Stride + j] * coefficient;
                TensorPrimitives.MultiplyAdd<double>(Column(columns, chosen[k]), -coefficient, Residuals[g], Residuals[g]);
            }
        }
        Squares = Residuals.Sum(guide => TensorPrimitives.SumOfSquares<double>(guide));
    }
}
