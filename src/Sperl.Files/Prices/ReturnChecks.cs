using MathNet.Numerics.Statistics;

namespace Sperl.Files;

/// <summary>
/// The last guard, whatever the layout: it names any column whose returns no asset has, and any that seems to be net of the
/// riskless rate already. A level, a yield, a volume or a wrong unit shows here.
/// </summary>
/// <param name="sheet">The file.</param>
/// <param name="panel">Its numbers.</param>
/// <param name="perYear">How many rows make a year.</param>
internal sealed class ReturnChecks(PriceSheet sheet, PricePanel panel, double perYear)
{
    // All by judgement, and annual. A mean must be beyond its bound by several standard errors, so that luck raises no doubt.
    private const double HighestMean = 0.3;
    private const double LowestMean = -1;
    private const double StandardErrors = 4;
    private const double HighestVolatility = 2;
    private const int FewestReturns = 10;

    // Only cash grows this steadily, and cash seldom earns this much.
    private const double HighestSteadyMean = 0.1;
    private const double SteadyMeanOverVolatility = 10;

    // Percentages with losses among them, but this calm, are probably fractions.
    private const double LowestVolatility = 0.01;

    // A riskless rate above the first is doubted, and above the second refused.
    private const double HighRate = 0.15;
    private const double HighestRate = 1;

    private const int MostAssetsNamed = 5;

    private PriceFileOptions Options => sheet.Options;

    /// <param name="unused">The titles of the other columns with numbers.</param>
    public void WarnOfImplausibleAssets(IEnumerable<string> unused)
    {
        var moments = panel.Assets.ConvertAll(AnnualMoments);
        var odd = moments.FindAll(IsImplausible);
        if (odd.Count > 0)
        {
            var findings = odd.Take(MostAssetsNamed)
                .Select(asset =>
                    $"'{asset.Name}' has a mean return of {asset.Mean:P0} a year and a volatility of {asset.Volatility:P0}"
                );
            string more = odd.Count > MostAssetsNamed ? $"; and so do {odd.Count - MostAssetsNamed} more" : "";
            string others = unused.Any() ? $" The file also has {Wording.List(unused.Select(Wording.Quote))}." : "";
            sheet.Warn($"{string.Join("; ", findings)}{more}. Hardly any asset has that. {Remedy(odd)}{others}");
        }

        double highest = moments.Max(asset => asset.Volatility);
        bool hasLosses = panel.Assets.Any(asset => asset.Values.Any(share => share < 0));
        if (Options.Returns == ReturnUnit.Percent && highest < LowestVolatility && hasLosses)
        {
            sheet.Warn(
                $"read as percentages, the returns have a volatility of only {highest:P2} a year. "
                    + "Should it be PriceFileOptions.Returns = ReturnUnit.Fraction?"
            );
        }
    }

    public void WarnOfExcessReturns()
    {
        if (Options.ExcessReturns || !Options.HoldsReturns)
            return;
        var captions = sheet.Source.Heading.Where(row => row.Width == 1).Select(row => row[0]);
        var titles = panel.Assets.SelectMany(asset => new[] { asset.Name, asset.Column.FullTitle });
        if (titles.Concat(captions).FirstOrDefault(Titles.MentionsExcess) is { } title)
        {
            sheet.Warn(
                $"{Wording.Quote(title)} suggests returns that are already net of the riskless rate. "
                    + "If they are, say so with PriceFileOptions.ExcessReturns, or the rate is taken off twice."
            );
        }
    }

    /// <summary>The usual mistake is an annual yield, or a percentage beside prices.</summary>
    public void CheckRate(AssetValues rate)
    {
        int ruin = Array.FindIndex(rate.Values, share => share <= -1);
        if (ruin >= 0)
            throw rate.Refuse(ruin, ", which as a riskless return is a loss of everything or more.");

        int first = Array.FindIndex(rate.Values, double.IsFinite);
        if (first < 0)
            throw new InputFileException($"{sheet.Name}: {Wording.Quote(rate.Name)} has no riskless return on these dates.");

        double annual = perYear * rate.Values.Where(double.IsFinite).Mean();
        string unit = Options.HoldsReturns ? "in the unit of the others" : "as a fraction or with a % sign";
        string finding = $"the riskless rate in '{rate.Name}' comes to {annual:P1} a year";
        string rule = $"The column must hold each row's own return, {unit}, and not an annual yield or a level.";
        if (Math.Abs(annual) > HighestRate)
            throw rate.Refuse(first, $", and {finding}. {rule}");
        if (Math.Abs(annual) > HighRate || (!Options.HoldsReturns && !rate.TextAt(first).EndsWith('%')))
            sheet.Warn($"{finding}. {rule}");
    }

    private static bool IsImplausible(Moments asset)
    {
        double margin = StandardErrors * asset.StandardError;
        bool isTooSteady = asset.Mean > HighestSteadyMean && asset.Mean > SteadyMeanOverVolatility * asset.Volatility + margin;
        bool isExtreme = asset.Mean - margin > HighestMean || asset.Mean + margin < LowestMean;
        return asset.Count >= FewestReturns && (isTooSteady || isExtreme || asset.Volatility > HighestVolatility);
    }

    private string Remedy(List<Moments> odd) =>
        Options.Returns switch
        {
            ReturnUnit.Fraction when odd.Any(asset => asset.Volatility > HighestVolatility) =>
                "Should it be PriceFileOptions.Returns = ReturnUnit.Percent?",
            _ when Options.HoldsReturns => "If it is a level or a yield, choose the others with PriceFileOptions.Assets.",
            _ => "If it is no price, choose with PriceFileOptions.Assets or PriceFileOptions.ValueColumn.",
        };

    private Moments AnnualMoments(AssetValues asset)
    {
        sheet.ThrowIfCancelled();
        double[] values = Array.ConvertAll(panel.Common, date => asset.Values[date]);
        double[] returns = Options.HoldsReturns ? values : [.. values.Zip(values.Skip(1), (before, after) => after / before - 1)];
        var (mean, deviation) = returns.MeanStandardDeviation();
        double error = perYear * deviation / Math.Sqrt(returns.Length);
        return new(asset.Name, returns.Length, perYear * mean, Math.Sqrt(perYear) * deviation, error);
    }

    private readonly record struct Moments(string Name, int Count, double Mean, double Volatility, double StandardError);
}
