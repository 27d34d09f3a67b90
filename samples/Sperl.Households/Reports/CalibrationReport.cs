using System.Text.Json;
using OxyPlot;

namespace Sperl.Households;

/// <summary>Prints a calibration, and draws the fitted savings against the observed ones.</summary>
internal static class CalibrationReport
{
    public static void Write(GridModel<int, NoOption> model, string? path, string free, Request request, bool asJson)
    {
        if (request.BelievedBeta != request.Beta)
            request.Error.WriteLine("warning: --believed-beta has no effect, as the selves are taken to be sophisticated.");
        SavingsMoment[] observed = path is null ? Calibration.MadeUp : MomentTable.Read(path, model.Horizon);
        MomentFit fit = Calibration.Fit(model, observed, Named(free), request);

        var estimates = fit.Estimates.ToDictionary(pair => pair.Key, pair => pair.Value.Value);
        var solution = BackwardPolicyIteration.Solve(model, Calibration.CriterionAt(estimates, request));
        foreach (string warning in solution.Warnings.Concat(asJson ? fit.Warnings : []))
            request.Error.WriteLine($"warning: {warning}");
        request.Output.WriteLine(asJson ? Json(fit, [.. fit.Warnings, .. solution.Warnings]) : fit.ToString());
        if (request.Chart is { } chart)
            Draw(chart, observed, Stocks.MeanSavings(model, solution.Policy));
    }

    private static FreeParameter[] Named(string names) =>
        Array.ConvertAll(names.Split(',', StringSplitOptions.TrimEntries), name =>
            Array.Find(Calibration.Parameters, parameter => parameter.Name == name)
            ?? throw new SperlException($"--free takes beta, delta or both, not '{name}'.")
        );

    private static string Json(MomentFit fit, string[] warnings)
    {
        static object Fields(ParameterEstimate estimate) =>
            new
            {
                estimate.Value,
                StandardError = double.IsFinite(estimate.StandardError) ? estimate.StandardError : (double?)null,
                Identified = estimate.IsIdentified,
                AtBound = estimate.IsAtBound,
            };
        var result = new
        {
            Estimates = fit.Estimates.ToDictionary(pair => pair.Key, pair => Fields(pair.Value)),
            fit.Moments,
            fit.JStatistic,
            fit.DegreesOfFreedom,
            fit.PValue,
            fit.Converged,
            Warnings = warnings,
        };
        return JsonSerializer.Serialize(result, JsonSerializerOptions.Web);
    }

    private static void Draw(string path, SavingsMoment[] observed, double[] fitted)
    {
        var savings = new Panel("Year", "Mean savings, in years of wage or pension");
        savings.Add("Fitted", fitted.Select((mean, year) => new DataPoint(year, mean)));
        savings.AddDots("Observed", observed.Select(moment => new DataPoint(moment.Time, moment.Savings)));

        var gaps = new Panel("Year", "Observed less fitted, in standard errors");
        gaps.Add("Fitted", [new(0, 0), new(fitted.Length - 1, 0)]);
        gaps.AddDots(
            "Observed",
            observed.Select(moment => new DataPoint(moment.Time, (moment.Savings - fitted[moment.Time]) / moment.StandardError))
        );
        Panel.Save(path, savings, gaps);
    }
}
