namespace Sperl.Portfolio;

/// <summary>The weights of one period on some paths, each of which stands for an equal share of them.</summary>
internal sealed class WeightSample
{
    private readonly int assets;
    private readonly int size;

    // For each asset, then for cash and for the gross position: the values in rising order.
    private readonly double[] sorted;

    /// <param name="weights">By path, then by asset.</param>
    public WeightSample(double[][] weights)
    {
        assets = weights[0].Length;
        size = weights.Length;
        sorted = new double[(assets + 2) * size];
        for (int path = 0; path < size; path++)
        {
            for (int asset = 0; asset < assets; asset++)
                sorted[asset * size + path] = weights[path][asset];
            sorted[assets * size + path] = Holding.CashBeside(weights[path].Sum());
            sorted[(assets + 1) * size + path] = Spans.SumOfMagnitudes(weights[path]);
        }
        for (int column = 0; column < assets + 2; column++)
            sorted.AsSpan(column * size, size).Sort();
    }

    public WeightQuantile Quantile(double share)
    {
        // Each path stands in the middle of its share, which is Hazen's definition.
        double position = Math.Clamp(share * size - 0.5, 0, size - 1);
        int below = (int)position;
        int above = Math.Min(below + 1, size - 1);
        double Of(int column)
        {
            double low = sorted[column * size + below];
            return low + (position - below) * (sorted[column * size + above] - low);
        }
        return new([.. Enumerable.Range(0, assets).Select(Of)], Of(assets), Of(assets + 1));
    }
}
