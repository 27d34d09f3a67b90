namespace Sperl.Cli;

/// <summary>Draws the lottery of the total that each agent ends with, under a criterion of risk.</summary>
internal static class LotteryFigures
{
    // A step takes two points, and a chart keeps 600.
    private const int MostTotals = 290;

    // Beyond this many totals, a dot for each no longer shows a shape.
    private const int MostDots = 60;

    private const double TailLevel = 0.05;

    public static IEnumerable<Section> Of(IReadOnlyList<(string Agent, Verdict Verdict)> agents, CancellationToken cancellation)
    {
        if (!agents[0].Verdict.ScoresRisk)
            yield break;
        var options = new SolveOptions { MaxOutcomes = MostTotals };
        (string Name, Lottery Lottery)[] lotteries =
        [
            .. agents.Select(agent =>
                (
                    agent.Agent == "" ? "this policy" : agent.Agent,
                    agent.Verdict.Solution.Policy.Lottery(agent.Verdict.Model, options, cancellation)
                )
            ),
        ];

        yield return new Heading("The lottery of the total");
        double moved = lotteries.Max(one => one.Lottery.MergingError);
        yield return new Paragraph(
            "All the rewards and the terminal payoff, from the start."
                + (
                    moved > 0
                        ? $" For these figures, neighbouring totals were merged, and none moved by more than {moved:G2}."
                        : ""
                )
        );
        yield return new TextTable(
            ["", "Mean", "Standard deviation", "Lowest", "Mean of the worst 5 %", "Median", "Highest"],
            [.. lotteries.Select(one => Row(one.Name, one.Lottery))]
        );
        if (lotteries.All(one => one.Lottery.Outcomes.Count <= MostDots))
        {
            Curve[] dots = [.. lotteries.Select(one => new Curve(one.Name, [.. one.Lottery.Outcomes], Stroke.Dots))];
            yield return new Chart("lottery", "The chance of each total", "Total", "Probability", dots) { StartsAtZero = true };
        }
        Curve[] steps = [.. lotteries.Select(one => new Curve(one.Name, [.. Steps(one.Lottery)]))];
        yield return new Chart("lottery-cumulative", "The chance of at most each total", "Total", "Probability", steps)
        {
            StartsAtZero = true,
        };
    }

    private static string[] Row(string name, Lottery lottery)
    {
        double[] figures =
        [
            lottery.Mean,
            lottery.StandardDeviation,
            lottery.Quantile(0),
            lottery.Cvar(TailLevel),
            lottery.Quantile(0.5),
            lottery.Quantile(1),
        ];
        return [name, .. figures.Select(Show.Number)];
    }

    private static IEnumerable<(double Total, double Chance)> Steps(Lottery lottery)
    {
        double below = 0;
        foreach (var (total, chance) in lottery.Outcomes)
        {
            yield return (total, below);
            below = Math.Min(1, below + chance);
            yield return (total, below);
        }
    }
}
