namespace Sperl;

/// <summary>The largest typical relative errors that the rules for shocks have left in the sweeps of one run.</summary>
internal sealed class IntegrationErrors
{
    /// <summary>Between the two finest rules that could be afforded.</summary>
    public double OfFinestRule { get; private set; }

    /// <summary>Of the nodes of a model that can be called at no others.</summary>
    public double OfFixedNodes { get; private set; }

    public void AddFinestRule(double error) => OfFinestRule = Math.Max(OfFinestRule, error);

    public void AddFixedNodes(double error) => OfFixedNodes = Math.Max(OfFixedNodes, error);
}

/// <summary>
/// Finds how finely a period must integrate its shocks. At a few trial selves, each factor of the shock is refined until one more
/// level would move neither the best action nor its value.
/// </summary>
internal static class QuadratureLevels
{
    // A rule is fine enough if the next would move an action by less than this share, which is the accuracy aimed at.
    private const double Tolerance = 2e-4;

    // Limits on the cost of a rule. The terminal payoff's breaks are not known, so the last period may need finer rules.
    private const int MostOutcomes = 2500;
    private const int TopLevel = 5;
    private const int TopLevelAtEnd = 7;

    // Each outcome of a lottery costs dozens of look-ups. By trial: the errors of a few periods then add up to about that of
    // the strata.
    private const double ToleranceOfLotteries = 5e-4;
    private const int TopLevelOfLotteries = 2;
    private const int MostOutcomesOfLotteries = 600;

    // A few Gauss nodes would turn each break of the future into as many ripples. If those grow, the nodes must lie an eighth
    // of a standard deviation apart, or a quarter where a second amount makes each integral part of a search. By trial.
    private const int LevelAcrossBreaks = 1;
    private const int LevelIfRipplesGrow = 3;

    private const int TrialInterval = 8;

    // The selves on each axis at which the factors' effects are compared.
    private const int SelvesForLead = 3;

    /// <summary>The integrator that the period needs, from the one with the starting rules.</summary>
    public static GridIntegrator Refine(GridIntegrator coarsest)
    {
        GridRun run = coarsest.Run;
        List<Shock> shocks = ShocksOf(coarsest);
        if (shocks.Count == 0)
            return coarsest;

        // Under an infinite horizon every period is like the one before, so few need the trials.
        if (run.Limit is { Periods: > TrialInterval } limit && limit.Periods % TrialInterval != 0)
            return coarsest with { Resolution = coarsest.Future.Resolution };
        int[] finest =
        [
            .. Enumerable
                .Range(0, Resolution.MostFactors)
                .Select(factor => shocks.Max(shock => shock.Factors.ElementAtOrDefault(factor)?.FinestLevel ?? 0)),
        ];

        // A rule that is this fine for another reason is seldom too coarse, so fewer trials do.
        var trials = new QuadratureTrials(
            coarsest,
            areFew: (coarsest.MayRipple && coarsest.Future.HasBreaks) || run.Model.HasSecondAmount
        );
        Resolution resolution = Least(coarsest, shocks, finest);
        double[][] current = trials.Measure(resolution);
        var (tolerance, mostOutcomes) = coarsest.Valuation.KeepsLotteries
            ? (ToleranceOfLotteries, MostOutcomesOfLotteries)
            : (Tolerance, MostOutcomes);
        int lowered = 0;
        int top =
            (
                coarsest.Future == GridFuture.Terminal ? TopLevelAtEnd
                : coarsest.Valuation.KeepsLotteries ? TopLevelOfLotteries
                : TopLevel
            ) - (run.IsRough ? 1 : 0);
        foreach (int factor in Enumerable.Range(0, current.Length > 0 ? finest.Length : 0).OrderBy(i => i != resolution.Lead))
        {
            // The other factors' errors hardly depend on the lead's level, so they are measured at a cheaper one.
            int saved = factor == resolution.Lead ? 0 : Math.Max(0, resolution.LevelOf(resolution.Lead) - 1);
            if (finest[factor] > 0 && saved > lowered)
                (lowered, current) = (saved, trials.Measure(resolution.Raised(resolution.Lead, -saved)));
            for (int level = resolution.LevelOf(factor); level < Math.Min(finest[factor], top); level++)
            {
                Resolution raised = resolution.Raised(factor, 1);
                double[][] finer = trials.Measure(raised.Raised(resolution.Lead, -lowered));
                var (largest, typical) = QuadratureTrials.Gaps(current, finer);
                if (largest <= tolerance * run.Looseness * run.Looseness)
                {
                    // The rough solution mostly takes the same rule, so it would not show an error of this size.
                    if (coarsest.Valuation.KeepsLotteries)
                        run.IntegrationErrors.AddFinestRule(largest);
                    break;
                }
                bool isAffordable = shocks.All(shock => shock.Rule(raised).Values.Length <= mostOutcomes);
                if (level + 1 == Math.Min(finest[factor], top) || !isAffordable)
                    run.IntegrationErrors.AddFinestRule(typical);
                if (!isAffordable)
                    break;
                resolution = raised;
                current = finer;
            }
        }
        if (current.Length > 0 && shocks.Any(shock => shock.HasFixedNodes))
        {
            run.IntegrationErrors.AddFixedNodes(
                trials.ErrorOfFixedNodes(resolution.Raised(resolution.Lead, -lowered), current, shocks)
            );
        }
        return coarsest with { Resolution = resolution };
    }

