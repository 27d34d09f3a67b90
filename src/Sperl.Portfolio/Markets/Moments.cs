using MathNet.Numerics.LinearAlgebra;

namespace Sperl.Portfolio;

/// <summary>
/// The running mean and covariance of returns. Every observation weighs the same, and the covariance divides by n.
/// </summary>
internal sealed class Moments(int assets)
{
    // Sums are taken around the first observation, so that a steady return does not drown its own small variance.
    private readonly double[] origin = new double[assets],
        gap = new double[assets],
        sums = new double[assets],
        products = new double[assets * assets];

    public long Count { get; private set; }

    public Vector<double> Mean => CreateVector.Dense(assets, i => origin[i] + sums[i] / Count);

    public static Moments Of(IEnumerable<double[]> returns, int assets)
    {
        var moments = new Moments(assets);
        foreach (double[] row in returns)
            moments.Add(row);
        return moments;
    }

    public void Add(ReadOnlySpan<double> returns)
    {
        if (Count++ == 0)
            returns.CopyTo(origin);
        for (int i = 0; i < gap.Length; i++)
        {
            sums[i] += gap[i] = returns[i] - origin[i];
            for (int j = 0; j <= i; j++)
                products[i * assets + j] += gap[i] * gap[j];
        }
    }

    /// <summary>With every correlation scaled by 1 − shrinkage.</summary>
    public Matrix<double> Covariance(double shrinkage = 0) =>
        CreateMatrix.Dense(assets, assets, (i, j) =>
            (products[Math.Max(i, j) * assets + Math.Min(i, j)] - sums[i] * sums[j] / Count)
            / Count
            * (i == j ? 1 : 1 - shrinkage)
        );
}
