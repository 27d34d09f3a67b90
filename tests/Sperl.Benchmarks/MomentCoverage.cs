using MathNet.Numerics.Statistics;
using Sperl.Tests;
using static Sperl.Benchmarks.Measure;

namespace Sperl.Benchmarks;

/// <summary>How often the intervals from matching moments cover the truth, and how often the test rejects a true model.</summary>
internal static class MomentCoverage
{
    private const int Seeds = 100;

    [Suite("moments")]
    public static void Run()
    {
        Header(
            "True β",
            "People",
            "Intervals that cover it",
            "Spread of the estimates",
            "Mean standard error",
            "p < 0.05",
            "Warned",
            "Solves"
        );
        foreach (var (truth, people) in new[] { (0.7, 500), (0.85, 2000) })
        {
            var policy = SmallLifeCycle.Solve(truth);
            int solves = 0;
            MomentFit Fit(int seed)
            {
                var (means, covariance) = SmallLifeCycle.Survey(policy, people, seed);
                return MomentMatching.Estimate(means, covariance, [new("beta", 1, 0.1, 1.5)], p =>
                {
                    solves++;
                    return SmallLifeCycle.Moments(SmallLifeCycle.Solve(p["beta"]));
                });
            }

            MomentFit[] fits = [.. Enumerable.Range(1, Seeds).Select(Fit)];
            var betas = Array.ConvertAll(fits, fit => fit.Estimates["beta"]);
            Row(
                $"{truth}",
                $"{people:N0}",
                $"{betas.Count(beta => Math.Abs(beta.Value - truth) < 1.96 * beta.StandardError)} of {Seeds}",
                $"{betas.Select(beta => beta.Value).StandardDeviation():F4}",
                $"{betas.Average(beta => beta.StandardError):F4}",
                $"{fits.Count(fit => fit.PValue < 0.05)}",
                $"{fits.Count(fit => fit.Warnings.Count > 0)}",
                $"{(double)solves / Seeds:F0}"
            );
        }
    }
}
