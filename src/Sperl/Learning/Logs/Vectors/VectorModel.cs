namespace Sperl;

/// <summary>
/// A log of vector states, prepared for fitted backward induction: where the logger takes each action, and which steps each
/// period learns from. A period with few steps borrows those of the nearest others, and its trees drop them where they differ.
/// </summary>
internal sealed class VectorModel<TAction> : ILogModel<GreedyPolicy<TAction>>
    where TAction : notnull
{
    // A period borrows until it has this many steps, of each action or of all, or twice an even share of the log. By trial.
    private const int StepsPerAction = 1500;
    private const int StepsForLogger = 2000;
    private const int EvenShares = 2;

    // A long horizon or a large log borrows less: beyond their even shares, the periods want this many steps in all.
    private const int MostBorrowed = 400_000;

    // With this many steps of its own, a period borrows only within the range of its states. By trial.
    private const int StepsThatShowRange = 30;

    // The search for steps in that range gives up after this many times as many as are wanted.
    private const int SearchFactor = 5;

    private readonly int[][] byAction;
    private readonly CautiousRule?[] imitations;
    private readonly int[][]?[] samples;
    private readonly ActionCalendar calendar;
    private readonly int[] everyStep;

    public VectorModel(EpisodeLog<Vec, TAction> log, Criterion criterion, LearningOptions options)
    {
        var preferences = criterion.Bind<Vec, TAction>(log.Horizon).RequireCritic("On a log, fitted Q-learning");
        Preferences = SeenStatistics.Confine(preferences, log.Episodes);
        Patience = Math.Min(1, criterion.Geometric?.Delta ?? 1);
        Steps = new(log, options.Seed);

        // The user's terminal payoff is asked for only if the last period must borrow.
        bool callsNoLambdas = log.Actions is null && !Steps.At(Horizon - 1).IsEmpty;
        Workers = new(options.MaxThreads) { UserThreads = options.UserThreads<Vec, TAction>(callsNoLambdas, criterion, Horizon) };
        Inputs = Steps.All[0].State.Length;
        Actions = [.. Enumerable.Range(0, Steps.Actions.Count).Select(action => Steps.Actions[action])];
        everyStep = [.. Enumerable.Range(0, Steps.All.Length)];
        byAction = Runs.By(Array.ConvertAll(Steps.All, step => step.Action), Actions.Length);
        Seed = options.Seed;

        // In one dimension the trees need no help.
        HintScaling = Inputs > 1 ? Scaling.Of(InputsOf(everyStep, time: 0).Inputs, Inputs) : null;
        calendar = ActionCalendar.Of(Steps, ExpectedCounts());
        imitations = new CautiousRule?[Horizon];
        samples = new int[Horizon][][];
    }

    public Preferences<Vec, TAction> Preferences { get; }

    /// <summary>How much of an error in the next self's value matters to this one, at most.</summary>
    public double Patience { get; }

    /// <summary>By trial on an inventory with three components. It widens the interval by a third.</summary>
    public double Misfit => 0.9;

    public WorkerPool Workers { get; }

    public LogSteps<Vec, TAction> Steps { get; }

    public TAction[] Actions { get; }

    public int Inputs { get; }

    public int Seed { get; }

    /// <summary>That of all logged states, if the trees get <see cref="ScoreHints"/>.</summary>
    public Scaling? HintScaling { get; }

    public int Horizon => Steps.Horizon;

    public ILogSweep<GreedyPolicy<TAction>> Sweep(Fold fold) => new VectorSweep<TAction>(this, fold);

    public void Prepare(int time) => SamplesAt(time);

    public GreedyPolicy<TAction> Imitation() => new(Combine([.. Enumerable.Range(0, Horizon).Select(ImitationAt)]), Horizon);

    public CautiousRules<TAction> Combine(CautiousRule[] rules) => new(Inputs, Actions, rules, Steps.Log.Actions);

    public GroupedEstimate? LoggerValue() => LoggerValuation.Of(Steps, Preferences, (starts, outlooks) =>
        {
            var data = new TreeInputs(Inputs, [.. starts.SelectMany(start => start)], new int[starts.Length]);
            return ExpectedOutlooks.Of(Preferences, data, outlooks, [.. Enumerable.Range(0, starts.Length)]);
        });

    /// <summary>A period's rule before anything has been fitted.</summary>
    public CautiousRule ImitationAt(int time) => imitations[time] ??= Imitate(time);

    /// <summary>For each action, the steps that a period learns from.</summary>
    public int[][] SamplesAt(int time) => samples[time] ??= Gather(time);

    public TreeInputs InputsOf(int[] steps, int time)
    {
        double[] inputs = new double[steps.Length * Inputs];
        for (int i = 0; i < steps.Length; i++)
            Steps.All[steps[i]].State.CopyTo(inputs.AsSpan(i * Inputs, Inputs));
        return new(Inputs, inputs, Array.ConvertAll(steps, step => Steps.All[step].Time - time));
    }

    /// <summary>Each action is expected at its share of the steps between its first and its last use.</summary>
    private double[,] ExpectedCounts()
    {
        double[,] expected = new double[Horizon, Actions.Length];
        foreach (var (action, taken) in byAction.Index())
        {
            int during = Steps.FirstAt(Steps.All[taken[^1]].Time + 1) - Steps.FirstAt(Steps.All[taken[0]].Time);
            for (int time = 0; time < Horizon; time++)
                expected[time, action] = (double)taken.Length / during * Steps.At(time).Length;
        }
        return expected;
    }

    private CautiousRule Imitate(int time)
    {
        int[] near = Nearest(everyStep, time, Wanted(StepsForLogger, shares: 1));
        int[] taken = Array.ConvertAll(near, step => Steps.All[step].Action);
        var logger = FrequencyTree.Grow(InputsOf(near, time), taken, Actions.Length);
        foreach (int[] counts in logger.Counts)
            LevelIfRandom(counts);
        bool[] isOpen = [.. Actions.Select((_, action) => Steps.Log.Actions is not null || calendar.IsOpen(time, action))];
        return new(logger, isOpen, new ActionScore?[Actions.Length], WorstSurprise: 0, Hints: null);
    }

    /// <summary>Makes counts equal if random play explains their differences, by Pearson's test.</summary>
    private static void LevelIfRandom(int[] counts)
    {
        int[] seen = Array.FindAll(counts, count => count > 0);
        double mean = seen.Average();
        if (seen.Sum(count => (count - mean) * (count - mean) / mean) > ChiSquare.CriticalValue(seen.Length - 1, tests: 1))
            return;
        foreach (ref int count in counts.AsSpan())
            count = count > 0 ? (int)mean : 0;
    }

    private int[][] Gather(int time)
    {
        // R and F are fitted for every earlier self, which is too slow with borrowed steps.
        var rule = ImitationAt(time);
        int wanted = Preferences.IsPersonal ? StepsThatShowRange : Wanted(StepsPerAction, Actions.Length);
        bool IsUsed(int action) => rule.IsOpen[action] && rule.Logger.Counts.Any(counts => counts[action] > 0);
        return
        [
            .. byAction.Select(
                (taken, action) => IsUsed(action) || Steps.Log.Actions is not null ? Nearest(taken, time, wanted) : []
            ),
        ];
    }

    private int Wanted(int usual, int shares)
    {
        int even = Steps.All.Length / Horizon / shares;
        return Math.Max(StepsThatShowRange, Math.Min(Math.Max(usual, EvenShares * even), even + MostBorrowed / Horizon / shares));
    }

    /// <summary>
    /// A period's own steps among some, and the nearest in time until there are enough. The last period neither lends nor, if it
    /// has steps, borrows: it does not show which next states would have ended the episode, and it is where deadlines fall.
    /// </summary>
    private int[] Nearest(int[] candidates, int time, int wanted)
    {
        int first = Runs.CountBelow(candidates, Steps.FirstAt(time));
        int end = Runs.CountBelow(candidates, Steps.FirstAt(time + 1));
        List<int> found = [.. candidates.AsSpan(first..end)];
        if (found.Count >= wanted || (time == Horizon - 1 && Steps.At(time).Length > 0))
            return [.. found];

        var isInRange = RangeAt(time);
        int lenders = Runs.CountBelow(candidates, Steps.FirstAt(Horizon - 1));
        int Distance(int index) => (uint)index < lenders ? Math.Abs(Steps.All[candidates[index]].Time - time) : int.MaxValue;
        for (int tries = 0; found.Count < wanted && tries < SearchFactor * wanted && (first > 0 || end < lenders); tries++)
        {
            var (before, after) = (Distance(first - 1), Distance(end));
            int step = candidates[before < after || (before == after && tries % 2 == 0) ? --first : end++];
            if (isInRange(Steps.All[step].State))
                found.Add(step);
        }
        return [.. found];
    }

    /// <summary>A state far from the period's own would lead to where the next period knows nothing.</summary>
    private Predicate<Vec> RangeAt(int time)
    {
        var own = Steps.At(time);
        if (own.Length < StepsThatShowRange)
            return _ => true;
        double[] lowest = [.. own[0].State];
        double[] highest = [.. lowest];
        foreach (ref readonly var step in own)
        {
            for (int i = 0; i < Inputs; i++)
                (lowest[i], highest[i]) = (Math.Min(lowest[i], step.State[i]), Math.Max(highest[i], step.State[i]));
        }
        return state =>
        {
            for (int i = 0; i < lowest.Length; i++)
            {
                if (state[i] < lowest[i] || state[i] > highest[i])
                    return false;
            }
            return true;
        };
    }
}
