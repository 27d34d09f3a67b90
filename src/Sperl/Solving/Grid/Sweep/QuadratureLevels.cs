namespace Sperl;

/// <summary>
/// Finds how finely a period must integrate its shocks. At a few trial selves, each factor of the shock is refined until one more
/// level would move neither the best action nor its value.
/// </summary>
internal static class QuadratureLevels
{
    private const int TrialPoints = 12;
    private const int MostOutcomes = 2500;
    private const double Tolerance = 2e-4;

    // A value counts this much more than an action, as its errors add up over the periods.
    private const double ValueWeight = 10;

    public static int For(GridRun run, GridPeriod period, int laterLevels)
    {
        GridDynamics model = run.Model;
        Shock[] shocks =
        [
            .. Enumerable
                .Range(0, model.Statuses)
                .SelectMany(status => model.Options(period.Time, status))
                .SelectMany(branches => branches.Select(branch => branch.Value.Shock))
                .Distinct(),
        ];
        int[] finest = [.. Enumerable.Range(0, Quadrature.MostFactors).Select(factor => FinestLevel(shocks, factor))];
        if (finest.Max() == 0)
            return 0;

        // A few Gauss nodes would turn each break of the future into as many ripples.
        int firstDensity = shocks.Select(shock => Array.FindIndex(shock.Factors, factor => factor is DensityFactor)).Max();
        int levels = 0;
        for (int factor = 0; factor < finest.Length; factor++)
        {
            int least = period.FutureHasBreaks && factor == firstDensity ? LeastAcrossBreaks(run, period) : 0;
            levels = Quadrature.Raise(
                levels,
                factor,
                Math.Min(finest[factor], Math.Max(least, Quadrature.LevelOf(laterLevels, factor) - 1))
            );
        }

        // A rule that is this fine for another reason is seldom too coarse, so the trial selves take turns.
        Trial[] trials = Trials(run, period, stride: period.MayRipple && period.FutureHasBreaks ? 4 : 1);
        double[][] Measure(int at) => run.Map(trials.Length, (lottery, i) => trials[i].Measure(period, lottery, at));
        double[][] current = Measure(levels);
        for (int factor = 0; factor < finest.Length && trials.Length > 0; factor++)
        {
            // The terminal payoff's breaks are not known, so the last period may need the finest rules.
            int top = Math.Min(finest[factor], (period.Time + 1 == model.Horizon ? 7 : 5) - (run.IsRough ? 1 : 0));
            for (int level = Quadrature.LevelOf(levels, factor); level < top; level++)
            {
                int raised = Quadrature.Raise(levels, factor, 1);
                double[][] finer = Measure(raised);
                double[] gaps = [.. current.Zip(finer, Trial.Gap).Order()];
                if (gaps[^1] <= Tolerance * (run.IsRough ? 4 : 1))
                    break;
                bool isAffordable = shocks.All(shock => shock.Rule(raised).Values.Length <= MostOutcomes);
                if (level + 1 == top || !isAffordable)
                    run.IntegrationError = Math.Max(run.IntegrationError, gaps[gaps.Length / 2] / ValueWeight);
                if (!isAffordable)
                    break;
                levels = raised;
                current = finer;
            }
        }
        return levels;
    }

    /// <summary>Ripples grow only when selves disagree.</summary>
    private static int LeastAcrossBreaks(GridRun run, GridPeriod period) =>
        !period.MayRipple ? 1
        : run.IsRough ? 2
        : 3;

    private static int FinestLevel(Shock[] shocks, int factor) =>
        shocks.Select(shock => factor < shock.Factors.Length ? shock.Factors[factor].FinestLevel : 0).DefaultIfEmpty().Max();

    private static Trial[] Trials(GridRun run, GridPeriod period, int stride)
    {
        GridDynamics model = run.Model;
        Grid grid = run.Grid;
        int last = grid.Along.Points.Length - 1;

        // The points crowd toward the low end, where constraints most often bind. Steps of 7 scatter them over the lines.
        Vec Position(int i) =>
            grid.At(
                i * 7 % TrialPoints * grid.Lines / TrialPoints,
                grid.Along.Points[(int)(last * Math.Pow((i + 0.5) / TrialPoints, 1.5))]
            );
        Vec[] positions =
        [
            .. Enumerable
                .Range(0, TrialPoints)
                .Where(i => (i + period.Time) % stride == 0)
                .Select(Position)
                .Append(model.Starts[0].Value.Position)
                .Distinct(),
        ];
        var selves = (
            from status in Enumerable.Range(0, model.Statuses)
            from option in Enumerable.Range(0, model.Options(period.Time, status).Length)
            from position in positions
            select (Site: new GridSite(status, position), Option: option)
        ).ToArray();
        return
        [
            .. run.Map(selves.Length, (lottery, i) => Trial.At(run, period, selves[i].Site, selves[i].Option, lottery))
                .OfType<Trial>(),
        ];
    }

    /// <summary>Three amounts around a self's best one under the starting rule.</summary>
    private sealed record Trial(GridSite Site, int Option, double[] Amounts)
    {
        private const double StepsPerScale = 200;

        public static Trial? At(GridRun run, GridPeriod period, GridSite site, int option, GridLottery lottery)
        {
            var (low, high) = run.Model.Bounds(period.Time, site, option);
            var search = new Argmax(
                amount => period.Score(period.Valuation, site, new(option, amount), lottery, 0),
                null,
                9,
                zooms: false
            );
            Argmax.Point best = search.Over(low, high, search.Try(Math.Clamp(0, low, high)));
            if (double.IsNegativeInfinity(best.Value))
                return null;
            double scale = Math.Min(high - low, best.Action == 0 ? high - low : Math.Abs(best.Action));
            double step = scale / StepsPerScale;
            double centre = Math.Max(low + step, Math.Min(best.Action, high - step));
            return new(site, option, [Math.Max(low, centre - step), centre, Math.Min(high, centre + step)]);
        }

        public double[] Measure(GridPeriod period, GridLottery lottery, int levels) =>
            Array.ConvertAll(Amounts, amount => period.Score(period.Valuation, Site, new(Option, amount), lottery, levels));

        /// <summary>The relative difference that two rules make to the best amount, or to its value.</summary>
        public static double Gap(double[] coarse, double[] fine)
        {
            if (!double.IsFinite(coarse.Sum() + fine.Sum()))
                return double.IsFinite(coarse[1]) == double.IsFinite(fine[1]) ? 0 : 1;

            // A change in slope moves a peak by that change over the curvature. At a bound, it matters against the slope.
            double rise = fine[2] - fine[0];
            double bend = Math.Abs(fine[2] - 2 * fine[1] + fine[0]);
            double stake = Math.Abs(rise) + 2 * bend * StepsPerScale + 1e-9 * Math.Abs(fine[1]) + double.Epsilon;
            double ofAmount = Math.Abs(coarse[2] - coarse[0] - rise) / stake;
            double ofValue = Math.Abs(coarse[1] - fine[1]) / (Math.Abs(fine[1]) + stake * StepsPerScale / 2);
            return Math.Max(ofAmount, ValueWeight * ofValue);
        }
    }
}
