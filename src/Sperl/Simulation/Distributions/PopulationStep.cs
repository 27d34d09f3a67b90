namespace Sperl;

/// <summary>Takes the cohorts of one period to the next: each acts, and is spread over the outcomes of its shock.</summary>
internal sealed class PopulationStep<TState, TAction>(
    GridDynamics<TState, TAction> model,
    IPolicy<TState, TAction> policy,
    PopulationCells arrivals
)
    where TState : notnull
{
    private const int MostOutcomes = 2500;

    // A smaller share is lost in the rounding of the total.
    private const double LeastShare = 1e-15;

    // A cohort above this share is spread over a fine rule, or its nodes would show in the distribution.
    private const double LargeShare = 0.02;

    // The levels of a lone density for small and large cohorts, and of the only one that counts among several. By trial.
    private const int LevelIfSmall = 2;
    private const int LevelIfLarge = 6;
    private const int LevelAmongOthers = 4;

    // For shocks of two factors in the period at hand. Each is chosen for the first and lowest cohort that meets it.
    private readonly Dictionary<GridBranch, Quadrature> rulesIfSmall = [];

    public Cohort[] Advance(int time, Cohort[] cohorts, CancellationToken cancellation)
    {
        rulesIfSmall.Clear();
        GridOutcome[] outcomes = [];
        foreach (Decision decision in Decide(time, cohorts, cancellation))
        {
            cancellation.ThrowIfCancellationRequested();
            var (site, choice, share) = decision;
            foreach (var (branch, chance) in model.Branches(time, site.Status, choice))
            {
                if (branch.Dies)
                    continue;
                Quadrature rule = RuleFor(time, decision, branch);
                if (outcomes.Length < rule.Values.Length)
                    outcomes = new GridOutcome[rule.Values.Length];
                model.Expand(time, site, choice, branch.Status, rule, outcomes);
                double arriving = share * chance / DropTails(time, site, branch, rule, outcomes);
                foreach (ref readonly var outcome in outcomes.AsSpan(0, rule.Values.Length))
                {
                    if (arriving * outcome.Chance >= LeastShare)
                        arrivals.Add(branch.Status, outcome, arriving * outcome.Chance);
                }
            }
        }
        return arrivals.Collect();
    }

    /// <summary>A large cohort is spread over many nodes, or its nodes would show in the distribution.</summary>
    private Quadrature RuleFor(int time, in Decision decision, GridBranch branch)
    {
        var (site, choice, share) = decision;
        Shock shock = branch.Shock;
        int factors = Math.Min(shock.Factors.Length, Resolution.MostFactors);
        bool isLarge = share > LargeShare;
        if (!shock.CanBeRefined || (factors > 2 && !isLarge))
            return shock.Start;
        if (factors == 1)
            return RuleAt(shock, [0], isLarge ? LevelIfLarge : LevelIfSmall);

        // Those with little or no savings feel their income far more than any return.
        double Effect(int factor)
        {
            var (lower, upper) = shock.Quartiles(factor);
            Vec Next(Vec value) => model.Step(time, site, choice, branch.Status, value).Next;
            return Next(lower).Zip(Next(upper), (low, high) => Math.Abs(high - low)).Sum();
        }
        if (!isLarge)
        {
            if (!rulesIfSmall.TryGetValue(branch, out Quadrature? rule))
                rulesIfSmall[branch] = rule = RuleAt(shock, [Effect(0) > Effect(1) ? 0 : 1], level: 1);
            return rule;
        }
        int[] moving = [.. Enumerable.Range(0, factors).Where(factor => Effect(factor) > 0)];
        return moving.Length > 2 ? shock.Start : RuleAt(shock, moving, moving.Length == 1 ? LevelAmongOthers : 1);
    }

    /// <summary>The rule with some factors at a level, or at the highest below it that can be afforded.</summary>
    private static Quadrature RuleAt(Shock shock, ReadOnlySpan<int> factors, int level)
    {
        Resolution resolution = default;
        foreach (int factor in factors)
            resolution = resolution.Raised(factor, level);
        Quadrature rule = shock.Rule(resolution);
        return level == 0 || rule.Values.Length <= MostOutcomes ? rule : RuleAt(shock, factors, level - 1);
    }

    /// <summary>What each cohort does. Neighbours who reach the same post-decision position, as at a bound, go on as one.</summary>
    private List<Decision> Decide(int time, Cohort[] cohorts, CancellationToken cancellation)
    {
        var decisions = new List<Decision>(cohorts.Length);
        (GridSite After, int Option, double Second)? last = null;
        foreach (var (site, share) in cohorts)
        {
            cancellation.ThrowIfCancellationRequested();
            GridChoice choice = model.ChoiceOf(time, site, policy.Act(time, model.StateOf(site)));
            var before = last;
            last =
                model.IsSplit
                && model.Split(time, site.Status, choice.Option).Choose(site.Position, choice.Amount)
                    is { Reward: > double.NegativeInfinity } after
                    ? (site with { Position = after.Position }, choice.Option, model.HasSecondAmount ? choice.Second : 0)
                    : null;
            if (last is not null && last == before)
                decisions[^1] = decisions[^1] with { Share = decisions[^1].Share + share };
            else
                decisions.Add(new(site, choice, share));
        }
        return decisions;
    }

    /// <summary>Takes the chance from far tails that the model cannot go on from, and returns what is left.</summary>
    private double DropTails(int time, GridSite site, GridBranch branch, Quadrature rule, GridOutcome[] outcomes)
    {
        double kept = 1;
        for (int node = 0; node < rule.Values.Length; node++)
        {
            bool isAllowed = double.IsFinite(outcomes[node].Reward);
            if (!isAllowed && !rule.IsTail[node])
            {
                throw new ModelException(
                    $"At time {time} in state {model.Show(site)}, the policy takes an action that is ruled out."
                );
            }
            if (
                rule.IsTail[node]
                && !(isAllowed && model.CanGoOn(time + 1, new(branch.Status, model.PositionOf(outcomes[node])), dies: false))
            )
            {
                kept -= outcomes[node].Chance;
                outcomes[node].Chance = 0;
            }
        }
        return kept;
    }

    private readonly record struct Decision(GridSite Site, GridChoice Choice, double Share);
}
