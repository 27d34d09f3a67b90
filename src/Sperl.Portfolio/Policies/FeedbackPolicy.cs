namespace Sperl.Portfolio;

/// <summary>
/// Amounts that respond to the state: to wealth, and to the regime if the market switches. They keep within the bounds of the
/// investor that they were solved for, at any wealth.
/// </summary>
public sealed class FeedbackPolicy : IPolicy<Vec, Vec>
{
    internal FeedbackPolicy(Market market, Schedule[][] schedules)
    {
        Assets = market.Assets;
        Regimes = market.Regimes;
        Schedules = schedules;
    }

    internal IReadOnlyList<string> Assets { get; }

    internal IReadOnlyList<string> Regimes { get; }

    /// <summary>By period, then by regime.</summary>
    internal Schedule[][] Schedules { get; }

    /// <summary>Reads any saved portfolio policy, and checks that it has the problem's periods, assets and regimes.</summary>
    /// <exception cref="SperlException">The file holds something else.</exception>
    public static FeedbackPolicy Load(string path, PortfolioProblem problem) => PortfolioFile.ReadFeedback(path, problem);

    /// <summary>The amounts. The state is wealth or, in a switching market, [wealth, the regime's index].</summary>
    public Vec Act(int time, Vec state)
    {
        Schedule[] period = Schedules[Require.Holds(time, time >= 0 && time < Schedules.Length, "be within the horizon")];
        double wealth = Require.Finite(state[0], "wealth");
        return Vec.Of(period[PortfolioProblem.RegimeOf(state, period.Length)].At(wealth));
    }

    /// <summary>Writes the policy as JSON, for <see cref="Load"/>. A failure leaves an earlier file whole.</summary>
    public void Save(string path) => PortfolioFile.Write(path, this);

    /// <summary>The policy's size.</summary>
    public override string ToString() => $"Amounts by state, of {Assets.Count} assets for {Schedules.Length} periods";
}
