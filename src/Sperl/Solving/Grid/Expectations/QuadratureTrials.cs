namespace Sperl;

/// <summary>A few selves of one period, each with three amounts around its best one, on which rules for shocks are compared.</summary>
internal sealed class QuadratureTrials
{
    // The trial selves of one status and option, and about how many there are in all. With more, they take turns.
    private const int Positions = 12;
    private const int MostTrials = 40;
    private const int StrideIfFew = 4;

    // The best amount need only be found roughly, and the three amounts lie this share of it apart.
    private const int ScanPoints = 9;
    private const double Step = 1.0 / 200;

    // A value counts this much more than an action, as its errors add up over the periods. By trial.
    private const double ValueWeight = 10;

    // Differences below this share of a value are mostly rounding.
    private const double Negligible = 1e-9;

    private readonly GridIntegrator coarsest;
    private readonly Trial[] trials;

    /// <param name="coarsest">The integrator with the starting rules.</param>
    /// <param name="areFew">Whether a quarter of the usual selves will do.</param>
    public QuadratureTrials(GridIntegrator coarsest, bool areFew)
    {
        this.coarsest = coarsest;
        GridDynamics model = coarsest.Model;
        var options = (
            from status in Enumerable.Range(0, model.Statuses)
            from option in Enumerable.Range(0, model.Options(coarsest.Time, status).Length)
            select (Status: status, Option: option)
        ).ToArray();
        int stride = Math.Clamp(options.Length * Positions / MostTrials, areFew ? StrideIfFew : 1, Positions);
        var selves = options
            .SelectMany(
                (option, turn) =>
                    PositionsOf(turn, stride, withStart: stride <= StrideIfFew)
                        .Select(position => (Site: new GridSite(option.Status, position), option.Option))
            )
            .ToArray();
        trials =
        [
            .. coarsest.Run.Team.Map(selves.Length, (worker, i) => At(selves[i].Site, selves[i].Option, worker)).OfType<Trial>(),
        ];
    }

    /// <summary>The largest relative difference that two rules make to a best amount or its value, and a typical error.</summary>
    public static (double Largest, double Typical) Gaps(double[][] coarse, double[][] fine)
    {
        double[] gaps = [.. coarse.Zip(fine, Gap).Order()];
        return (gaps[^1], gaps[gaps.Length / 2] / ValueWeight);
    }

    /// <summary>Q at each trial's three amounts.</summary>
    public double[][] Measure(Resolution resolution)
    {
        GridIntegrator integrator = coarsest with { Resolution = resolution };
        return coarsest.Run.Team.Map(trials.Length, (worker, i) =>
        {
            var (site, option, amounts) = trials[i];
            var q = new AmountValues(integrator, null, integrator.Valuation, site.Status, option);
            return Array.ConvertAll(amounts, amount => q.At(site.Position, amount, worker.Lottery));
        });
    }

    /// <summary>The mean difference from the rule of lower order on the same nodes. A single node has no such rule.</summary>
    public double ErrorOfFixedNodes(Resolution resolution, double[][] measured, List<Shock> shocks) =>
        shocks.Any(shock => shock.Factors.Any(factor => factor is FixedNodeFactor { Start.Length: 1 }))
            ? 1
            : Math.Min(1, Measure(resolution with { IsEmbedded = true }).Zip(measured, Gap).Average() / ValueWeight);

    private static double Gap(double[] coarse, double[] fine)
    {
        if (!double.IsFinite(coarse.Sum() + fine.Sum()))
            return double.IsFinite(coarse[1]) == double.IsFinite(fine[1]) ? 0 : 1;

        // A change in slope moves a peak by that change over the curvature. At a bound, it matters against the slope.
        double rise = fine[2] - fine[0];
        double curvature = Math.Abs(fine[2] - 2 * fine[1] + fine[0]);
        double stake = Math.Abs(rise) + 2 * curvature / Step + Negligible * Math.Abs(fine[1]) + double.Epsilon;
        double ofAmount = Math.Abs(coarse[2] - coarse[0] - rise) / stake;
        double ofValue = Math.Abs(coarse[1] - fine[1]) / (Math.Abs(fine[1]) + stake / Step / 2);
        return Math.Max(ofAmount, ValueWeight * ofValue);
    }

    private IEnumerable<Vec> PositionsOf(int turn, int stride, bool withStart)
    {
        Grid grid = coarsest.Run.Grid;
        int last = grid.Along.Points.Length - 1;

        // The points crowd toward the low end, where constraints most often bind. Steps of 7 scatter them over the lines.
        Vec Position(int i) =>
            grid.At(
                i * 7 % Positions * grid.Lines / Positions,
                grid.Along.Points[(int)(last * Math.Pow((i + 0.5) / Positions, 1.5))]
            );
        var positions = Enumerable.Range(0, Positions).Where(i => (i + coarsest.Time + turn) % stride == 0).Select(Position);
        return (withStart ? positions.Append(coarsest.Model.Starts[0].Value.Position) : positions).Distinct();
    }

    private Trial? At(GridSite site, int option, GridWorker worker)
    {
        if (!coarsest.Model.TryBounds(coarsest.Time, site, option, out var bounds))
            return null;
        var (low, high) = bounds;
        var q = new AmountValues(coarsest, null, coarsest.Valuation, site.Status, option);
        var search = new Argmax<AmountValues.Objective>(q.Of(site.Position, worker), ScanPoints, zooms: false);
        Candidate best = search.Over(low, high, search.Try(Math.Clamp(0, low, high)));
        if (double.IsNegativeInfinity(best.Value))
            return null;
        best = NoisyPeaks.WithoutNoise(q, best, site.Position, bounds, worker.Lottery);
        double step = Step * Math.Min(high - low, best.Action == 0 ? high - low : Math.Abs(best.Action));
        double centre = Math.Max(low + step, Math.Min(best.Action, high - step));
        return new(site, option, [Math.Max(low, centre - step), centre, Math.Min(high, centre + step)]);
    }

    private sealed record Trial(GridSite Site, int Option, double[] Amounts);
}
