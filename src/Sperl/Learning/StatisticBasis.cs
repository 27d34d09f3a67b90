namespace Sperl;

/// <summary>
/// Coordinates in which the statistics of final states are uncorrelated, with mean 0 and variance 1. A network that fits E[X] and
/// E[X²] apart cannot give their difference when X is near 100. In this basis the level is gone.
/// </summary>
/// <param name="Mean">Of each statistic.</param>
/// <param name="Loadings">
/// A lower triangle, by rows: statistics = mean + loadings · coordinates. A statistic that earlier ones determine has a diagonal
/// of 0, and its coordinate is always 0.
/// </param>
/// <param name="Skewness">Of the first coordinate.</param>
/// <param name="Bends">
/// For each coordinate, its slope in the <see cref="Parabola"/> of the first. A critic fits only what is left, which for X and X²
/// is the variance.
/// </param>
internal sealed record StatisticBasis(double[] Mean, double[] Loadings, double Skewness, double[] Bends)
{
    // What is left of a statistic counts as rounding error below this share of its size.
    private const double Negligible = 1e-13;

    // Restoring many statistics loses more digits than that.
    private const double RestoredWithin = 1e-7;

    private int Count => Mean.Length;

    /// <summary>By Gram and Schmidt's method on the samples themselves, as their covariance would lose half of the digits.</summary>
    public static StatisticBasis Of(IReadOnlyList<double[]> finals)
    {
        int count = finals[0].Length;
        double[] means = new double[count];
        double[] loadings = new double[count * count];
        double[][] coordinates = new double[count][];
        for (int k = 0; k < count; k++)
        {
            means[k] = finals.Average(final => final[k]);
            double[] rest = [.. finals.Select(final => final[k] - means[k])];
            for (int j = 0; j < k; j++)
            {
                double loading = loadings[k * count + j] = MeanProduct(rest, coordinates[j]);
                rest = [.. rest.Zip(coordinates[j], (left, along) => left - loading * along)];
            }
            double unit = Math.Sqrt(MeanProduct(rest, rest));
            bool varies = unit > Negligible * finals.Max(final => Math.Abs(final[k]));
            loadings[k * count + k] = varies ? unit : 0;
            coordinates[k] = Array.ConvertAll(rest, left => varies ? left / unit : 0);
        }

        var basis = new StatisticBasis(
            means,
            loadings,
            coordinates[0].Average(first => first * first * first),
            new double[count]
        );
        double[] parabola = Array.ConvertAll(coordinates[0], basis.Parabola);

        // A first statistic with only two values has no parabola.
        double spread = MeanProduct(parabola, parabola);
        for (int k = 1; k < count && spread > Negligible; k++)
            basis.Bends[k] = MeanProduct(coordinates[k], parabola) / spread;
        return basis;
    }

    public static StatisticBasis? Serialise(Archive archive, StatisticBasis? basis) =>
        archive.Value(basis is not null)
            ? new(
                archive.Array(basis?.Mean),
                archive.Array(basis?.Loadings),
                archive.Value(basis?.Skewness ?? 0),
                archive.Array(basis?.Bends)
            )
            : null;

    public double[] CoordinatesOf(ReadOnlySpan<double> statistics)
    {
        double[] coordinates = new double[Count];
        for (int k = 0; k < Count; k++)
        {
            double unit = Loadings[k * Count + k];
            coordinates[k] = unit > 0 ? (statistics[k] - Explained(k, coordinates)) / unit : 0;
        }
        return coordinates;
    }

    /// <summary>False if these statistics vary in a way that those which it was made from did not.</summary>
    public bool CanExpress(double[] statistics)
    {
        double[] restored = CoordinatesOf(statistics);
        Restore(restored);
        bool IsRestored(int k) => Math.Abs(restored[k] - statistics[k]) <= RestoredWithin * double.Hypot(statistics[k], Mean[k]);
        return Enumerable.Range(0, Count).All(IsRestored);
    }

    /// <summary>Turns a sample of the statistics into what a critic is fitted to, given what it expects of them.</summary>
    public void Encode(Span<double> sample, ReadOnlySpan<double> expected)
    {
        CoordinatesOf(sample).CopyTo(sample);

        // The parabola's tangent at the expectation, whose mean is the parabola of the mean.
        double surprise = sample[0] - CoordinatesOf(expected)[0];
        double tangent = Parabola(sample[0]) - surprise * surprise;
        for (int k = 1; k < Count; k++)
            sample[k] -= Bends[k] * tangent;
    }

    /// <summary>Turns a critic's outputs into the expected statistics.</summary>
    public void Decode(Span<double> outputs)
    {
        for (int k = 1; k < Count; k++)
            outputs[k] += Bends[k] * Parabola(outputs[0]);
        Restore(outputs);
    }

    private static double MeanProduct(double[] first, double[] second) => first.Zip(second, (a, b) => a * b).Average();

    /// <summary>The part of the first coordinate's square that no straight line explains.</summary>
    private double Parabola(double first) => first * first - Skewness * first - 1;

    private void Restore(Span<double> coordinates)
    {
        for (int k = Count - 1; k >= 0; k--)
            coordinates[k] = Explained(k, coordinates) + Loadings[k * Count + k] * coordinates[k];
    }

    private double Explained(int statistic, ReadOnlySpan<double> coordinates)
    {
        double sum = Mean[statistic];
        for (int j = 0; j < statistic; j++)
            sum += Loadings[statistic * Count + j] * coordinates[j];
        return sum;
    }
}
