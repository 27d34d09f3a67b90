namespace Sperl;

/// <summary>
/// Any criterion, through its outlooks. If it has an R or F, a row goes on with the personal sums of the selves at each earlier
/// time, status and grid point, and a self between points judges as the nearest of them does.
/// </summary>
/// <param name="model">Gives the criterion its states and actions.</param>
/// <param name="grid">Where the selves stand.</param>
/// <param name="preferences">The criterion.</param>
/// <param name="planner">If given, every later self scores as this one does.</param>
internal sealed class OutlookValuation<TState, TAction>(
    GridDynamics<TState, TAction> model,
    Grid grid,
    Preferences<TState, TAction> preferences,
    Self<TState>? planner = null
) : GridValuation
{
    // Neither mean-variance nor a custom criterion has an outlook that grows with time.
    private readonly int outlookWidth = preferences.Width(model.Horizon);
    private readonly int selvesPerTime = model.Statuses * grid.Count;

    public override bool IsConsistent => planner is not null;

    public override bool IsPersonal => preferences.IsPersonal;

    public override bool AveragesPayoffs => preferences.OutlookHoldsRewards;

    public override bool IsNoisy => preferences is { IsNonlinear: true, IsOfTotal: false };

    public override int Width(int time) =>
        outlookWidth
        + (
            !IsPersonal ? 0
            : planner is null ? (int)Math.Min((long)time * selvesPerTime, Array.MaxLength - outlookWidth)
            : 1
        );

    public override double Score(int time, in GridSite site, GridChoice choice, GridLottery lottery)
    {
        Span<double> outlook = lottery.Scratch(2 * outlookWidth)[..outlookWidth];
        if (!BlendOutcomes(time, lottery, outlook, prepends: true))
            return double.NegativeInfinity;
        if (!IsPersonal)
            return preferences.Score(new(time, model.StateOf(site)), outlook);
        int viewer = planner is null ? time * selvesPerTime + site.Status * grid.Count + grid.Nearest(site.Position) : 0;
        return preferences.Score(SelfOf(viewer), outlook) + PersonalSum(viewer, time, site, choice, lottery);
    }

    public override void Row(int time, in GridSite site, GridChoice choice, GridLottery lottery, Span<double> row)
    {
        if (!BlendOutcomes(time, lottery, row[..outlookWidth], prepends: true))
        {
            row.Fill(double.NegativeInfinity);
            return;
        }
        for (int viewer = 0; outlookWidth + viewer < row.Length; viewer++)
            row[outlookWidth + viewer] = PersonalSum(viewer, time, site, choice, lottery);
    }

    public override void Expect(int time, GridLottery lottery, Span<double> row)
    {
        if (!BlendOutcomes(time, lottery, row, prepends: false))
            row.Fill(double.NegativeInfinity);
    }

    public override void Blend(Span<double> row, ReadOnlySpan<double> other, double chance) =>
        preferences.Blend(row, other, chance);

    private Self<TState> SelfOf(int viewer) =>
        planner
        ?? new(viewer / selvesPerTime, model.StateOf(new(viewer % selvesPerTime / grid.Count, grid[viewer % grid.Count])));

    private TState StateOf(in GridLottery.Part part, in GridOutcome outcome) =>
        model.StateOf(new(part.Branch.Status, model.PositionOf(outcome)), isAlive: !part.Branch.Dies);

    /// <summary>Blends the outlooks of the outcomes, and says whether all of them are allowed.</summary>
    private bool BlendOutcomes(int time, GridLottery lottery, Span<double> outlook, bool prepends)
    {
        Span<double> next = lottery.Scratch(2 * outlookWidth)[outlookWidth..];
        outlook.Clear();
        double seen = 0;
        foreach (ref readonly var part in lottery.Parts)
        {
            foreach (ref readonly var outcome in lottery.OutcomesOf(part))
            {
                double all = outcome.Reward + outcome.Payoff;
                if (part.Future is null && double.IsFinite(all))
                    preferences.End(StateOf(part, outcome), outcome.Payoff, next);
                for (int column = 0; part.Future is not null && column < outlookWidth; column++)
                    all += next[column] = part.Future.At(column, outcome.X, outcome.Y);
                if (!double.IsFinite(all))
                    return false;
                if (prepends)
                    preferences.Prepend(time, outcome.Reward, next, next);
                double chance = part.Chance * outcome.Chance;
                seen += chance;
                if (chance != 0)
                    preferences.Blend(outlook, next, chance / seen);
            }
        }
        foreach (ref readonly var part in lottery.Parts)
        {
            for (int statistic = 0; MayHaveSteps(part) && statistic < outlookWidth; statistic++)
                outlook[statistic] += StepsOfStatistic(statistic, time, part, lottery);
        }
        return true;
    }

    /// <summary>The expected R from this step on, and F, as one self sees them.</summary>
    private double PersonalSum(int viewer, int time, in GridSite site, GridChoice choice, GridLottery lottery)
    {
        Self<TState> self = SelfOf(viewer);
        var step = new Step<TState, TAction>(time, model.StateOf(site), model.ActionOf(time, site.Status, choice), 0);
        double sum = 0;
        foreach (ref readonly var part in lottery.Parts)
        {
            Span<double> endings = MayHaveSteps(part) ? lottery.Steps.Values(part.Rule) : [];
            int node = 0;
            foreach (ref readonly var outcome in lottery.OutcomesOf(part))
            {
                double later = part.Future?.At(outlookWidth + viewer, outcome.X, outcome.Y)
                    ?? Ending(self, time + 1, StateOf(part, outcome), outcome.Payoff);
                sum += part.Chance * outcome.Chance * (preferences.Reward(self, step with { Reward = outcome.Reward }) + later);
                if (!endings.IsEmpty)
                    endings[node++] = later;
            }
            if (!endings.IsEmpty)
                sum += StepsOfEnding(self, time, part, lottery);
        }
        return sum;
    }

    /// <summary>Whether F and the statistics are integrated here by a rule that can be corrected for their steps.</summary>
    private bool MayHaveSteps(in GridLottery.Part part) => !AveragesPayoffs && part.Future is null && part.Rule.RunLength > 0;

    private double StepsOfEnding(Self<TState> self, int time, GridLottery.Part part, GridLottery lottery) =>
        Steps(time, part, lottery, outcome => Ending(self, time + 1, StateOf(part, outcome), outcome.Payoff));

    private double StepsOfStatistic(int statistic, int time, GridLottery.Part part, GridLottery lottery)
    {
        double Of(GridOutcome outcome) => preferences.Statistic(statistic, StateOf(part, outcome), outcome.Payoff);
        Span<double> values = lottery.Steps.Values(part.Rule);
        for (int node = 0; node < values.Length; node++)
            values[node] = Of(lottery.OutcomesOf(part)[node]);
        return Steps(time, part, lottery, Of);
    }

    /// <summary>What the rule misses of a function's mean at its steps, given its values at the nodes.</summary>
    private double Steps(int time, GridLottery.Part part, GridLottery lottery, Func<GridOutcome, double> function)
    {
        GridOutcome WithPayoff(GridOutcome outcome) => model.WithPayoff(time, part.Branch, outcome);
        double sum = 0;
        foreach (GridOutcome beside in lottery.Steps.Corrections(lottery.OutcomesOf(part), part.Rule, WithPayoff, function))
            sum += part.Chance * beside.Chance * function(beside);
        return sum;
    }

    /// <summary>As in a simulated life, a bequest before the horizon is a reward, after which nothing more is paid.</summary>
    private double Ending(Self<TState> self, int time, TState state, double payoff)
    {
        double sum = 0;
        for (; time < model.Horizon; time++)
        {
            sum += preferences.Reward(self, new(time, state, default!, payoff));
            payoff = 0;
        }
        return sum + preferences.Terminal(self, state, payoff);
    }
}