    /// <summary>The period's shocks that stand for a distribution.</summary>
    private static List<Shock> ShocksOf(GridIntegrator integrator)
    {
        var shocks = new HashSet<Shock>();
        for (int status = 0; status < integrator.Model.Statuses; status++)
        {
            foreach (var branches in integrator.Model.Options(integrator.Time, status))
            {
                foreach (var (branch, _) in branches)
                {
                    if (branch.Shock.CanBeRefined || branch.Shock.HasFixedNodes)
                        shocks.Add(branch.Shock);
                }
            }
        }
        return [.. shocks];
    }

    /// <summary>Where the search starts: one level below the next period's, and fine enough for the future's breaks.</summary>
    private static Resolution Least(GridIntegrator coarsest, List<Shock> shocks, int[] finest)
    {
        int acrossBreaks =
            !coarsest.Future.HasBreaks ? 0
            : !coarsest.MayRipple || coarsest.Valuation.KeepsLotteries ? LevelAcrossBreaks
            : LevelIfRipplesGrow - (coarsest.Run.IsRough ? 1 : 0) - (coarsest.Model.HasSecondAmount ? 1 : 0);
        var resolution = new Resolution { Lead = Lead(coarsest, shocks) };
        for (int factor = 0; factor < finest.Length; factor++)
        {
            int least = Math.Max(factor == resolution.Lead ? acrossBreaks : 0, coarsest.Future.Resolution.LevelOf(factor) - 1);
            resolution = resolution.Raised(factor, Math.Min(finest[factor], least));
        }
        return resolution;
    }

    /// <summary>
    /// The density that is integrated across breaks. It must move the next state whatever is chosen, as income does and a return
    /// on savings does not, so it is the one whose smallest effect is the largest.
    /// </summary>
    private static int Lead(GridIntegrator integrator, List<Shock> shocks)
    {
        static bool IsDensity(Shock shock, int factor) => shock.Factors.ElementAtOrDefault(factor) is DensityFactor;
        int[] densities = [.. Enumerable.Range(0, Resolution.MostFactors).Where(i => shocks.Any(shock => IsDensity(shock, i)))];
        if (densities.Length <= 1)
            return densities.FirstOrDefault();

        GridDynamics model = integrator.Model;
        IEnumerable<double> Effects(int factor) =>
            from status in Enumerable.Range(0, model.Statuses)
            from option in Enumerable.Range(0, model.Options(integrator.Time, status).Length)
            let sample = new ChoiceSample(integrator.Run, integrator.Time, status, option)
            let branch = sample.Risk.MaxBy(branch => branch.Probability).Value
            where branch.Shock.HasDensity
            let quartiles = branch.Shock.Quartiles(factor)
            from self in sample.Selves(SelvesForLead)
            from amount in self.Amounts
            let low = model.Step(integrator.Time, self.Site, new(option, amount), branch.Status, quartiles.Lower)
            let high = model.Step(integrator.Time, self.Site, new(option, amount), branch.Status, quartiles.Upper)
            where double.IsFinite(low.Reward + high.Reward) && low.Next.Length > 0 && high.Next.Length > 0
            select Math.Abs(high.Next[0] - low.Next[0]);
        return densities.MaxBy(factor =>
            Effects(factor).DefaultIfEmpty().ToList() is var effects ? (effects.Min(), effects.Sum()) : default
        );
    }
}
