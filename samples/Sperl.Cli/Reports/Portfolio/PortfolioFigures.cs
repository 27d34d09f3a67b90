using Sperl.Portfolio;

namespace Sperl.Cli;

/// <summary>The charts and data files of a portfolio that only the report has.</summary>
internal sealed class PortfolioFigures(PortfolioAnswer answer, CancellationToken cancellation)
{
    // The chart over wealth runs from a quarter of the initial wealth to four times it, in steps of a fortieth.
    private const int StepsToInitialWealth = 40;
    private const int WealthRange = 4;

    // A plan whose mean is further above the frontier than this many times its height would flatten it to a line.
    private const double MostHeights = 3;

    private readonly PortfolioRun run = answer.Run;
    private readonly int[] shown = ShownAssets.Largest(answer, ShownAssets.MostInChart);
    private readonly IReadOnlyList<string> assets = answer.Problem.Market.Assets;
    private readonly Investor investor = answer.Problem.Investor;
    private readonly Units units = Units.Of(answer.Run.Reference);
    private readonly WealthFan paths = answer.Equilibrium.Paths!;

    /// <summary>
    /// Holdings over time at the initial wealth are not those lived, so they are drawn only if wealth does not matter.
    /// </summary>
    public IEnumerable<Section> Holdings()
    {
        double wealth = investor.Wealth > 0 ? investor.Wealth : paths.Quantile(0.5)[investor.Periods / 2];
        if (wealth > 0)
        {
            var chart = WeightsByWealth(wealth);
            bool isFlat = investor is { RelativeGamma: true, Contribution: 0, CashFlows: null };
            yield return isFlat ? chart.AsData("Weights now, which are the same at any wealth") : chart;
        }
        yield return run.Reference.Policy is PortfolioPolicy
            ? Amounts()
            : Amounts().AsData("Amounts if wealth stayed as it is now");
        if (investor.Wealth > 0)
        {
            (double, Vec)[] byTime = [.. run.Reference.Holdings.Select((holding, time) => ((double)time, holding.Weights))];
            yield return ShownAssets
                .WeightChart("weights-by-time", "", "Period", assets, shown, byTime)
                .AsData("Weights if wealth stayed as it is now");
        }
        yield return Policy();
    }

    public IEnumerable<Section> Paths()
    {
        static (double, double)[] OverTime(IEnumerable<double> values) =>
            [.. values.Select((value, time) => ((double)time, value))];
        Curve Quantile(double share) => new(share == 0.5 ? "median" : $"{100 * share:0} %", OverTime(paths.Quantile(share)));
        double[] shares = [GlidePath.Tail, 0.25, 0.5, 0.75, 1 - GlidePath.Tail];
        yield return new Chart(
            "wealth-fan",
            $"Wealth on {paths.Paths:N0} simulated paths",
            "Period",
            "Wealth",
            [.. shares.Select(Quantile)]
        )
        {
            Layout = Layout.Fan,
            PeriodsPerYear = units.PeriodsPerYear,
        };
        if (paths.ChanceOfRuin == 0)
            yield break;

        var curves = Plans()
            .Where(plan => plan.Item.Paths is not null)
            .Select(plan => new Curve(plan.Item.Name, OverTime(plan.Item.Paths!.RuinByTime), Colour: plan.Index));
        yield return new Chart("ruin", "The chance that wealth has fallen to zero", "Period", "Chance", [.. curves])
        {
            IsPercent = true,
            StartsAtZero = true,
            PeriodsPerYear = units.PeriodsPerYear,
        };
    }

    public Section[] Frontier()
    {
        IReadOnlyList<FrontierPoint> points;
        try
        {
            points = Portfolio.Frontier.Sketch(run.Problem, cancellation);
        }
        catch (SperlException failure)
        {
            return [new Paragraph($"There is no frontier to draw, because another γ fails: {failure.Message}")];
        }

        static (double, double) Point(TerminalWealth wealth) => (wealth.StandardDeviation, wealth.Mean);
        double top = points.Max(point => point.TerminalWealth.Mean);
        double ceiling = top + MostHeights * (top - points.Min(point => point.TerminalWealth.Mean));
        var marks = Plans()
            .Where(plan => plan.Item != answer.Precommitted || plan.Item.TerminalWealth.Mean <= ceiling)
            .Select(plan => new Curve(
                plan.Index == 0 ? "yours" : plan.Item.Name,
                [Point(plan.Item.TerminalWealth)],
                Stroke.Mark,
                plan.Index
            ));

        // The sketch is from a coarse grid, so its figures are rounded to a hundredth of the deviation or so.
        bool isRough = run.Reference.GridError > 0;
        string[] Row(FrontierPoint point)
        {
            var (mean, deviation) = point.TerminalWealth;
            double unit = isRough && deviation > 0 ? Math.Pow(10, Math.Floor(Math.Log10(deviation)) - 2) : 0;
            string Money(double amount) => units.Money(unit > 0 ? unit * Math.Round(amount / unit) : amount);
            return [$"{point.Gamma:G4}", Money(mean), Money(deviation)];
        }
        return
        [
            new Paragraph(
                $"Other risk aversions give these equilibria{(isRough ? ", roughly, from a coarse grid of wealth" : "")}:"
            ),
            new Chart(
                "frontier",
                "Terminal wealth of the equilibria, as γ varies",
                "Standard deviation",
                "Mean",
                [new("equilibria", [.. points.Select(point => Point(point.TerminalWealth))], Colour: 0), .. marks]
            ),
            new TextTable(["γ", "Mean", "Standard deviation"], [.. points.Select(Row)]) { IsBesideChart = true },
        ];
    }

    /// <summary>Each with the number of its colour.</summary>
    private IEnumerable<(int Index, Plan Item)> Plans() =>
        from plan in new[] { answer.Equilibrium, answer.FixedMix, answer.Precommitted }.Index()
        where plan.Item is not null
        select (plan.Index, plan.Item);

    private Chart WeightsByWealth(double middle)
    {
        Vec WeightsAt(double wealth) =>
            new Holding(run.Reference.Policy.Act(0, [wealth, .. run.Problem.Start.Skip(1)]), wealth).Weights;
        const int First = StepsToInitialWealth / WealthRange;
        var byWealth = Enumerable
            .Range(First, StepsToInitialWealth * WealthRange - First + 1)
            .Select(step => middle * step / StepsToInitialWealth)
            .Select(wealth => (wealth, WeightsAt(wealth)));
        return ShownAssets.WeightChart(
            "weights-by-wealth",
            "Weights now, if wealth were different",
            "Wealth",
            assets,
            shown,
            [.. byWealth]
        );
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
            $"Amounts, which do not depend on wealth{(assets.Count > shown.Length ? $": the {shown.Length} largest" : "")}",
            "Period",
            "Amount",
            [
                .. Curves(run.Holdings, "", Stroke.Solid),
                .. run.IsLearned ? Curves(run.Reference.Holdings, ", exact", Stroke.Truth) : [],
            ]
        )
        {
            PeriodsPerYear = units.PeriodsPerYear,
        };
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
        return new("policy", ["period", "asset", "amount", "exact", "weight"], run.Holdings.SelectMany(Rows))
        {
            Caption = "Every asset in every period, if wealth stayed as it is now",
        };
    }
}
