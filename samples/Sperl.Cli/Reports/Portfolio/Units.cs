using Sperl.Portfolio;

namespace Sperl.Cli;

/// <summary>Writes one investor's money with separators, and their time in years.</summary>
/// <param name="Scale">The size of the differences that matter, which sets the decimals.</param>
/// <param name="PeriodsPerYear">The market's.</param>
internal sealed record Units(double Scale, double PeriodsPerYear)
{
    /// <summary>"a month", to follow an amount.</summary>
    public string EachPeriod =>
        PeriodsPerYear switch
        {
            1 => "a year",
            4 => "a quarter",
            12 => "a month",
            52 => "a week",
            _ => "a period",
        };

    public static Units Of(PortfolioSolution solution)
    {
        var (mean, deviation) = solution.TerminalWealth;
        return new(deviation > 0 ? deviation : Math.Abs(mean), solution.Problem.Market.PeriodsPerYear);
    }

    /// <summary>An amount that the user gave, with all its digits.</summary>
    public static string Given(double amount) =>
        Math.Abs(amount) is 0 or (>= 1e-6 and < 1e15) ? $"{amount + 0.0:#,0.############}" : $"{amount:G6}";

    /// <summary>A share in whole per cent, or with a decimal where that would hide it.</summary>
    public static string Points(double share) =>
        Math.Abs(share) < 0.095 ? $"{Math.Round(100 * share, 1) + 0.0:0.#}" : $"{100 * share:N0}";

    /// <summary>
    /// In whole units for large sums, in cents for moderate ones, and to five decimals where wealth is about 1.
    /// </summary>
    public string Money(double amount)
    {
        int decimals = Scale switch
        {
            >= 1000 => 0,
            >= 10 => 2,
            _ => 5,
        };
        bool isExtreme = Math.Abs(amount) >= 1e15 || (decimals == 5 && Math.Abs(amount) is > 0 and < 1e-3);
        return isExtreme ? $"{amount:G5}" : (Math.Round(amount, decimals) + 0.0).ToString($"N{decimals}", null);
    }

    /// <summary>The number of years, to two decimals or, below 1, two digits.</summary>
    public string Years(int periods)
    {
        double years = periods / PeriodsPerYear;
        return years is > 0 and < 1 ? $"{years:G2}" : $"{years:#,0.##}";
    }

    public string Duration(int periods) => Years(periods) == "1" ? "1 year" : $"{Years(periods)} years";
}
