namespace Sperl;

/// <summary>A probability distribution over finitely many totals. It is immutable.</summary>
public sealed class Lottery
{
    private readonly (double Total, double Probability)[] outcomes;

    /// <param name="outcomes">By rising total, with positive chances that sum to 1. The array is not copied.</param>
    /// <param name="mergingError">See <see cref="MergingError"/>.</param>
    internal Lottery((double Total, double Probability)[] outcomes, double mergingError = 0)
    {
        this.outcomes = outcomes;
        MergingError = mergingError;
        double rough = 0;
        foreach (var (total, chance) in outcomes)
            rough += chance * total;

        // The second pass measures from the first one's mean, so that a large common level costs no digits.
        double correction = 0;
        double squares = 0;
        foreach (var (total, chance) in outcomes)
        {
            correction += chance * (total - rough);
            squares += chance * (total - rough) * (total - rough);
        }
        Mean = rough + correction;
        Variance = outcomes.Length == 1 ? 0 : Math.Max(0, squares - correction * correction);
    }

    /// <summary>Each total once, from the lowest to the highest, with its chance. The chances are positive.</summary>
    public IReadOnlyList<(double Total, double Probability)> Outcomes => field ??= Array.AsReadOnly(outcomes);

    /// <summary>The expected total.</summary>
    public double Mean { get; }

    /// <summary>The expected squared distance from the mean.</summary>
    public double Variance { get; }

    /// <summary>The square root of the variance.</summary>
    public double StandardDeviation => Math.Sqrt(Variance);

    /// <summary>The third central moment over the cube of the standard deviation, or 0 for a sure total.</summary>
    public double Skewness => Variance == 0 ? 0 : Expect(total => Math.Pow((total - Mean) / StandardDeviation, 3));

    /// <summary>
    /// The farthest that any total has been moved by merging neighbours, on a finite model whose lotteries outgrew
    /// <see cref="SolveOptions.MaxOutcomes"/>. Otherwise 0. Merging keeps the mean.
    /// </summary>
    public double MergingError { get; }

    /// <summary>The most by which merging has lowered the expected shortfall below any target.</summary>
    internal double ShortfallError { get; init; }

    internal ReadOnlySpan<(double Total, double Probability)> Span => outcomes;

    internal int Count => outcomes.Length;

    /// <summary>A lottery from totals in any order. The chances must sum to 1 within 1e-5, and are then normalised.</summary>
    public static Lottery Of(params IEnumerable<(double Total, double Probability)> outcomes)
    {
        ArgumentNullException.ThrowIfNull(outcomes);
        (double Total, double Probability)[] listed = [.. outcomes];
        double sum = 0;
        foreach (var (total, probability) in listed)
        {
            Require.Finite(total);
            sum += Require.NotNegative(probability);
        }
        return Probabilities.IsOne(sum)
            ? Compounding.OfWeights(listed)
            : throw new ArgumentException(FormattableString.Invariant($"The chances sum to {sum:G10}, not 1."), nameof(outcomes));
    }

    /// <summary>The expectation of a function of the total, such as a utility.</summary>
    public double Expect(Func<double, double> function)
    {
        ArgumentNullException.ThrowIfNull(function);
        double sum = 0;
        foreach (var (total, chance) in outcomes)
            sum += chance * function(total);
        return sum;
    }

    /// <summary>The lowest total that is not exceeded with at least this chance: the value at risk.</summary>
    /// <param name="level">From 0, for the lowest total, to 1, for the highest.</param>
    public double Quantile(double level)
    {
        if (Require.Between(level, 0, 1) == 1)
            return outcomes[^1].Total;
        double below = 0;
        foreach (var (total, chance) in outcomes)
        {
            below += chance;
            if (below >= level * (1 - Rounding.Relative))
                return total;
        }
        return outcomes[^1].Total;
    }

    /// <summary>The conditional value at risk: the mean of the lowest totals that together have this chance.</summary>
    /// <param name="level">Above 0 and at most 1, such as 0.05 for the worst twentieth. At 1 it is the mean.</param>
    public double Cvar(double level)
    {
        double left = RequireLevel(level);
        double sum = 0;
        foreach (var (total, chance) in outcomes)
        {
            double taken = Math.Min(chance, left);
            sum += taken / level * total;
            left -= taken;

            // A remainder that is only rounding error must not reach the next total, which may be huge.
            if (left <= Rounding.Relative * level)
                return sum + left / level * total;
        }
        return sum;
    }

    /// <summary>The number of totals, their range, the mean and the standard deviation.</summary>
    public override string ToString() =>
        outcomes is [var only]
            ? FormattableString.Invariant($"A sure {only.Total:G6}")
            : FormattableString.Invariant($"{Count:N0} totals from {outcomes[0].Total:G6} to {outcomes[^1].Total:G6}, ")
                + FormattableString.Invariant($"with mean {Mean:G6} and standard deviation {StandardDeviation:G6}");

    /// <summary>The lottery that always pays this total.</summary>
    internal static Lottery Sure(double total) => new([(Require.Finite(total), 1)]);

    internal static double RequireLevel(double level) => Require.Holds(level, level is > 0 and <= 1, "be above 0 and at most 1");

    /// <summary>The lottery of a function of the total. The function must not fall.</summary>
    internal Lottery Map(Func<double, double> rising) =>
        new(Array.ConvertAll(outcomes, outcome => (rising(outcome.Total), outcome.Probability)), MergingError);
}
