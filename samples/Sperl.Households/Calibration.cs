namespace Sperl.Households;

/// <summary>Mean savings at one time, in units of permanent income.</summary>
internal sealed record SavingsMoment(int Time, double Savings, double StandardError);

/// <summary>Finds the present bias and patience at which sophisticated holders of <see cref="Stocks"/> save as people do.</summary>
internal static class Calibration
{
    /// <summary>What may be free. The search starts without present bias.</summary>
    public static readonly FreeParameter[] Parameters =
    [
        new("beta", 1, Low: 0.1, High: 1.5),
        new("delta", Stocks.Delta, Low: 0.5, High: 1.1),
    ];

    /// <summary>A made-up survey of people with β = 0.7 and δ = 0.96.</summary>
    public static readonly SavingsMoment[] MadeUp =
    [
        new(10, 1.42, 0.01),
        new(30, 3.48, 0.02),
        new(39, 4.33, 0.02),
        new(50, 3.06, 0.02),
    ];

    /// <summary>The parameters that are not free keep the request's values.</summary>
    public static MomentFit Fit(GridModel<int, NoOption> model, SavingsMoment[] observed, FreeParameter[] free, Request request)
    {
        IEnumerable<double> Moments(IReadOnlyDictionary<string, double> values)
        {
            var solution = BackwardPolicyIteration.Solve(model, CriterionAt(values, request));
            double[] savings = Stocks.MeanSavings(model, solution.Policy);
            return observed.Select(moment => savings[moment.Time]);
        }

        void ShowStep(double logLikelihood) => request.Error.WriteLine($"J has fallen to {-2 * logLikelihood:G4}");
        return MomentMatching.Estimate(
            [.. observed.Select(moment => moment.Savings)],
            [.. observed.Select(moment => moment.StandardError)],
            free,
            Moments,
            new() { Progress = Console.IsErrorRedirected ? null : new Progress<double>(ShowStep) }
        );
    }

    public static Criterion CriterionAt(IReadOnlyDictionary<string, double> values, Request request) =>
        Criterion.Discounted(
            Discount.QuasiHyperbolic(
                values.GetValueOrDefault("beta", request.Beta),
                values.GetValueOrDefault("delta", request.Delta)
            )
        );
}
