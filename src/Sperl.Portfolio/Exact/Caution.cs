using static System.FormattableString;

namespace Sperl.Portfolio;

/// <summary>Why a correct portfolio may surprise its investor.</summary>
public enum CautionKind
{
    /// <summary>Risk aversion leaves less than 1 % of wealth in risky assets, in every period.</summary>
    NegligiblePosition,

    /// <summary>Longs plus shorts come to more than three times wealth, and to more than any leverage cap.</summary>
    ExtremeLeverage,

    /// <summary>Under γ / wealth, the first self takes clearly less risk than the last.</summary>
    ReversedGlidePath,
}

/// <summary>Something to know before acting on a portfolio.</summary>
/// <param name="Kind">For a program to act on.</param>
/// <param name="Message">What happens and why, for a person.</param>
public sealed record Caution(CautionKind Kind, string Message)
{
    // Shares of wealth that an investor is unlikely to have meant. Both are judgements.
    private const double Negligible = 0.01;
    private const double Extreme = 3;

    // The first self's volatility must be below this share of the last's for the rise to be worth a remark.
    private const double ClearlyLess = 0.95;

    /// <summary>The message.</summary>
    public override string ToString() => Message;

    internal static List<Caution> About(PortfolioSolution solution)
    {
        var investor = solution.Problem.Investor;
        var cautions = new List<Caution>();
        if (investor.Wealth <= 0)
            return cautions;

        string aversion =
            Invariant($"With γ = {investor.Gamma:G4}{(investor.RelativeGamma ? " / wealth" : "")} ")
            + $"and wealth {MoneyText.Of(investor.Wealth)}";
        string units = investor.RelativeGamma ? "" : " A constant γ sets amounts of money, whatever the wealth.";
        var boldest = HoldingsAsMoneyIsPaidIn(solution).MaxBy(holding => holding.Leverage)!;
        double largest = boldest.Leverage;
        if (largest is > 0 and < Negligible && !(investor.MaxLeverage < Negligible))
        {
            string message = Invariant($"{aversion}, the position is negligible: at most {100 * largest:G2} % of wealth.{units}");
            cautions.Add(new(CautionKind.NegligiblePosition, message));
        }
        if (largest > Extreme && !investor.Caps(largest))
        {
            string cause = investor.MaxLeverage is null
                ? units
                : Invariant(
                    $" The leverage cap limits only longs less shorts, which are {boldest.NetLeverage:0.0#} times wealth."
                );
            string message = Invariant($"{aversion}, the leverage is extreme: positions of {largest:#,0.#} times wealth.{cause}");
            cautions.Add(new(CautionKind.ExtremeLeverage, message));
        }

        double firstRisk = AnnualRisk(solution.Problem.Market, solution.Holdings[0]);
        double lastRisk = AnnualRisk(solution.Problem.Market, solution.Holdings[^1]);
        if (investor.RelativeGamma && firstRisk < ClearlyLess * lastRisk)
        {
            string message =
                Invariant($"The glide path is reversed: the portfolio's volatility rises from {100 * firstRisk:F1} % a year ")
                + Invariant(
                    $"in the first period to {100 * lastRisk:F1} % in the last. This is the true equilibrium of γ / wealth. "
                )
                + "Later selves stake a share of whatever they are left, so an early gain or loss is multiplied by all the risks "
                + "that follow, and the further the horizon is, the less a self dares.";
            cautions.Add(new(CautionKind.ReversedGlidePath, message));
        }
        return cautions;
    }

    /// <summary>A saver's later positions would look far too large beside the initial wealth alone.</summary>
    private static IEnumerable<Holding> HoldingsAsMoneyIsPaidIn(PortfolioSolution solution)
    {
        var problem = solution.Problem;
        double paidIn = 0;
        for (int time = 0; time < problem.Investor.Periods; time++)
        {
            double wealth = problem.Investor.Wealth + Math.Max(0, paidIn);
            yield return new(solution.Policy.Act(time, problem.State(wealth, problem.Market.StartRegime)), wealth);
            paidIn += problem.CashFlows[time];
        }
    }

    private static double AnnualRisk(Market market, Holding holding) =>
        Math.Sqrt(market.PeriodsPerYear * Matrices.Quadratic(market.First.Covariance, [.. holding.Weights]));
}
