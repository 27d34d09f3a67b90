namespace Sperl;

/// <summary>
/// The plans to which selves would commit under a non-linear criterion, where no Bellman equation holds. The search is exact over
/// all plans if the criterion's structure allows, and otherwise lists the pure plans over times and states.
/// </summary>
/// <param name="problem">The problem.</param>
/// <param name="initial">The actions to keep on a tie and where a plan never leads, or null for each state's first.</param>
internal sealed class Planner<TState, TAction>(Problem<TState, TAction> problem, DecisionRule[]? initial)
    where TState : notnull
    where TAction : notnull
{
    private readonly FiniteMdp<TState, TAction> model = problem.Model;
    private readonly Preferences<TState, TAction> preferences = problem.Preferences;

    /// <summary>By time and position, once they are known: the choices that begin a self's best plans, and their score.</summary>
    private (int[] Tied, double Score)[][]? firstSteps;

    /// <summary>What was searched, if that is not every plan.</summary>
    public string? Caveat { get; private set; }

    private bool Enumerates => preferences is { RiskAversion: null, MeanCvar: null };

    private IEnumerable<(int Time, int Position)> FirstSelves =>
        model.Starts.Keys.Select(start => (0, model.PositionOf(0, start))).Where(Acts);

    /// <summary>
    /// What the first selves' best plans are worth, on average over the starts. No policy need be able to hold them.
    /// </summary>
    public double CommittedValue()
    {
        RequireFewPlans(FirstSelves);
        return model.Starts.Sum(start =>
        {
            int position = model.PositionOf(0, start.Key);
            double value = Acts((0, position))
                ? Search(0, position, problem.Cancellation).Plans.Top.Score
                : preferences.ScoreOfWaiting(new(0, start.Key), model.Horizon, model.Terminal(start.Key));
            return start.Value * value;
        });
    }

    public DecisionRule[] FirstSelfsPlan()
    {
        RequireFewPlans(FirstSelves);
        return RulesOf(FirstSelves, problem.Cancellation);
    }

    /// <summary>One self's best plan. It is worked out on request, when the caller's token is gone.</summary>
    public DecisionRule[] PlanOf(int time, int position) => RulesOf(new[] { (time, position) }.Where(Acts), default);

    /// <summary>The first step of each self's best plan, and what the self expects of that plan.</summary>
    public SweepResult FirstStepOfEachPlan(TieRule? ties)
    {
        firstSteps ??= SearchEverySelf();
        var result = new SweepResult(DefaultRules(), Array.ConvertAll(firstSteps, period => new double[period.Length]));
        foreach (var (time, position) in AllSelves())
        {
            var (tied, score) = firstSteps[time][position];
            result.Rules[time].Choices[position] = tied[ties is null || tied.Length == 1 ? 0 : ties(time, position, tied)];
            result.Values[time][position] = score;
        }
        return result;
    }

    private bool Acts((int Time, int Position) self) => !model.IsAbsorbing(self.Time, self.Position);

    private IEnumerable<(int Time, int Position)> AllSelves() =>
        Enumerable
            .Range(0, model.Horizon)
            .SelectMany(time => Enumerable.Range(0, model.Periods[time].States.Length).Select(position => (time, position)))
            .Where(Acts);

    private (int[] Tied, double Score)[][] SearchEverySelf()
    {
        RequireFewPlans(AllSelves());
        var found = new (int[] Tied, double Score)[model.Horizon][];

        // The first selves have the largest graphs, so a model that is too large is refused before the bulk of the work.
        for (int time = 0; time < model.Horizon; time++)
        {
            found[time] = new (int[], double)[model.Periods[time].States.Length];
            problem.Pool.For(
                found[time].Length,
                position => found[time][position] = FirstStep(time, position),
                problem.Cancellation
            );
            problem.Options.Progress?.Report((time + 1.0) / model.Horizon);
        }
        return found;
    }

    private (int[] Tied, double Score) FirstStep(int time, int position)
    {
        if (!Acts((time, position)))
            return ([], 0);
        var (graph, plans) = Search(time, position, problem.Cancellation);
        int[] tied = Tied(graph, plans);
        return (Array.ConvertAll(tied, place => graph.MoveAt(place).Choice), plans[tied[0]].Score);
    }

    /// <summary>The places of the best first moves, with the incumbent in front if it is one of them.</summary>
    private int[] Tied(DecisionGraph graph, BestPlans plans)
    {
        int? incumbent = initial?[graph.Nodes[0].Time].Choices[graph.Nodes[0].Position];
        return [.. plans.Tied.OrderBy(place => graph.MoveAt(place).Choice != incumbent)];
    }

    private (DecisionGraph Graph, BestPlans Plans) Search(int time, int position, CancellationToken cancellation)
    {
        var self = new Self<TState>(time, model.StateAt(time, position));
        var graph = DecisionGraph.From(model, time, position, sumsRewards: preferences.IsOfTotal, cancellation);
        if (preferences.MeanCvar is { } meanCvar)
            return (graph, new ShortfallSearch(graph, meanCvar, cancellation).Run());
        if (preferences.RiskAversion is not { } aversion)
        {
            PlanValuation valuation = preferences.NeedsLottery
                ? new LotteryPlanValuation<TState, TAction>(graph, preferences, self)
                : new CustomPlanValuation<TState, TAction>(graph, problem, self);
            return (graph, new PlanEnumeration(graph, valuation, cancellation).Run());
        }

        double coefficient = aversion.Of(self);
        if (coefficient == 0)
            return (graph, new ShortfallSearch(graph, new(Weight: 0, Level: 1), cancellation).Run());

        // The best target is the mean plus 1/γ, or plus the deviation over k. A deviation is at most half the range.
        var frontier = new FrontierSearch(
            graph,
            (mean, variance) => mean - aversion.Penalty(coefficient, variance),
            cancellation
        );
        return (graph, frontier.Run(range => (aversion.IsOnDeviation ? range / 2 : 1) / coefficient));
    }

    private void RequireFewPlans(IEnumerable<(int Time, int Position)> selves)
    {
        if (!Enumerates)
            return;
        long most = problem.Options.MaxPlans;
        double count = 0;
        foreach (var (time, position) in selves)
        {
            count += PlanCount.Of(model, time, position, most - count, problem.Cancellation);
            if (count > most)
            {
                throw new SperlException(
                    "Under this criterion a self finds its best plan only by trying every pure plan over times and states, "
                        + $"and there are more than {most:N0} to try. Shorten the horizon, or raise SolveOptions.MaxPlans. "
                        + "Mean-variance, mean-deviation and mean-CVaR have no such limit, nor has a sophisticated self."
                );
            }
        }
        Caveat =
            $"The search for the best plan tried every pure plan over times and states, {count:N0} in all. "
            + "A plan that randomises, or that depends on more of the history, may be better.";
    }

    private DecisionRule[] DefaultRules()
    {
        MemoryBudget.Reserve(
            sizeof(int) * (double)model.Selves,
            $"A plan for {model.Selves:N0} selves",
            "Use fewer states or periods."
        );
        int[] Choices(int time) =>
            initial is null
                ?
                [
                    .. Enumerable
                        .Range(0, model.Periods[time].States.Length)
                        .Select(position => model.Moves(time, position)[0].Choice),
                ]
                : [.. initial[time].Choices];
        return [.. Enumerable.Range(0, model.Horizon).Select(time => new DecisionRule(Choices(time)))];
    }

    /// <summary>The best plans of some selves as one policy over times and states, if they agree wherever they lead.</summary>
    private DecisionRule[] RulesOf(IEnumerable<(int Time, int Position)> selves, CancellationToken cancellation)
    {
        var policy = new PlannedRules<TState, TAction>(model, DefaultRules());
        foreach (var (time, position) in selves)
        {
            var (graph, plans) = Search(time, position, cancellation);
            int first = Tied(graph, plans)[0];
            policy.Add(graph, [first, .. plans[first].Places().AsSpan(1)]);
        }
        return policy.Rules;
    }
}
