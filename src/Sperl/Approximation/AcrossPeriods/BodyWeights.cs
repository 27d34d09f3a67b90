namespace Sperl;

/// <summary>
/// The weight of each of the body's outputs, by Breiman's stacking: the slope of new residuals on the body's predictions for
/// them, less one standard error. A body that has only fitted noise gets the weight 0, and leaves the affine part alone.
/// </summary>
internal sealed class BodyWeights(int outputs)
{
    private readonly Sums[] sums = new Sums[outputs];

    public double[] Weights =>
        Array.ConvertAll(sums, own =>
            own.Squares > 0 ? Math.Clamp((own.Products - Math.Sqrt(own.Noise)) / own.Squares, 0, 1) : 1
        );

    /// <summary>Takes one batch. The noise is judged between batches, as the samples of one may depend on each other.</summary>
    public void Add(ReadOnlySpan<double> predictions, ReadOnlySpan<double> residuals, int[] times, double[] precisions)
    {
        for (int k = 0; k < outputs; k++)
        {
            double products = 0;
            double squares = 0;
            for (int i = 0, at = k; i < times.Length; i++, at += outputs)
            {
                products += precisions[times[i]] * predictions[at] * residuals[at];
                squares += precisions[times[i]] * predictions[at] * predictions[at];
            }
            var own = sums[k];
            sums[k] = new(
                own.Products + products,
                own.Squares + squares,
                own.Noise + (products - squares) * (products - squares)
            );
        }
    }

    public void Reweigh(double factor)
    {
        foreach (ref var own in sums.AsSpan())
            own = new(factor * own.Products, factor * own.Squares, factor * factor * own.Noise);
    }

    public void Serialise(Archive archive) => archive.Serialise(sums.AsSpan());

    private record struct Sums(double Products, double Squares, double Noise);
}
