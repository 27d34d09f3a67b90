using Sperl.Portfolio;

namespace Sperl.Cli;

/// <summary>How the equilibrium ends, and how the plans that it is compared with do.</summary>
internal sealed class OutcomeTables(PortfolioAnswer answer)
{
    // Two plans count as equal while their figures are within this share of the deviation, which is the accuracy of their grids.
    private const double Alike = 2e-3;

    // A grid's error below this would print as zero.
    private const double VisibleError = 1e-6;

    // A mix of more assets is not spelled out in a sentence.
    private const int MostNamed = 8;

    private readonly Units units = Units.Of(answer.Run.Reference);
    private readonly TerminalWealth own = answer.Equilibrium.TerminalWealth;

    private bool IsUnbounded =>
        answer.Problem.Investor is { MaxLeverage: null, MaxWeight: null, FullyInvested: false, WeightRanges: null };

    public IEnumerable<Section> Outcome(bool hasEstimationRisk)
    {
        var (mean, deviation) = answer.Run.TerminalWealth;
        double error = answer.Run.Reference.GridError;
        yield return new Paragraph(
            $"Terminal wealth: mean {units.Money(mean)}, standard deviation {units.Money(deviation)}."
                + (error > VisibleError ? $" A finer grid of wealth changes the result by about {100 * error:0.0###} %." : "")
                + (hasEstimationRisk ? " This takes the history's means and covariance to be the true ones." : "")
        );

        var paths = answer.OwnPaths;

        // Two standard errors of a share of independent paths are at most 1 / √n.
        string doubt =
            paths.Paths < PortfolioAnswer.EnoughPaths
                ? $" So few paths give it only to within about {100 / Math.Sqrt(paths.Paths):F0} percentage points."
                : "";
        if (paths.ChanceOfRuin == 0)
        {
            yield return new Paragraph($"Chance of ruin: none of {paths.Paths:N0} simulated paths falls to zero.{doubt}");
            yield break;
        }
        int halfway = paths.RuinByTime.TakeWhile(share => share < paths.ChanceOfRuin / 2).Count();
        string debt = paths.Quantile(0)[^1] < 0 ? " Wealth below zero is a debt, and counts in the mean." : "";
        yield return new Paragraph(
            $"Chance of ruin: {Chance(paths.ChanceOfRuin)} of {paths.Paths:N0} simulated paths fall to zero or below, "
                + $"half of them by year {units.Years(halfway)}.{doubt}{debt}"
        );
    }

    public IEnumerable<Section> Comparison()
    {
        Plan?[] plans = [answer.Equilibrium, answer.Learned, answer.FixedMix, answer.Precommitted];
        if (answer.FixedMix is not null || answer.Precommitted is not null)
        {
            yield return new Paragraph("Terminal wealth beside plans that need commitment, with the same deviation and bounds:");
            yield return new TextTable(
                ["Plan", "Mean", "Deviation", "Worst 5 % below", "Chance of ruin"],
                [.. plans.OfType<Plan>().Select(Row)]
            );
        }
        if (answer.FixedMix is { } mix)
            yield return new Paragraph(Verdict(mix.TerminalWealth));
        if (answer.Precommitted?.TerminalWealth.Mean - own.Mean is { } gain && gain > Alike * own.StandardDeviation)
        {
            yield return new Paragraph(
                $"Binding all later selves would add {units.Money(gain)} to the mean. "
                    + "That plan takes more risk after losses and less after gains, and later selves would want to leave it."
                    + (IsUnbounded ? " It borrows without limit." : "")
            );
        }
        foreach (string note in answer.Comparison.Notes)
            yield return new Paragraph(PortfolioAdvice.WithFlags(note));
    }

    private static string Chance(double share) => share is > 0 and < 0.001 ? $"{100 * share:F3} %" : $"{100 * share:F1} %";

    private string[] Row(Plan plan) =>
        [
            plan.Name,
            units.Money(plan.TerminalWealth.Mean),
            units.Money(plan.TerminalWealth.StandardDeviation),
            plan.Paths is null ? "" : units.Money(plan.Paths.Quantile(GlidePath.Tail)[^1]),
            plan.Paths is null ? "" : Chance(plan.Paths.ChanceOfRuin),
        ];

    private string Verdict(TerminalWealth mix)
    {
        double gain = mix.Mean - own.Mean;
        double extraRisk = mix.StandardDeviation - own.StandardDeviation;
        double noise = Alike * own.StandardDeviation;
        string verdict = (gain / noise) switch
        {
            _ when extraRisk / noise > 1 => "No fixed mix within the bounds has as small a deviation as the equilibrium, "
                + "and this is the nearest.",
            > 1 => $"It ends with {units.Money(gain)} more than the equilibrium on average, at no more risk: "
                + "the cost of time consistency.",
            < -1 => $"It ends with {units.Money(-gain)} less than the equilibrium on average.",
            _ => "It ends as the equilibrium does.",
        };
        return $"The best fixed mix always holds {MixInWords()}. {verdict}";
    }

    private string MixInWords()
    {
        Vec weights = answer.Comparison.FixedWeights!.Value;
        var assets = answer.Problem.Market.Assets;
        int[] named = [.. ShownAssets.Largest([weights], MostNamed).Where(asset => weights[asset] != 0)];
        int others = weights.Count(weight => weight != 0) - named.Length;
        string[] parts =
        [
            .. named.Select(asset => $"{Units.Points(weights[asset])} % {assets[asset]}"),
            .. others > 0 ? [$"smaller positions in {Show.Count(others, "asset", "assets")}"] : Array.Empty<string>(),
        ];
        string cash = $"{Units.Points(new Holding(weights, 1).Cash)} % cash";
        return parts.Length == 0 ? cash : $"{string.Join(", ", parts)} and {cash}";
    }
}
