namespace Sperl;

/// <summary>The steps of one action in one state, over the periods that cannot be told apart.</summary>
/// <param name="First">Its first outcome.</param>
/// <param name="End">One past its last.</param>
/// <param name="Periods">How many periods share it.</param>
/// <param name="Familiarity">The chance that its next state is one that was seen, after Good and Turing.</param>
internal sealed record Pool(int First, int End, int Periods, double Familiarity);

/// <summary>When one action was taken in one state, and the pool of each of those times.</summary>
internal sealed record ActionHistory(int Action, int Count, int[] Times, Pool[] Pools);

/// <summary>How often an outcome was seen among some episodes, and the mean and the deviation of its rewards.</summary>
internal readonly record struct OutcomeCount(int Count, double Mean, double Deviation);

/// <summary>
/// Sorts a log's steps into pools, and those of a pool into outcomes: a target and a range of rewards. A target is a state's
/// number, or a further number for each state and payoff with which an episode has ended.
/// </summary>
internal sealed class LogOutcomes<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    // A criterion that is not linear in the rewards sees this many ranges of them on the way to one target. They
    // narrow toward both tails, where criteria of risk look, down to 0.4 % of the steps.
    private const int RewardRanges = 24;

    private readonly LogSteps<TState, TAction> steps;
    private readonly bool keepsRewards;
    private readonly int[] nextStates;
    private readonly int[] targetOf;
    private readonly int[] outcomeOf;
    private bool hasBranched;
    private bool hasRepeated;

    public LogOutcomes(LogSteps<TState, TAction> steps, bool keepsRewards, WorkerPool workers)
    {
        this.steps = steps;
        this.keepsRewards = keepsRewards;
        var all = steps.All;
        StateOf = Array.ConvertAll(all, step => States.Add(step.State));
        nextStates = Array.ConvertAll(all, step => States.Add(step.Next));
        targetOf = [.. nextStates];
        for (int i = 0; i < all.Length; i++)
        {
            if (all[i].Payoff is { } payoff)
                targetOf[i] = States.Count + Ends.Add((targetOf[i], payoff));
        }

        outcomeOf = new int[all.Length];
        Visits = Runs.By(StateOf, States.Count);
        var pools = PeriodPools.Of(all, steps.Horizon, Visits, nextStates, workers);
        Histories = Array.ConvertAll(pools, byAction => Array.ConvertAll(byAction, History));
    }

    public Numbering<TState> States { get; } = new();

    public Numbering<(int State, double Payoff)> Ends { get; } = new();

    /// <summary>For each step.</summary>
    public int[] StateOf { get; }

    /// <summary>For each state, its steps in the order of time.</summary>
    public int[][] Visits { get; }

    /// <summary>For each state, in the order of the actions' numbers.</summary>
    public ActionHistory[][] Histories { get; }

    /// <summary>For each outcome.</summary>
    public List<int> Targets { get; } = [];

    /// <summary>For each outcome.</summary>
    public List<double> LowestRewards { get; } = [];

    /// <summary>Whether some action has led to more than one state, or several episodes never repeat one, so that it might.</summary>
    public bool MayBeRandom => hasBranched || (steps.Log.Episodes.Count > 1 && !hasRepeated);

    /// <summary>Counts every outcome among some groups of episodes.</summary>
    public OutcomeCount[] Count(Func<int, bool> includes)
    {
        bool[] isIncluded = [.. Enumerable.Range(0, Fold.Groups).Select(includes)];
        var counts = new OutcomeCount[Targets.Count];
        for (int i = 0; i < outcomeOf.Length; i++)
        {
            ref readonly var step = ref steps.All[i];
            if (!isIncluded[step.Group])
                continue;

            // Welford's update. Until the end, the last field holds the sum of squared deviations.
            var (count, mean, squares) = counts[outcomeOf[i]];
            double gap = step.Reward - mean;
            counts[outcomeOf[i]] = new(count + 1, mean + gap / (count + 1), squares + gap * gap * count / (count + 1));
        }
        foreach (ref var seen in counts.AsSpan())
            seen = seen with { Deviation = seen.Count == 0 ? 0 : Math.Sqrt(seen.Deviation / seen.Count) };
        return counts;
    }

    private ActionHistory History(PeriodPools sorted)
    {
        int[][] periods = Runs.By(sorted.PoolOfTime, sorted.Members.Length);
        Pool[] pools = [.. sorted.Members.Select((members, pool) => NewPool(members, periods[pool].Length))];
        return new(
            steps.All[sorted.Members[0][0]].Action,
            sorted.Members.Sum(members => members.Length),
            sorted.Times,
            Array.ConvertAll(sorted.PoolOfTime, pool => pools[pool])
        );
    }

    private Pool NewPool(int[] members, int periods)
    {
        int first = Targets.Count;
        foreach (int[] alike in Runs.Of(members, step => targetOf[step]))
        {
            double[] rewards = Array.ConvertAll(alike, step => steps.All[step].Reward);
            if (keepsRewards)
                Array.Sort(rewards, alike);
            bool hasFewRewards = keepsRewards && rewards.Distinct().Count() <= RewardRanges;
            for (int i = 0, range = -1; i < alike.Length; i++)
            {
                int quantile = keepsRewards ? (int)(RewardRanges * double.AcosPi(1 - 2.0 * i / alike.Length)) : 0;
                if (i == 0 || (keepsRewards && rewards[i] != rewards[i - 1] && (hasFewRewards || quantile > range)))
                {
                    range = quantile;
                    Targets.Add(targetOf[alike[i]]);
                    LowestRewards.Add(rewards[i]);
                }
                LowestRewards[^1] = Math.Min(LowestRewards[^1], rewards[i]);
                outcomeOf[alike[i]] = Targets.Count - 1;
            }
        }

        var byNextState = Runs.Of(members, step => nextStates[step]);
        hasBranched |= byNextState.Count > 1;
        hasRepeated |= members.Length > 1;
        return new(first, Targets.Count, periods, 1 - (double)byNextState.Count(run => run.Length == 1) / members.Length);
    }
}
