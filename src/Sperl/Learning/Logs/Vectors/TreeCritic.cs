using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// A <see cref="ModelTree"/>, plus its mean residuals in small cells. A self chooses by the tree alone, which has little noise.
/// Forecasts add the residuals, because over many periods noise averages out, and a tree's small biases add up.
/// </summary>
internal sealed class TreeCritic
{
    // By trial. Smaller cells have less bias, and give the value a wider interval.
    private const int LargestCell = 32;

    // Where samples lie evenly, hardly any cell holds fewer than this. One that does is at the edge of what the log knows.
    private const int UsualCell = 12;

    private readonly int outputs;
    private readonly Split[] cells;
    private readonly int[] counts;
    private readonly double[] residuals;

    /// <param name="samples">At least one of them is learned from.</param>
    /// <param name="guides">The outputs that decide the tree's shape.</param>
    /// <param name="tracked">
    /// Some outputs. The rest of a row is, for each held-out group, how adding it to the samples would change them.
    /// </param>
    /// <param name="logger">The first output's residuals are reported for each of its leaves.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public TreeCritic(CriticSamples samples, int[] guides, (int Start, int Width) tracked, FrequencyTree? logger = null)
    {
        var data = samples.Data;
        outputs = samples.Outputs;
        Tree = ModelTreeGrower.Grow(data, samples.Targets, samples.Learned, guides, bounded: tracked.Start + tracked.Width);
        bool IsKept(int row) => Tree.LeafAt(data[row]).Holds(data.Lags[row]);
        int[] kept = Array.FindAll(samples.Learned, IsKept);
        (cells, counts) = KdCells.Of(data, kept, inputs: data.Width - (data.HasHint ? 1 : 0), LargestCell);
        residuals = new double[counts.Length * outputs];

        var heldOut = new List<(int Cell, int Changes, double[] Errors)>();
        for (int row = 0; row < data.Count && tracked.Width > 0; row++)
        {
            if (samples.Groups[row] >= 0 && !samples.Fold.LearnsFrom(samples.Groups[row]) && IsKept(row))
            {
                int changes = tracked.Start + (1 + Fold.PositionOf(samples.Groups[row])) * tracked.Width;
                heldOut.Add((Split.LeafOf(cells, data[row]), changes, AddToTree(samples, row, tracked, changes)));
            }
        }

        Regions = new Residual[logger?.Counts.Length ?? 0];
        double[] errors = new double[outputs];
        double squares = 0;
        foreach (int row in kept)
        {
            Tree.Predict(data[row], errors, data.Lags[row]);
            ShortRows.AddScaled(errors, -1, samples[row]);
            int cell = Split.LeafOf(cells, data[row]);
            ShortRows.AddScaled(residuals.AsSpan(cell * outputs, outputs), -1.0 / counts[cell], errors);
            squares += errors[0] * errors[0];
            WorstSurprise = double.MaxNative(WorstSurprise, errors[0]);
            if (logger is not null)
                Regions[Split.LeafOf(logger.Splits, data[row])].Add(-errors[0]);
        }
        Shrink(tracked.Start, noise: squares / kept.Length);
        foreach (var (cell, changes, own) in heldOut)
        {
            for (int i = 0; i < own.Length; i++)
            {
                residuals[cell * outputs + changes + i] +=
                    (own[i] - residuals[cell * outputs + tracked.Start + i]) / counts[cell];
            }
        }
    }

    public ModelTree Tree { get; }

    /// <summary>For each of the logger's leaves.</summary>
    public Residual[] Regions { get; }

    /// <summary>How far the first output's worst sample lies below the tree.</summary>
    public double WorstSurprise { get; }

    /// <summary>Fills in the first outputs, as many as fit, and returns the leverage and the noise of the first.</summary>
    public (double Leverage, double Noise) Predict(ReadOnlySpan<double> input, Span<double> row)
    {
        var (leverage, noise) = Tree.Predict(input, row);
        int cell = Split.LeafOf(cells, input);
        ShortRows.AddScaled(row, 1, residuals.AsSpan(cell * outputs, outputs));
        Tree.Clamp(row);
        return (Math.Max(leverage, 1.0 / counts[cell] - 1.0 / UsualCell), noise);
    }

    /// <summary>
    /// Selves would steer toward cells that were lucky, so the outputs that they plan by keep only the share of a cell's residual
    /// that is likely to be real. That is empirical Bayes, by the method of moments on the first output.
    /// </summary>
    private void Shrink(int planned, double noise)
    {
        double excess = Enumerable
            .Range(0, counts.Length)
            .Average(cell => Math.Pow(residuals[cell * outputs], 2) * counts[cell] - noise);
        double misfit = Math.Max(0, excess / counts.Average());
        for (int cell = 0; cell < counts.Length && noise > 0; cell++)
        {
            foreach (ref double residual in residuals.AsSpan(cell * outputs, planned))
                residual *= misfit / (misfit + noise / counts[cell]);
        }
    }

    /// <summary>How least squares moves when one sample is added, by Sherman and Morrison's formula. Returns its residuals.</summary>
    private double[] AddToTree(CriticSamples samples, int row, (int Start, int Width) tracked, int changes)
    {
        var leaf = Tree.LeafAt(samples.Data[row]);
        Span<double> basis = stackalloc double[leaf.Terms.Length / 2];
        double leverage = leaf.Basis(samples.Data[row], samples.Data.Lags[row], basis);
        double[] errors = samples[row].Slice(tracked.Start, tracked.Width).ToArray();
        for (int k = 0; k < basis.Length; k++)
            ShortRows.AddScaled(errors, -basis[k], leaf.Weights.AsSpan(k * outputs + tracked.Start));
        for (int k = 0; k < basis.Length; k++)
            ShortRows.AddScaled(leaf.Weights.AsSpan(k * outputs + changes, errors.Length), basis[k] / (1 + leverage), errors);
        return errors;
    }
}
