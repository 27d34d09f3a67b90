namespace Sperl;

/// <summary>
/// Counts the outcomes of every action, and plans on them from time to time. An exploring episode follows the plan up to a random
/// time, takes one random action, and from there heads for what has been visited least. That is count-based exploration: random
/// actions alone would hardly ever find a reward that needs a long sequence of them.
/// </summary>
internal sealed class PooledLearner<TState, TAction>(
    EpisodeSource<TState, TAction> source,
    Preferences<TState, TAction> preferences,
    QLearningOptions options,
    bool samplesDirectly
) : ITabularLearner<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    // The default budget of steps, which bounds the time that a long horizon takes. By trial.
    private const long MostSteps = 30_000_000;

    // A plan is made whenever the episodes have grown by this factor, so the sweeps grow only with their logarithm. By trial.
    private const double PlanGrowth = 1.6;
    private const long EpisodesBeforeFirstPlan = 50;

    // Training warns if its last plans improved the policy by more than this share of the values at stake.
    private const double WarningChange = 0.01;

    // It has settled when that improvement, and the loss that sampling error leaves likely, are both below this share.
    private const double SettledLoss = 0.001;

    // Training never settles on fewer steps than these, which take a few milliseconds, nor before each action of each state could
    // have shown a rare outcome.
    private const long LeastSteps = 50_000;

    // One episode in this many follows the initial policy, so that its paths stay well estimated. By trial.
    private const int InitialPolicyInterval = 8;

    // One episode in this many may begin to explore at any time, and the others within an episode's mean length. By trial.
    private const int WholeHorizonInterval = 4;

    // The step size for the novelty that follows a random action. By trial.
    private const double NoveltyRate = 0.3;

    // The novelty of an untried action. It exceeds any path's sum of 1 / visits.
    private const double Untried = Require.LongestHorizon + 1;

    private readonly int horizon = source.Horizon;
    private readonly OutcomeTable<TState, TAction> table = new(source.Horizon, preferences.NeedsEachReward);
    private readonly IPolicy<TState, TAction>? initialPolicy = options.InitialPolicyOf<TState, TAction>();
    private readonly SeededRandom random = new(options.Seed, Streams.Choices);
    private readonly (TableEntry Visit, int Action)[] path = new (TableEntry, int)[source.Horizon];
    private EmpiricalPlan<TState, TAction>? final;
    private long nextPlan = EpisodesBeforeFirstPlan;
    private double plannedValue = double.NaN;

    public long Episodes { get; private set; }

    public long Steps { get; private set; }

    public long MostStepsInBatch => horizon + (Direct?.MostSteps ?? 0);

    public double Spent => Math.Max((double)Episodes / options.Episodes, (double)Steps / MostSteps);

    public bool HasSettled { get; private set; }

    public double StartValue => final?.StartValue ?? plannedValue;

    public string? Doubt => RecentImprovement(Final) is > WarningChange and var change ? Messages.StillImproving(change) : null;

    public IEnumerable<string> Warnings
    {
        get
        {
            var model = Final.Model;
            long untried = table
                .Visits.SelectMany(period => period.Values)
                .SelectMany(visit => visit.Actions.Select(action => (visit.State, action)))
                .Distinct()
                .LongCount(pair => !model.Histories.ContainsKey(pair));
            if (untried > 0)
                yield return Messages.Untried(untried);

            int last = Array.FindLastIndex(table.Visits, period => period.Count > 0);
            if (model.Paths().Any(step => step.Time > last))
                yield return Messages.Unreached(last);
        }
    }

    private DirectSampling<TState, TAction>? Direct => samplesDirectly ? field ??= new(table, source) : null;

    // Episodes that end long before the horizon would seldom live to a time that is drawn from all of it.
    private int LatestExploration =>
        Episodes % WholeHorizonInterval == 0 ? horizon : (int)Math.Clamp(Math.Ceiling((double)Steps / Episodes), 1, horizon);

    private EmpiricalPlan<TState, TAction> Final => final ??= Plan();

    public double ValueTo(Self<TState>[] starts) => Final.ValueTo(starts);

    public void Advance()
    {
        final = null;
        double chance = options.ExplorationAfter(Episodes);
        int exploreFrom = random.NextDouble() < chance ? random.Next(LatestExploration) : horizon;
        var player = source.Players[0];
        var (state, ending) = player.Begin(options.Seed, Episodes);
        int id = table.Arrive(player, state, ending);
        table.Starts[(id, ending == Ending.Over)] = table.Starts.GetValueOrDefault((id, ending == Ending.Over)) + 1;

        int time = 0;
        for (; ending == Ending.None; time++)
        {
            var visit = table.Visits[time].GetValueOrDefault(id) ?? table.Open(time, id, source.Offer(time, state, Episodes));
            int action =
                time < exploreFrom ? Greedy(time, visit)
                : time == exploreFrom ? random.Next(visit.Actions.Length)
                : MostNovel(visit).Action;
            (state, id, ending) = table.Try(player, time, state, visit, action);
            path[time] = (visit, action);
        }
        Steps += time;
        BackUpNovelty(time);
        Steps += Direct?.Sample(Episodes, Steps) ?? 0;
        if (++Episodes >= nextPlan)
            Adopt(Plan());
    }

    public TabularPolicy<TState, TAction> Snapshot() =>
        new(Final.Decisions(), new ActionMenu<TState, TAction>(horizon, source.Actions!));

    public void Serialise(Archive archive)
    {
        Episodes = archive.Value(Episodes);
        Steps = archive.Value(Steps);
        archive.Serialise(ref nextPlan);
        archive.Serialise(ref plannedValue);
        random.Serialise(archive);
        table.Serialise(archive);
        HasSettled = archive.Format > 2 && archive.Value(HasSettled);
        if (archive.Format > 2 && preferences.NeedsLargeSamples)
            (Direct ?? new(table, source)).Serialise(archive);
    }

    private static (int Action, double Novelty) MostNovel(TableEntry visit)
    {
        (int Action, double Novelty) best = (0, 0);
        for (int action = 0; action < visit.Actions.Length; action++)
        {
            long visits = visit.Tallies[action].Count;
            double novelty = visits == 0 ? Untried : 1.0 / visits + visit.LaterNovelty[action];

            // Over a long horizon most times and states are new. Without this tie-break, the first action would be taken in all.
            bool isRarer = visit.TriesInAllPeriods[action] < visit.TriesInAllPeriods[best.Action];
            if (novelty > best.Novelty || (novelty == best.Novelty && isRarer))
                best = (action, novelty);
        }
        return best;
    }

    /// <summary>Pooling may lead to a state that is impossible at that time, for which the model may throw.</summary>
    private static T? Guarded<T>(Func<T> ask)
    {
        try
        {
            return ask();
        }
        catch (Exception failure) when (failure is ModelException or (SystemException and not OutOfMemoryException))
        {
            return default;
        }
    }

    private int Greedy(int time, TableEntry visit)
    {
        if (initialPolicy is not null && (visit.Planned[1] < 0 || Episodes % InitialPolicyInterval == 0))
        {
            TState state = table.States[visit.State];
            TAction initialAction = initialPolicy.Act(time, state);
            int index = Array.IndexOf(visit.Actions, table.Actions.IdOf(initialAction));
            return index >= 0
                ? index
                : throw new ModelException(
                    $"At time {time}, state '{state}' has no action '{initialAction}', which the initial policy takes."
                );
        }
        return visit.Planned[1] >= 0 ? visit.Planned[1] : MostNovel(visit).Action;
    }

    private void BackUpNovelty(int steps)
    {
        double later = 0;
        for (int time = steps - 1; time >= 0; time--)
        {
            var (visit, action) = path[time];
            double rate = visit.Tallies[action].Outcomes.Length == 1 ? 1 : NoveltyRate;
            visit.LaterNovelty[action] += rate * (later - visit.LaterNovelty[action]);
            later = Math.Min(MostNovel(visit).Novelty, horizon);
        }
    }

    private EmpiricalPlan<TState, TAction> Plan()
    {
        if (Enumerable.Range(0, table.States.Count).Any(id => table.States.IdOf(table.States[id]) != id))
            throw StateContents.Changed<TState>();

        IEnumerable<int> Offer(int time, int state) =>
            table.Visits[time].GetValueOrDefault(state)?.Actions
            ?? Guarded(() => source.Actions!(time, table.States[state]).Select(table.Actions.IdOf).ToArray())
            ?? [];
        double? Terminal(TState state) =>
            Guarded<double?>(() => source.Terminal(state)) is { } payoff && double.IsFinite(payoff) ? payoff : null;
        return new(new(table, (time, state, _) => Offer(time, state), Terminal), preferences);
    }

    private void Adopt(EmpiricalPlan<TState, TAction> plan)
    {
        for (int time = 0; time < horizon; time++)
        {
            foreach (var visit in table.Visits[time].Values)
            {
                var node = plan.Model.Nodes[time][visit.State];
                visit.Planned[0] = visit.Planned[1];
                visit.Planned[1] = node.Chosen < 0 ? -1 : Array.IndexOf(visit.Actions, node.Options[node.Chosen].Action);
            }
        }
        plannedValue = plan.StartValue;
        nextPlan = (long)(PlanGrowth * Episodes);
        Direct?.OrderUpTo(nextPlan, plan.Model);
        HasSettled = IsSettled(plan);
    }

    private bool IsSettled(EmpiricalPlan<TState, TAction> plan)
    {
        if (Steps < Math.Max(LeastSteps, Tally.TriesToSeeRareOutcome * plan.Model.Histories.Count))
            return false;

        // Pooling cannot know of a difference at a time at which an action was never tried.
        if (table.Visits.Any(period => period.Values.Any(visit => visit.Tallies.Any(tally => tally.Count == 0))))
            return false;
        double loss = PlanCertainty.ExpectedLoss(plan.Model, isSum: preferences.DiscountWeights is not null);
        return RecentImprovement(plan) <= SettledLoss && loss <= SettledLoss * Stakes(plan);
    }

    /// <summary>The size of the first self's value or, if it is larger, the mean size of the values on the plan's paths.</summary>
    private static double Stakes(EmpiricalPlan<TState, TAction> plan)
    {
        var steps = plan.Model.Paths().Where(step => step.Node.Chosen >= 0).ToList();
        double size = steps.Sum(step => step.Chance * Math.Abs(step.Node.Q[step.Node.Chosen]));
        return Math.Max(Math.Abs(plan.StartValue), size == 0 ? 0 : size / steps.Sum(step => step.Chance));
    }

    /// <summary>What the selves on the plan's paths would lose by their older choices, relative to the values at stake.</summary>
    private double RecentImprovement(EmpiricalPlan<TState, TAction> plan)
    {
        double loss = 0;
        foreach (var (time, node, chance) in plan.Model.Paths().Where(step => step.Node.Chosen >= 0))
        {
            var visit = table.Visits[time].GetValueOrDefault(node.State);
            int planned = visit?.Planned[0] ?? -1;
            int older = planned < 0 ? -1 : Array.FindIndex(node.Options, option => option.Action == visit!.Actions[planned]);
            double best = node.Q[node.Chosen];
            if (older >= 0 && double.IsFinite(node.Q[older]))
                loss += chance * (best - node.Q[older]);
            else if (table.Visits[time].Values.FirstOrDefault() is { Planned: [< 0, _] })
                loss += chance * (best - node.Q.Where(double.IsFinite).Average());
        }
        return loss == 0 ? 0 : loss / Stakes(plan);
    }
}
