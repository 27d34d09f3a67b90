using System.Runtime.CompilerServices;

namespace Sperl.Portfolio;

/// <summary>
/// The running mean and covariance of returns. Every observation weighs the same, and the covariance divides by n.
/// </summary>
internal sealed class Moments(int assets)
{
    // Sums are taken around the first observation, so that a steady return does not drown its own small variance.
    private readonly double[] origin = new double[assets];
    private readonly double[] gap = new double[assets];
    private readonly double[] sums = new double[assets];
    private readonly double[] products = new double[assets * (assets + 1) / 2];

    public long Count { get; private set; }

    public static Moments Of(IEnumerable<double[]> returns, int assets, CancellationToken cancellation = default)
    {
        var moments = new Moments(assets);
        foreach (double[] row in returns)
        {
            cancellation.ThrowIfCancellationRequested();
            moments.Add(row);
        }
        return moments;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ReadOnlySpan<double> returns)
    {
        if (Count++ == 0)
            returns.CopyTo(origin);
        int rowStart = 0;
        for (int i = 0; i < gap.Length; i++)
        {
            gap[i] = returns[i] - origin[i];
            sums[i] += gap[i];
            products[rowStart + i] += gap[i] * gap[i];
            if (i > 0)
                Spans.AddScaled(products.AsSpan(rowStart, i), gap[i], gap);
            rowStart += i + 1;
        }
    }

    /// <summary>All that <see cref="Restore"/> needs.</summary>
    public double[] GetState() => [Count, .. origin, .. sums, .. products];

    public void Restore(ReadOnlySpan<double> state)
    {
        Count = (long)state[0];
        state.Slice(1, assets).CopyTo(origin);
        state.Slice(1 + assets, assets).CopyTo(sums);
        state[(1 + 2 * assets)..].CopyTo(products);
    }

    public double[] Mean()
    {
        var mean = new double[assets];
        for (int i = 0; i < assets; i++)
            mean[i] = origin[i] + sums[i] / Count;
        return mean;
    }

    /// <summary>With every correlation scaled by 1 − shrinkage.</summary>
    public double[][] Covariance(double shrinkage = 0)
    {
        double[][] covariance = Matrices.Zeros(assets, assets);
        int next = 0;
        for (int i = 0; i < assets; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double entry = (products[next++] - sums[i] * sums[j] / Count) / Count;
                covariance[i][j] = covariance[j][i] = i == j ? entry : entry * (1 - shrinkage);
            }
        }
        return covariance;
    }
}
