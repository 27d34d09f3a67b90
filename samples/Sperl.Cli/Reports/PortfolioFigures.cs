using Sperl.Portfolio;

namespace Sperl.Cli;

/// <summary>The charts of a portfolio. An asset has one colour in all of them.</summary>
internal sealed class PortfolioFigures(PortfolioRun run)
{
    // Six colours of the palette go to assets, and its last two to cash and to the other assets.
    private const int MostAssets = 6;
    private const int Grey = 6;
    private const int Yellow = 7;

    private readonly int[] shown = PortfolioTables.Largest(run, MostAssets);
    private readonly IReadOnlyList<string> assets = run.Problem.Market.Assets;
    private readonly Investor investor = run.Problem.Investor;

    public static IEnumerable<Section> Of(PortfolioRun run, int seed, CancellationToken cancellation)
    {
        var figures = new PortfolioFigures(run);
        return
        [
            new Heading("What to hold"),
            .. figures.Weights(),
            figures.Amounts(),
            figures.Policy(),
            new Heading("Where it leads"),
            .. figures.Outlook(seed, cancellation),
        ];
    }

    private IEnumerable<Section> Weights()
    {
        if (investor.Wealth > 0)
        {
            var byTime = run.Reference.Holdings.Select((holding, time) => ((double)time, holding));
            yield return Weights("weights-by-time", "Weights over time, at the initial wealth", "Period", [.. byTime]);
        }

        double middle = investor.Wealth > 0 ? investor.Wealth : investor.Contribution * investor.Periods / 2;
        if (middle <= 0)
            yield break;
        Holding At(double wealth)
        {
            Vec state = [wealth, .. run.Problem.Start.Skip(1)];
            return new(run.Reference.Policy.Act(0, state), wealth);
        }
        var byWealth = Enumerable.Range(10, 151).Select(step => middle * step / 40).Select(wealth => (wealth, At(wealth)));
        yield return Weights("weights-by-wealth", "Weights over wealth, in the first period", "Wealth", [.. byWealth]);
    }

    private Chart Weights(string name, string title, string xTitle, (double X, Holding Holding)[] holdings)
    {
        Curve Share(string label, int colour, Func<Holding, double> share) =>
            new(label, [.. holdings.Select(point => (point.X, share(point.Holding)))], Colour: colour);
        double Rest(Holding holding) => holding.Weights.Where((_, asset) => !shown.Contains(asset)).Sum();

        List<Curve> curves =
        [
            .. shown.Select((asset, colour) => Share(assets[asset], colour, held => held.Amounts[asset] / held.Wealth)),
        ];
        if (holdings.Any(point => Rest(point.Holding) != 0))
            curves.Add(Share("others", Yellow, Rest));
        curves.Add(Share("cash", Grey, holding => holding.Cash));
        bool stacks = holdings.Length > 1 && curves.All(curve => curve.Points.All(point => point.Y >= 0));
        return new(name, title, xTitle, "Weight", curves) { Layout = stacks ? Layout.Stacked : Layout.Lines, IsPercent = true };
    }

    private Chart Amounts()
    {
        IEnumerable<Curve> Curves(IReadOnlyList<Holding> holdings, string suffix, Stroke stroke) =>
            shown.Select(
                (asset, colour) =>
                    new Curve(
                        assets[asset] + suffix,
                        [.. holdings.Select((held, time) => ((double)time, held.Amounts[asset]))],
                        stroke,
                        colour
                    )
            );
        return new(
            "amounts",
            $"Amounts at the initial wealth{(assets.Count > shown.Length ? $": the {shown.Length} largest" : "")}",
            "Period",
            "Amount",
            [
                .. Curves(run.Holdings, "", Stroke.Solid),
                .. run.IsLearned ? Curves(run.Reference.Holdings, ", exact", Stroke.Truth) : [],
            ]
        );
    }

    private DataFile Policy()
    {
        IEnumerable<object[]> Rows(Holding held, int time) =>
            assets.Select(
                (name, asset) =>
                    new object[]
                    {
                        time,
                        name,
                        held.Amounts[asset],
                        run.Reference.Holdings[time].Amounts[asset],
                        held.Wealth > 0 ? held.Amounts[asset] / held.Wealth : "",
                    }
            );
        return new("policy", ["period", "asset", "amount", "exact", "weight"], run.Holdings.SelectMany(Rows));
    }

    private IEnumerable<Section> Outlook(int seed, CancellationToken cancellation)
    {
        // Fewer paths keep a long horizon, or many assets, to a few seconds.
        int paths = (int)Math.Clamp(1e7 / investor.Periods / (1 + assets.Count / 20.0), 20, 4000);
        var fan = WealthFan.Of(run.Problem, run.Reference.Policy, paths, seed, cancellation);
        Curve Quantile(string name, double share) =>
            new(name, [.. fan.Quantile(share).Select((wealth, time) => ((double)time, wealth))]);
        string ruin = fan.ChanceOfRuin > 0 && investor.Wealth > 0 ? $", of which {100 * fan.ChanceOfRuin:0.##} % reach zero" : "";
        yield return new Chart(
            "wealth-fan",
            $"Wealth on {paths:N0} simulated paths{ruin}",
            "Period",
            "Wealth",
            [
                Quantile("5 %", 0.05),
                Quantile("25 %", 0.25),
                Quantile("median", 0.5),
                Quantile("75 %", 0.75),
                Quantile("95 %", 0.95),
            ]
        )
        {
            Layout = Layout.Fan,
        };
        foreach (var section in Frontier(cancellation))
            yield return section;
    }

    private Section[] Frontier(CancellationToken cancellation)
    {
        IReadOnlyList<FrontierPoint> points;
        try
        {
            points = Portfolio.Frontier.Trace(run.Problem, cancellation: cancellation);
        }
        catch (SperlException failure)
        {
            return [new Paragraph($"There is no frontier to draw, because another γ fails: {failure.Message}")];
        }

        static (double, double) Point(TerminalWealth wealth) => (wealth.StandardDeviation, wealth.Mean);
        string Money(double amount) => PortfolioTables.Money(amount, PortfolioTables.MoneyUnit(run));
        return
        [
            new Chart(
                "frontier",
                "Terminal wealth of the equilibria, as γ varies",
                "Standard deviation",
                "Mean",
                [
                    new("equilibria", [.. points.Select(point => Point(point.TerminalWealth))]),
                    new("yours", [Point(run.Reference.TerminalWealth)], Stroke.Mark),
                ]
            ),
            new TextTable(
                ["γ", "Mean", "Standard deviation"],
                [
                    .. points.Select(point =>
                        new[]
                        {
                            $"{point.Gamma:G4}",
                            Money(point.TerminalWealth.Mean),
                            Money(point.TerminalWealth.StandardDeviation),
                        }
                    ),
                ]
            ),
        ];
    }
}
