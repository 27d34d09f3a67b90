using MathNet.Numerics.RootFinding;

namespace Sperl;

/// <summary>
/// With one state variable, the next state under the lowest shock may determine it under every other, as it does when savings
/// do. It then serves as the post-decision position. That is tested on a sample of choices for every starting node of the
/// shock, and on each choice that is ever tried for the highest.
/// </summary>
internal sealed class InferredSplit(GridDynamics model, int time, int status, int option, GridBranch first, GridBranch last)
    : StepSplit
{
    // The selves that are surveyed, and how many of their stretches there are for each that is tested under every shock.
    private const int SurveyedSelves = 31;
    private const int StretchesPerTest = 5;

    // Next states that differ by this share are the same but for rounding.
    private const double Tolerance = 1e-9;

    private readonly Vec lowShock = first.Shock.Start.Values[0];
    private readonly Vec highShock = last.Shock.Start.Values[^1];
    private readonly List<Stretch> stretches = [];

    // The next state under the highest shock, as a straight line in the post-decision position.
    private double intercept;
    private double slope;
    private volatile bool hasFailed;

    public override bool HasFailed => hasFailed;

    /// <summary>The least and the greatest post-decision position of the surveyed choices.</summary>
    public (double Low, double High) Reach =>
        (stretches.Min(stretch => stretch.Lowest), stretches.Max(stretch => stretch.Highest));

    public static InferredSplit? Find(ChoiceSample sample)
    {
        var (run, time, status, option) = sample;
        if (run.Grid.Across is not null)
            return null;
        var split = new InferredSplit(run.Model, time, status, option, sample.Risk[0].Value, sample.Risk[^1].Value);
        split.Survey(sample.Selves(SurveyedSelves));
        return split.Holds([.. sample.Risk.Select(branch => branch.Value)]) ? split : null;
    }

    public override PostDecision Choose(in Vec position, double amount)
    {
        var site = new GridSite(status, position);
        var (after, reward) = Low(site, amount);
        var (next, highReward) = model.Step(time, site, new(option, amount), last.Status, highShock);
        bool holds = reward == highReward && next.Length == 1 && IsClose(next[0], intercept + slope * after);
        return holds || double.IsNegativeInfinity(reward) ? new(after, double.NaN, reward) : new(double.NaN, double.NaN, 0);
    }

    public override void Expand(Vec after, int nextStatus, Quadrature rule, Span<GridOutcome> outcomes)
    {
        var (site, amount) = Reaching(after[0], besides: null)!.Value;
        model.Expand(time, site, new(option, amount), nextStatus, rule, outcomes);

        // This choice stands in for others, which may be allowed where it is not.
        var (reached, _, reward) = Choose(site.Position, amount);
        if (!double.IsFinite(reward) || !IsClose(reached, after[0]))
            hasFailed = true;
        foreach (ref GridOutcome outcome in outcomes)
            outcome.Reward = double.IsFinite(outcome.Reward) ? 0 : outcome.Reward;
    }

    private bool IsClose(double a, double b) => Math.Abs(a - b) <= Tolerance * (Math.Abs(a) + Math.Abs(intercept));

    /// <summary>
    /// The step under the lowest shock. Both numbers are NaN if it is faulty, which the full step then reports.
    /// </summary>
    private (double After, double Reward) Low(in GridSite site, double amount)
    {
        var (next, reward) = model.Step(time, site, new(option, amount), first.Status, lowShock);
        return next.Length == 1 && reward < double.PositiveInfinity ? (next[0], reward) : (double.NaN, double.NaN);
    }

    private void Survey(IEnumerable<(GridSite Site, double[] Amounts)> samples)
    {
        foreach (var (site, amounts) in samples)
        {
            var steps = Array.ConvertAll(amounts, amount => Low(site, amount));
            for (int i = 1; i < steps.Length; i++)
            {
                if (double.IsFinite(steps[i - 1].Reward + steps[i].Reward + steps[i - 1].After + steps[i].After))
                    stretches.Add(new(site, amounts[i - 1], amounts[i], steps[i - 1].After, steps[i].After));
            }
        }
    }

    private bool Holds(GridBranch[] branches)
    {
        if (stretches.Count == 0)
            return false;
        double covered = stretches.Min(stretch => stretch.Lowest);
        foreach (Stretch stretch in stretches.OrderBy(stretch => stretch.Lowest))
        {
            if (stretch.Lowest > covered)
                return false;
            covered = Math.Max(covered, stretch.Highest);
        }

        double High(Stretch stretch) =>
            model.Step(time, stretch.Site, new(option, stretch.To), last.Status, highShock).Next.FirstOrDefault();
        Stretch lowest = stretches.MinBy(stretch => stretch.AtTo)!;
        Stretch highest = stretches.MaxBy(stretch => stretch.AtTo)!;
        slope = (High(highest) - High(lowest)) / (highest.AtTo - lowest.AtTo);
        intercept = High(lowest) - slope * lowest.AtTo;
        return stretches.All(stretch => double.IsFinite(Choose(stretch.Site.Position, stretch.To).X))
            && stretches.Where((_, i) => i % StretchesPerTest == 0).All(stretch => AgreesWithAnother(stretch, branches));
    }

    /// <summary>
    /// Whether a choice has one reward under all shocks, and the next states of another with the same position.
    /// </summary>
    private bool AgreesWithAnother(Stretch stretch, GridBranch[] branches)
    {
        var (site, amount) = Reaching(stretch.AtTo, besides: stretch.Site) ?? (stretch.Site, stretch.To);
        double reward = Low(stretch.Site, stretch.To).Reward;
        return branches.All(branch =>
            branch.Shock.Start.Values.All(shock =>
            {
                var own = model.Step(time, stretch.Site, new(option, stretch.To), branch.Status, shock);
                var other = model.Step(time, site, new(option, amount), branch.Status, shock);
                return own.Reward == reward
                    && own.Next.Length == 1
                    && other.Next.Length == 1
                    && IsClose(own.Next[0], other.Next[0]);
            })
        );
    }

    /// <summary>A self and an amount that lead to a post-decision position.</summary>
    private (GridSite Site, double Amount)? Reaching(double after, GridSite? besides)
    {
        Stretch? found = stretches.Find(stretch =>
            after >= stretch.Lowest && after <= stretch.Highest && stretch.Site != besides
        );
        if (found is null)
            return null;
        double Amount(double share) => share == 1 ? found.To : found.From + share * (found.To - found.From);
        double Miss(double share) => (Low(found.Site, Amount(share)).After - after) / (found.Highest - found.Lowest);
        double guess = after == found.AtFrom ? 0 : (after - found.AtFrom) / (found.AtTo - found.AtFrom);
        if (Math.Abs(Miss(guess)) > 1e-13 && Brent.TryFindRoot(Miss, 0, 1, 1e-14, 100, out double root))
            guess = root;
        return (found.Site, Amount(guess));
    }

    /// <summary>The amounts of one self between two that are allowed, and the post-decision positions of those two.</summary>
    private sealed record Stretch(GridSite Site, double From, double To, double AtFrom, double AtTo)
    {
        public double Lowest { get; } = Math.Min(AtFrom, AtTo);

        public double Highest { get; } = Math.Max(AtFrom, AtTo);
    }
}
