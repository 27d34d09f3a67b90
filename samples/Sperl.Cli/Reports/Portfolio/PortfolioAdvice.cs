using Sperl.Portfolio;

namespace Sperl.Cli;

/// <summary>The library's warnings about a portfolio, each with the flag that helps.</summary>
internal static class PortfolioAdvice
{
    public static string WithFlags(string warning) =>
        warning
            .Replace("leverage cap", "leverage cap (--max-leverage)", StringComparison.Ordinal)
            .Replace("Rebalance more often", "Rebalance more often (--rebalance)", StringComparison.Ordinal)
            .Replace("use normal returns", "use normal returns (--market)", StringComparison.Ordinal)
            .Replace("Raise the least weights", "Raise the least weights (--bounds)", StringComparison.Ordinal);

    public static List<string> Warnings(PortfolioSolution solution)
    {
        var investor = solution.Problem.Investor;
        var warnings = new List<string>();
        foreach (string warning in solution.Warnings)
            warnings.Add(WithFlags(warning));
        foreach (var caution in solution.Cautions)
        {
            if (caution.Kind == CautionKind.NegligiblePosition)
            {
                string remedy = investor.RelativeGamma ? "Lower --gamma" : "Add --relative-gamma, lower --gamma";
                warnings.Add($"{caution} {remedy}, or say what risk you want with --target-deviation.");
            }
            if (caution.Kind == CautionKind.ExtremeLeverage)
            {
                string remedy = investor.MaxLeverage is null ? "Add --max-leverage 1" : "Allow smaller shorts in --bounds";
                warnings.Add(
                    $"{WithFlags(caution.Message)} {remedy}, raise --gamma, or say what risk you want with --target-deviation."
                );
            }
        }

        bool capsOnlyEachAsset = investor is { MaxWeight: <= 1, MaxLeverage: null, Wealth: > 0 };
        if (capsOnlyEachAsset && solution.Holdings.Any(holding => holding.Cash < 0))
        {
            warnings.Add(
                "--max-weight limits each asset and not their sum, so this portfolio borrows. --max-leverage 1 rules that out."
            );
        }
        return warnings;
    }
}
