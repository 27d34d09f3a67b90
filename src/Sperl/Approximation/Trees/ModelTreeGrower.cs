using System.Buffers;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MathNet.Numerics.Statistics;

namespace Sperl;

/// <summary>
/// Grows a <see cref="ModelTree"/>. The residuals of a node's polynomial show where to cut, and a cut is kept if the two sides'
/// own polynomials explain enough more.
/// </summary>
internal sealed class ModelTreeGrower : TreeGrower<LocalPolynomial>
{
    // All by trial. The penalties are in units of deviance, and allow for the search among the cuts.
    private const int SmallestLeaf = 8;
    private const double SplitPenalty = 10;
    private const double LagPenalty = 12;
    private const int InputsTried = 2;

    // Residuals below this share of an output's spread are not worth a term or a cut.
    private const double Tolerance = 1e-3;

    // A guide is weighed by the inverse of its noise, which counts as at least this share of its spread.
    private const double LeastNoise = 0.1;

    private readonly double[] targets;
    private readonly int outputs;
    private readonly double[][] guides;
    private readonly double floor;

    private ModelTreeGrower(TreeInputs data, double[] targets, int[] rows, int[] guideOutputs)
        : base(data)
    {
        this.targets = targets;
        outputs = targets.Length / data.Count;
        guides = Array.ConvertAll(guideOutputs, output => Standardised(rows, output));
        var root = new StepwiseFit(data, rows, guides, Tolerance * Tolerance);
        for (int g = 0; g < guides.Length; g++)
        {
            double weight = 1 / Math.Max(ArrayStatistics.RootMeanSquare(root.Residuals[g]), LeastNoise);
            TensorPrimitives.Multiply(guides[g], weight, guides[g]);
            floor += Math.Pow(weight * Tolerance, 2);
        }
        Grow(Fit(rows), depth: 0);
    }

    /// <param name="data">The inputs.</param>
    /// <param name="targets">A row of outputs for each sample.</param>
    /// <param name="rows">The samples to fit: at least one.</param>
    /// <param name="guides">The outputs that decide the tree's shape.</param>
    /// <param name="bounded">How many of the first outputs are kept within the range of their targets.</param>
    public static ModelTree Grow(TreeInputs data, double[] targets, int[] rows, int[] guides, int bounded)
    {
        var grower = new ModelTreeGrower(data, targets, rows, guides);
        double[] lowest = targets.AsSpan(rows[0] * grower.outputs, bounded).ToArray();
        double[] highest = [.. lowest];
        foreach (int row in rows)
        {
            for (int i = 0; i < bounded; i++)
            {
                lowest[i] = double.MinNative(lowest[i], targets[row * grower.outputs + i]);
                highest[i] = double.MaxNative(highest[i], targets[row * grower.outputs + i]);
            }
        }
        var (splits, leaves) = grower.Grown;
        return new(splits, leaves, lowest, highest);
    }

    private double[] Standardised(int[] rows, int output)
    {
        double[] values = Array.ConvertAll(rows, row => targets[row * outputs + output]);
        var (level, unit) = Scaling.Of(values, width: 1);
        double[] guide = new double[Data.Count];
        for (int i = 0; i < rows.Length && unit[0] > 0; i++)
            guide[rows[i]] = (values[i] - level[0]) / unit[0];
        return guide;
    }

    private StepwiseFit Fit(int[] rows) => new(Data, rows, guides, floor);

    private int Grow(StepwiseFit fit, int depth)
    {
        int[] rows = fit.Rows;
        double noise = fit.Squares / Math.Max(1, rows.Length - fit.TermCount) + floor;
        if (depth == MostDepth || fit.Squares <= floor * rows.Length)
            return AddLeaf(Finish(fit));

        var patterns =
            rows.Length < 2 * SmallestLeaf ? [] : Enumerable.Range(0, Data.Width).Select(input => Scan(fit, input, noise));
        var ranked = patterns.Where(pattern => pattern.Cuts.Length > 0).OrderByDescending(pattern => pattern.Strength).ToList();
        var (lags, evidence) = LagCut(fit, noise);

        // Periods may seem to differ only because they hold different states, so the stronger pattern is followed first.
        if (evidence > LagPenalty && (ranked.Count == 0 || evidence > ranked[0].Strength))
            return Grow(Fit(WithLags(rows, lags)), depth + 1);
        foreach (var (input, _, cuts) in ranked.Take(InputsTried))
        {
            var (gain, at, below, above) = cuts.Select(cut => Try(fit, input, cut)).MaxBy(trial => trial.Gain);
            if (gain > Data.Strictness * SplitPenalty)
                return AddFork(input, at, () => Grow(below, depth + 1), () => Grow(above, depth + 1));
        }
        return evidence > LagPenalty ? Grow(Fit(WithLags(rows, lags)), depth + 1) : AddLeaf(Finish(fit));
    }

    private (double Gain, double At, StepwiseFit Below, StepwiseFit Above) Try(StepwiseFit whole, int input, double cut)
    {
        var (lower, upper, at) = Divide(whole.Rows, input, cut);
        var (below, above) = (Fit(lower), Fit(upper));
        double offset = floor * whole.Rows.Length;
        double deviance = whole.Rows.Length * Math.Log((whole.Squares + offset) / (below.Squares + above.Squares + offset));
        return (deviance + whole.Penalty - below.Penalty - above.Penalty, at, below, above);
    }

