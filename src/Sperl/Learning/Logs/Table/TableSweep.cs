namespace Sperl;

/// <summary>Cautious backward induction on the outcomes that a log has counted.</summary>
internal sealed class TableSweep<TState, TAction> : ILogSweep<TabularPolicy<TState, TAction>>
    where TState : notnull
    where TAction : notnull
{
    // A period with fewer repeated steps has hardly had the chance to show a surprise, and inherits the next one's. By trial.
    private const int RepeatsToShowSurprises = 100;

    private readonly TableModel<TState, TAction> model;
    private readonly Fold fold;
    private readonly OutcomeCount[] counts;
    private readonly TableOutlooks<TState, TAction> plan;

    // The same choices, valued with each held-out group added to the counts.
    private readonly TableOutlooks<TState, TAction>[] trials;

    // By time and node: the index of the option, or −1.
    private readonly int[][] choices;
    private double[] laterVariances;
    private double worstSurprise;

    public TableSweep(TableModel<TState, TAction> model, Fold fold)
    {
        this.model = model;
        this.fold = fold;
        counts = model.Outcomes.Count(fold.LearnsFrom);
        plan = TableOutlooks<TState, TAction>.Of(model, counts, isForFirstSelf: false);
        trials =
        [
            .. Enumerable
                .Range(0, fold.HeldOutGroups)
                .Select(added => model.Outcomes.Count(group => IsCounted(group, added)))
                .Select(more => TableOutlooks<TState, TAction>.Of(model, more, isForFirstSelf: true)),
        ];
        choices = new int[model.Horizon][];
        laterVariances = new double[model.Nodes[^1].Length];
    }

    public double StartValue { get; private set; } = double.NaN;

    public IEnumerable<string> Warnings => plan.MergingError > 0 ? [LogMessages.Merged(plan.MergingError)] : [];

    public void Step(int time)
    {
        plan.StepBack();
        Array.ForEach(trials, trial => trial.StepBack());
        var nodes = model.Nodes[time];
        var examined = ExamineAll(time);

        choices[time] = new int[nodes.Length];
        double[] variances = new double[nodes.Length];
        var evidence = new Evidence[nodes.Select(node => node.Options.Length).DefaultIfEmpty().Max()];
        for (int node = 0, at = 0; node < nodes.Length; node++)
        {
            var options = nodes[node].Options;
            for (int i = 0; i < options.Length; i++, at++)
                evidence[i] = EvidenceOf(options[i], examined[at].Score, examined[at].Scatter);
            int chosen = choices[time][node] = Caution.Choose(evidence.AsSpan(0, options.Length));
            if (chosen < 0)
                continue;
            variances[node] = model.Patience * model.Patience * (evidence[chosen].Variance + evidence[chosen].LaterVariance);
            plan.Choose(node, options[chosen]);
            foreach (var trial in trials)
                trial.Choose(node, options[chosen]);
        }
        laterVariances = variances;
        if (time == 0)
            StartValue = ValueAtStart(plan, fold.LearnsFrom);
    }

    public TabularPolicy<TState, TAction> Policy() => model.PolicyOf(Chosen);

    public double[] HeldOutValues() =>
        [
            .. trials
                .Select((trial, added) => ValueAtStart(trial, group => IsCounted(group, added)))
                .Select(value => StartValue + (value - StartValue) * (Fold.GroupsLearnedFrom + 1)),
        ];

    /// <summary>
    /// The share of the policy's steps before it meets what the log has not seen. After Good and Turing, the chance of a new
    /// outcome is the share of those that were seen once, unless the log shows nothing random at all.
    /// </summary>
    public double Coverage()
    {
        // By target: the expected steps from there on, and how many of them are covered.
        var later = new (double Steps, double Covered)[model.TargetCount];
        var current = new (double Steps, double Covered)[model.TargetCount];
        for (int time = model.Horizon - 1; time >= 0; time--)
        {
            for (int node = 0; node < model.Nodes[time].Length; node++)
            {
                // A path that is lost might have gone on to the horizon.
                int target = model.Nodes[time][node].Target;
                current[target] = Chosen(time, node) is { } option
                    ? Extend(option.Pool, later)
                    : (model.EndAt(time, target) is null ? model.Horizon - time : 0, 0);
            }
            (later, current) = (current, later);
        }
        var starts = model.Outcomes.StateOf.Take(model.Steps.FirstAt(1)).Select(state => later[state]).ToList();
        return Math.Min(1, starts.Sum(start => start.Covered) / starts.Sum(start => start.Steps));
    }

    private (double Steps, double Covered) Extend(Pool pool, (double Steps, double Covered)[] later)
    {
        var (count, steps, covered) = (0, 0.0, 0.0);
        for (int outcome = pool.First; outcome < pool.End; outcome++)
        {
            var next = later[model.Outcomes.Targets[outcome]];
            count += counts[outcome].Count;
            steps += counts[outcome].Count * next.Steps;
            covered += counts[outcome].Count * next.Covered;
        }
        return (1 + steps / count, (model.Outcomes.MayBeRandom ? pool.Familiarity : 1) * (1 + covered / count));
    }

    private bool IsCounted(int group, int added) => fold.LearnsFrom(group) || Fold.PositionOf(group) == added;

    private LoggedOption? Chosen(int time, int node) =>
        choices[time][node] < 0 ? null : model.Nodes[time][node].Options[choices[time][node]];

    /// <summary>Every option of every node, in order. It also finds the period's worst surprise.</summary>
    private List<(double Score, Scatter Scatter)> ExamineAll(int time)
    {
        var examined = new List<(double Score, Scatter Scatter)>();
        for (int node = 0; node < model.Nodes[time].Length; node++)
        {
            foreach (var option in model.Nodes[time][node].Options)
            {
                var (score, scatter) = plan.Examine(node, option);
                if (scatter.Count > 0 && !double.IsFinite(score + scatter.Noise))
                {
                    throw new DivergenceException(
                        $"At time {time}, a value of state '{model.SelfAt(time, node).State}' overflows. "
                            + "Measure the payoffs in a larger unit."
                    );
                }
                examined.Add((score, scatter));
            }
        }
        long repeats = examined.Sum(option => Math.Max(0L, option.Scatter.Count - 1));
        double inherited = repeats < RepeatsToShowSurprises ? worstSurprise : 0;
        worstSurprise = examined.Select(option => option.Scatter.WorstSurprise).Append(inherited).Max();
        return examined;
    }

    private Evidence EvidenceOf(LoggedOption option, double score, Scatter scatter)
    {
        if (scatter.Count == 0)
            return Evidence.None;

        // The steps that led into the unknown may all have been as bad as the worst surprise.
        double lost = worstSurprise * scatter.Lost / (scatter.Count + scatter.Lost);
        return new(
            score,
            Caution.VarianceOfMean(scatter.Noise, 1.0 / scatter.Count, worstSurprise) + lost * lost,
            model.IsCautious ? plan.Average(option.Pool, laterVariances) : 0,
            model.IsCautious ? option.Frequency : 0,
            Rounding.Relative * (Math.Abs(score) + scatter.RewardSize)
        );
    }

    /// <summary>The average over the first selves of whom anything is known, or NaN.</summary>
    private double ValueAtStart(TableOutlooks<TState, TAction> outlooks, Func<int, bool> includes)
    {
        var starts = Enumerable
            .Range(0, model.Steps.FirstAt(1))
            .Where(step => includes(model.Steps.All[step].Group))
            .CountBy(step => model.Outcomes.StateOf[step])
            .ToDictionary();
        var (mean, episodes) = (double.NaN, 0);
        for (int node = 0; node < model.Nodes[0].Length; node++)
        {
            if (Chosen(0, node) is not { } option || !starts.TryGetValue(model.Nodes[0][node].Target, out int count))
                continue;
            double value = outlooks.Score(node, option);
            mean = episodes == 0 ? value : mean + (value - mean) * count / (episodes + count);
            episodes += count;
        }
        return mean;
    }
}
