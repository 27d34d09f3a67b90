using System.CommandLine;
using System.Diagnostics;

namespace Sperl.Cli;

internal sealed class EstimateCommand(CommonFlags flags) : ICommand
{
    // The profile steps by half a standard error, so this many points cover four of them on each side.
    private const int PointsEachSide = 8;
    private const double LongestStep = 0.1;

    // The profile stays above zero, and goes this far beyond 1 or the estimate, whichever is greater.
    private const double LeastBeta = 1e-9;
    private const double BetaMargin = 0.25;

    // A gain in log-likelihood below this is within the tolerance of the search.
    private const double NoticeableGain = 0.01;

    private readonly Argument<string> table = new("CHOICES")
    {
        Description = "A table of state, action and time, and perhaps id and count",
    };

    private readonly Option<string> free = Flag.Text(
        "--free",
        "What to estimate: the model's parameters, beta, believed-beta or delta. By default, all its parameters",
        "A,B"
    );

    public string Name => "estimate";

    public string Description => "Rewards, present bias and patience from observed choices, by maximum likelihood";

    public void Declare(Command command)
    {
        command.Arguments.Add(flags.Model);
        command.Arguments.Add(table);
        foreach (var option in new Option[] { free, flags.BelievedBeta, flags.Decimal, flags.Sheet })
            command.Options.Add(option);
    }

    public Result Run(Invocation call)
    {
        var source = ModelFile.Read(call.Parsed.GetRequiredValue(flags.Model), call.Reading, call.Cancellation);
        call.Warn(source.Warnings);
        var choices = ChoiceFile.Read(call.Parsed.GetRequiredValue(table), source, call.Reading, call.Cancellation);
        call.Warn(choices.Warnings);

        string[] names = call.Get(free)?.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
            ?? [.. source.Parameters.Keys];
        var values = new Dictionary<string, double>();
        if (call.Get(flags.BelievedBeta) is { } believed)
            values["believed-beta"] = believed;

        var clock = Stopwatch.StartNew();
        var fit = choices.Estimate(names, values, call.Cancellation);
        double seconds = clock.Elapsed.TotalSeconds;
        call.Warn(fit.Warnings);
        var profile = call.WantsReport && source.Beta is { } beta ? ProfileOfBeta(call, choices, fit, values, beta) : null;

        string people = names.Contains("believed-beta") ? "partly naive" : "sophisticated";
        if (values.TryGetValue("believed-beta", out double given) && !names.Contains("believed-beta"))
            people = $"{Beliefs.PartlyNaive(given)}";
        var fields = new Dictionary<string, object?>
        {
            ["estimates"] = fit.Estimates.ToDictionary(pair => pair.Key, pair => Fields(pair.Value)),
            ["logLikelihood"] = fit.LogLikelihood,
            ["observations"] = fit.Observations,
            ["converged"] = fit.Converged,
            ["seconds"] = seconds,
            ["warnings"] = fit.Warnings,
        };
        return new(
            ResultJson.Of(fields),
            [
                new Paragraph($"Starting from {source.Description}"),
                new Paragraph($"{choices}, by people who are taken to be {people}."),
                .. EstimateFigures.Summary(fit),
            ],
            "Preferences from observed choices",
            () =>
                [
                    .. EstimateFigures.Fit(choices.Choices, fit.Solution.Policy),
                    .. EstimateFigures.Profile(profile, fit.LogLikelihood),
                ]
        );
    }

    private static object Fields(ParameterEstimate estimate) =>
        new
        {
            estimate.Value,
            StandardError = double.IsFinite(estimate.StandardError) ? estimate.StandardError : (double?)null,
            Identified = estimate.IsIdentified,
            AtBound = estimate.IsAtBound,
        };

    /// <summary>
    /// The best likelihood at each β, whether or not β was free. Each search begins where its neighbour's ended.
    /// </summary>
    private static List<LikelihoodPoint> ProfileOfBeta(
        Invocation call,
        ChoiceFile choices,
        LikelihoodFit<string, string> fit,
        Dictionary<string, double> values,
        double fileBeta
    )
    {
        var estimate = fit.Estimates.GetValueOrDefault("beta");
        double centre = estimate?.Value ?? fileBeta;
        double step = estimate is { IsIdentified: true } ? Math.Min(LongestStep, estimate.StandardError / 2) : LongestStep;
        string[] others = [.. fit.Estimates.Keys.Where(name => name != "beta")];

        List<LikelihoodPoint> profile = [new(centre, fit.LogLikelihood, fit.Converged)];
        foreach (int direction in new[] { -1, 1 })
        {
            var latest = fit;
            var betas = Enumerable.Range(1, PointsEachSide).Select(i => centre + direction * i * step);
            foreach (double beta in betas.Where(beta => beta > LeastBeta && beta <= Math.Max(1, centre) + BetaMargin))
            {
                var start = new Dictionary<string, double>(values) { ["beta"] = beta };
                foreach (string name in others)
                    start[name] = latest.Estimates[name].Value;
                try
                {
                    latest = choices.Estimate(others, start, call.Cancellation);
                    profile.Add(new(beta, latest.LogLikelihood, latest.Converged));
                }
                catch (SperlException failure)
                {
                    call.Terminal.Warn($"the profile lacks beta = {Show.Number(beta)}. {failure.Message}");
                    continue;
                }

                // The next search would begin from a point that is no maximum, and such searches are the slowest.
                if (!latest.Converged)
                {
                    call.Terminal.Warn($"the profile ends at beta = {Show.Number(beta)}, where the search did not converge.");
                    break;
                }
            }
        }

        var best = profile.MaxBy(point => point.LogLikelihood);
        if (estimate is not null && best.LogLikelihood > fit.LogLikelihood + NoticeableGain)
        {
            call.Terminal.Warn(
                $"the estimate is only a local maximum. Start from beta = {Show.Number(best.Value)}, which is likelier."
            );
        }
        return [.. profile.OrderBy(point => point.Value)];
    }
}
