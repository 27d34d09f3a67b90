using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Sperl.Portfolio;

/// <summary>The equilibrium's figure less a benchmark's.</summary>
/// <param name="Benchmark">Its name.</param>
/// <param name="Measure">
/// Over periods, and annual: "mean return" or "Sharpe ratio". Over windows: "mean terminal wealth" or "gain per unit of risk".
/// </param>
/// <param name="Difference">Positive where the equilibrium's is higher.</param>
/// <param name="StandardError">
/// By the delta method on paired returns. It allows for fat tails, but takes the pairs as independent (Ledoit and Wolf, 2008).
/// </param>
/// <param name="IsWithinSamplingError">Whether a 95 % confidence interval holds zero.</param>
public sealed record BacktestComparison(
    string Benchmark,
    string Measure,
    double Difference,
    double StandardError,
    bool IsWithinSamplingError
)
{
    private const int FewestPairs = 3;

    // The 97.5 % point of the normal law, which Student's t matches to three digits beyond this many pairs.
    private const double NormalCriticalValue = 1.96;
    private const int ManyPairs = 1000;

    // Strategies that hold the same differ by rounding, with a standard error that is smaller still.
    private const double Rounding = 1e-12;

    // A standard deviation from fewer is too rough for the delta method.
    private const int FewestForRatio = 12;

    /// <summary>The difference, and what to make of it.</summary>
    public override string ToString() =>
        FormattableString.Invariant($"{Measure} less that of {Benchmark}: {Difference:G3} ± {StandardError:G3}, ")
        + (IsWithinSamplingError ? "within sampling error" : "beyond sampling error");

    /// <summary>A record that ends in a total loss is not compared.</summary>
    internal static IEnumerable<BacktestComparison> OverPeriods(Performance own, Performance benchmark, double periodsPerYear)
    {
        double[] ours = own.ExcessReturns;
        double[] theirs = benchmark.ExcessReturns;
        if (own.IsWipedOut || benchmark.IsWipedOut || ours.Length < FewestPairs)
            yield break;
        yield return Of(benchmark.Name, "mean return", Spans.Difference(ours, theirs), periodsPerYear);
        if (ours.Length >= FewestForRatio && own.SharpeRatio is not null && benchmark.SharpeRatio is not null)
        {
            double[] terms = Spans.Difference(SharpeTerms(ours), SharpeTerms(theirs));
            yield return Of(benchmark.Name, "Sharpe ratio", terms, Math.Sqrt(periodsPerYear));
        }
    }

    internal static IEnumerable<BacktestComparison> OverWindows(WindowSummary own, WindowSummary benchmark)
    {
        if (own.Gains.Length < FewestPairs)
            yield break;
        yield return Of(benchmark.Name, "mean terminal wealth", Spans.Difference(own.Gains, benchmark.Gains), 1);
        if (own.Gains.Length >= FewestForRatio && own.GainPerRisk is not null && benchmark.GainPerRisk is not null)
        {
            double[] terms = Spans.Difference(SharpeTerms(own.Gains), SharpeTerms(benchmark.Gains));
            yield return Of(benchmark.Name, "gain per unit of risk", terms, 1);
        }
    }

    /// <summary>From one term for each pair, whose mean is the difference.</summary>
    private static BacktestComparison Of(string benchmark, string measure, double[] terms, double annualising)
    {
        double difference = annualising * terms.Mean();
        double error = annualising * terms.StandardDeviation() / Math.Sqrt(terms.Length);
        double critical = terms.Length > ManyPairs ? NormalCriticalValue : StudentT.InvCDF(0, 1, terms.Length - 1, 0.975);
        return new(benchmark, measure, difference, error, Math.Abs(difference) <= critical * error + Rounding);
    }

    /// <summary>The Sharpe ratio plus each value's influence on it, through both the mean and the variance.</summary>
    private static double[] SharpeTerms(double[] excess)
    {
        var (mean, deviation) = excess.MeanStandardDeviation();
        double sharpe = mean / deviation;
        double meanSquare = (excess.Length - 1.0) / excess.Length;
        return
        [
            .. excess
                .Select(value => (value - mean) / deviation)
                .Select(score => sharpe + score - sharpe / 2 * (score * score - meanSquare)),
        ];
    }
}
