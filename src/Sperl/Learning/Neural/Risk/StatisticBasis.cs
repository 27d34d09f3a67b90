namespace Sperl;

/// <summary>
/// Coordinates in which the statistics of final states are uncorrelated, with mean 0 and variance 1. A network that fits E[X] and
/// E[X²] apart cannot give their difference when X is near 100. In this basis the second coordinate is that difference.
/// </summary>
/// <param name="Mean">Of each statistic.</param>
/// <param name="Loadings">
/// A lower triangle, by rows: statistics = mean + loadings · coordinates. A statistic that earlier ones determine has a diagonal
/// of 0, and its coordinate is always 0.
/// </param>
internal sealed record StatisticBasis(double[] Mean, double[] Loadings)
{
    // What is left of a statistic counts as rounding error below this share of its size.
    private const double Negligible = 1e-13;

    private int Count => Mean.Length;

    /// <summary>By Gram and Schmidt's method on the samples themselves, as their covariance would lose half of the digits.</summary>
    public static StatisticBasis Of(IReadOnlyList<double[]> finals)
    {
        int count = finals[0].Length;
        var basis = new StatisticBasis(new double[count], new double[count * count]);
        double[][] coordinates = new double[count][];
        for (int k = 0; k < count; k++)
        {
            basis.Mean[k] = finals.Average(final => final[k]);
            double[] rest = [.. finals.Select(final => final[k] - basis.Mean[k])];
            for (int j = 0; j < k; j++)
            {
                double loading = rest.Zip(coordinates[j], (left, along) => left * along).Average();
                basis.Loadings[k * count + j] = loading;
                rest = [.. rest.Zip(coordinates[j], (left, along) => left - loading * along)];
            }
            double unit = Math.Sqrt(rest.Average(left => left * left));
            bool varies = unit > Negligible * finals.Max(final => Math.Abs(final[k]));
            basis.Loadings[k * count + k] = varies ? unit : 0;
            coordinates[k] = Array.ConvertAll(rest, left => varies ? left / unit : 0);
        }
        return basis;
    }

    public static StatisticBasis? Serialise(Archive archive, StatisticBasis? basis) =>
        archive.Value(basis is not null) ? new(archive.Array(basis?.Mean), archive.Array(basis?.Loadings)) : null;

    /// <summary>Replaces the statistics at the start of each outlook by their coordinates.</summary>
    public void Whiten(Span<double> outlooks, int size)
    {
        for (int at = 0; at < outlooks.Length; at += size)
        {
            var values = outlooks[at..];
            for (int k = 0; k < Count; k++)
            {
                double unit = Loadings[k * Count + k];
                values[k] = unit > 0 ? (values[k] - Explained(k, values)) / unit : 0;
            }
        }
    }

    /// <summary>The reverse of <see cref="Whiten"/>.</summary>
    public void Restore(Span<double> outlooks, int size)
    {
        for (int at = 0; at < outlooks.Length; at += size)
        {
            var values = outlooks[at..];
            for (int k = Count - 1; k >= 0; k--)
                values[k] = Explained(k, values) + Loadings[k * Count + k] * values[k];
        }
    }

    public double[] CoordinatesOf(ReadOnlySpan<double> statistics)
    {
        double[] coordinates = [.. statistics];
        Whiten(coordinates, Count);
        return coordinates;
    }

    /// <summary>False if these statistics vary in a way that those which it was made from did not.</summary>
    public bool CanExpress(double[] statistics)
    {
        double[] restored = CoordinatesOf(statistics);
        Restore(restored, Count);
        return Enumerable
            .Range(0, Count)
            .All(k =>
                Math.Abs(restored[k] - statistics[k]) <= Math.Sqrt(Negligible) * (Math.Abs(statistics[k]) + Math.Abs(Mean[k]))
            );
    }

    private double Explained(int statistic, ReadOnlySpan<double> coordinates)
    {
        double sum = Mean[statistic];
        for (int j = 0; j < statistic; j++)
            sum += Loadings[statistic * Count + j] * coordinates[j];
        return sum;
    }
}