    /// <summary>
    /// How strongly the residuals vary along an input, as a χ² less its mean, and where to cut: at the largest step, which finds
    /// a jump, and at the median, which suits a bend.
    /// </summary>
    private (int Input, double Strength, double[] Cuts) Scan(StepwiseFit fit, int input, double noise)
    {
        var cuts = Cuts(fit.Rows, input, stackalloc double[MostCuts]);
        var (counts, sums) = Histogram(fit, input, cuts);
        double strength = 0;
        for (int bin = 0; bin <= cuts.Length; bin++)
            strength += counts[bin] == 0 ? 0 : SumOfSquares(sums, bin) / counts[bin] / noise - 1;

        int total = fit.Rows.Length;
        var (step, median) = ((Cut: double.NaN, Size: -1.0), (Cut: double.NaN, Offset: int.MaxValue));
        for (int bin = 0; bin < cuts.Length; bin++)
        {
            int below = Accumulate(counts, sums, bin);
            if (Math.Min(below, total - below) < SmallestLeaf)
                continue;
            if (SumOfSquares(sums, bin) / below / (total - below) is var size && size > step.Size)
                step = (cuts[bin], size);
            if (Math.Abs(2 * below - total) < median.Offset)
                median = (cuts[bin], Math.Abs(2 * below - total));
        }
        return (input, strength, double.IsNaN(step.Cut) ? [] : [.. new[] { step.Cut, median.Cut }.Distinct()]);
    }

    /// <summary>The lags around the period whose residuals differ most from the others', and the χ² of that.</summary>
    private ((double Above, double UpTo) Kept, double Evidence) LagCut(StepwiseFit fit, double noise)
    {
        int total = fit.Rows.Length;
        int[] own = WithLags(fit.Rows, (-1, 0));
        if (own.Length == total)
            return default;

        (double Above, double UpTo) kept = (-1, 0);
        double evidence = own.Length == 0 ? 0 : OwnEvidence(fit, own, noise);
        var cuts = Cuts(fit.Rows, Data.Width, stackalloc double[MostCuts]);
        var (counts, sums) = Histogram(fit, Data.Width, cuts);
        for (int bin = 0; bin < cuts.Length; bin++)
        {
            int below = Accumulate(counts, sums, bin);
            if (below > 0 && below < total && SumOfSquares(sums, bin) * total / below / (total - below) / noise is var size)
                (kept, evidence) = size > evidence ? (NearSide(cuts[bin]), size) : (kept, evidence);
        }
        return (kept, evidence);
    }

    /// <summary>How much better the period's own samples are fitted by a polynomial of their own, in level or in slope.</summary>
    private double OwnEvidence(StepwiseFit fit, int[] own, double noise)
    {
        var (before, means) = (0.0, 0.0);
        foreach (double[] residuals in fit.Residuals)
        {
            double sum = 0;
            for (int i = 0; i < residuals.Length; i++)
            {
                if (Data.Lags[fit.Rows[i]] == 0)
                    (sum, before) = (sum + residuals[i], before + residuals[i] * residuals[i]);
            }
            means += sum * sum * residuals.Length / own.Length / (residuals.Length - own.Length);
        }
        var alone = Fit(own);
        return Math.Max(means / noise, (before - alone.Squares) / noise - alone.Penalty);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int[] Counts, double[] Sums) Histogram(StepwiseFit fit, int column, ReadOnlySpan<double> cuts)
    {
        var (counts, sums) = (new int[cuts.Length + 1], new double[(cuts.Length + 1) * guides.Length]);
        for (int i = 0; i < fit.Rows.Length; i++)
        {
            int bin = BinOf(cuts, Data.At(fit.Rows[i], column));
            counts[bin]++;
            for (int g = 0; g < guides.Length; g++)
                sums[bin * guides.Length + g] += fit.Residuals[g][i];
        }
        return (counts, sums);
    }

    /// <summary>Adds the bins below to this one, and returns its count.</summary>
    private int Accumulate(int[] counts, double[] sums, int bin)
    {
        if (bin > 0)
        {
            counts[bin] += counts[bin - 1];
            ShortRows.AddScaled(sums.AsSpan(bin * guides.Length, guides.Length), 1, sums.AsSpan((bin - 1) * guides.Length));
        }
        return counts[bin];
    }

    private double SumOfSquares(double[] sums, int bin) =>
        TensorPrimitives.SumOfSquares<double>(sums.AsSpan(bin * guides.Length, guides.Length));

    /// <summary>Fits every output. They are measured from the first sample's, so that a large level costs no digits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private LocalPolynomial Finish(StepwiseFit fit)
    {
        var leaf = fit.ToPolynomial(outputs);
        int[] rows = fit.Rows;
        var level = targets.AsSpan(rows[0] * outputs, outputs);
        double[] shifted = new double[outputs];
        double[] bases = ArrayPool<double>.Shared.Rent(rows.Length * fit.TermCount);
        for (int i = 0; i < rows.Length; i++)
        {
            var basis = bases.AsSpan(i * fit.TermCount, fit.TermCount);
            leaf.Basis(Data[rows[i]], Data.Lags[rows[i]], basis);
            for (int k = 0; k < shifted.Length; k++)
                shifted[k] = targets[rows[i] * outputs + k] - level[k];
            for (int k = 0; k < basis.Length; k++)
                ShortRows.AddScaled(leaf.Weights.AsSpan(k * outputs, outputs), basis[k], shifted);
        }

        double squares = 0;
        for (int i = 0; i < rows.Length; i++)
        {
            double residual = targets[rows[i] * outputs] - level[0];
            for (int k = 0; k < fit.TermCount; k++)
                residual -= bases[i * fit.TermCount + k] * leaf.Weights[k * outputs];
            squares += residual * residual;
        }
        ArrayPool<double>.Shared.Return(bases);
        ShortRows.AddScaled(leaf.Weights.AsSpan(0, outputs), Math.Sqrt(rows.Length), level);
        return leaf with { Noise = squares / Math.Max(1, rows.Length - fit.TermCount) };
    }
}
