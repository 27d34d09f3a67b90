using System.Numerics.Tensors;
using MathNet.Numerics.Statistics;
using static Sperl.Tuning.FiniteActions;

namespace Sperl;

/// <summary>
/// Each self tries its actions, and each action's function is fitted to its advantage over their mean. The value that they have
/// in common, which is far larger than their differences, then needs no fitting.
/// </summary>
internal sealed class FiniteActor<TAction>(Func<int, Vec, IReadOnlyList<TAction>> offer, int horizon, IApproximator prototype)
    : Actor<TAction>
    where TAction : notnull
{
    private readonly List<TAction> actions = [];
    private readonly Dictionary<TAction, int> ids = [];
    private readonly List<SharedRegression> regressions = [];
    private readonly List<SharedFunction?>[] marks =
    [
        [],
        [],
    ];

    /// <inheritdoc cref="SharedScores{TAction}.SeesExtremes"/>
    public bool SeesExtremes { get; set; }

    public override SharedScores<TAction> Current => PolicyOf(regressions.Select(regression => regression.Current));

    public override SharedScores<TAction> Average => PolicyOf(regressions.Select(regression => regression.Average));

    public override SharedScores<TAction> Marked => PolicyOf(marks[0]);

    public override bool IsFinite => true;

    public override double MeanTrials => Math.Clamp(actions.Count, 2, TrialLimit);

    public override int CodeWidth => actions.Count;

    public int IdOf(TAction action)
    {
        if (ids.TryGetValue(action, out int id))
            return id;
        if (actions.Count == ActionLimit)
        {
            throw new SperlException(
                $"There are more than {ActionLimit} different actions, and each needs a function of its own. "
                    + "Offer the same few in every state, such as shares, or use ActorCritic."
            );
        }
        actions.Add(action);
        regressions.Add(NewRegression());
        return ids[action] = actions.Count - 1;
    }

    public override void Notice(TAction action) => IdOf(action);

    public override void Encode(Self<Vec> self, TAction action, Span<double> code)
    {
        code[..actions.Count].Clear();
        if (ids.TryGetValue(action, out int id))
            code[id] = 1;
    }

    public override TAction Explore(Self<Vec> self, double size, Random random)
    {
        var offered = offer(self.Time, self.State);
        return offered[random.Next(offered.Count)];
    }

    public override void Improve(Self<Vec>[] selves, TrialScorer<TAction> score, UpdateStep update)
    {
        var trials = Trials(selves, update.Random);
        if (trials.Count == 0)
            return;
        double[] advantages = score(selves, trials);
        foreach (var own in RangesBySelf(trials))
            Centre(advantages.AsSpan(own));

        var scaling = new Scaling([0], [advantages.RootMeanSquare()]);
        FocusOnCloseCalls(selves, trials, advantages);
        foreach (var (regression, rows, targets) in ByAction(selves, trials, advantages))
            regression.Update(rows, targets, scaling, update);
    }

    public override void Imitate(Self<Vec>[] selves, IPolicy<Vec, TAction> teacher, UpdateStep update)
    {
        TAction[] taught = Array.ConvertAll(selves, self => teacher.Act(self.Time, self.State));
        List<Trial<TAction>> all =
        [
            .. selves.SelectMany((self, i) => offer(self.Time, self.State).Select(action => new Trial<TAction>(i, action))),
        ];
        double[] signs = [.. all.Select(trial => trial.Action.Equals(taught[trial.Self]) ? 1.0 : -1)];
        foreach (var (regression, rows, targets) in ByAction(selves, all, signs))
            regression.Replace(rows, targets, new([0], [1]), update);
    }

    public override void Mark()
    {
        marks[0] = marks[1];
        marks[1] = regressions.ConvertAll(regression => regression.Average);
    }

    public override (double Typical, double Mean) Change(Self<Vec>[] selves)
    {
        var policy = Average;
        var scores = policy.Predict(selves);
        TAction[] now = policy.Act(selves);
        TAction[] before = Marked.Act(selves);
        double Score(TAction action, int self) => scores.GetValueOrDefault(action)?[self] ?? 0;
        double mean = selves.Select((_, self) => Math.Abs(Score(now[self], self) - Score(before[self], self))).Average();
        return (mean, mean);
    }

    public override void Serialise(Archive archive)
    {
        archive.List(actions, archive.Item);
        ids.Clear();
        foreach (var (id, action) in actions.Index())
            ids[action] = id;
        archive.List(regressions, regression =>
        {
            regression ??= NewRegression();
            regression.Serialise(archive);
            return regression;
        });
        foreach (var mark in marks)
            archive.List(mark, function => SharedFunction.Serialise(archive, function, prototype));
        SeesExtremes = archive.Format > 2 && archive.Value(SeesExtremes);
    }

    public override TAction Serialise(Archive archive, TAction action) =>
        actions[archive.Value(archive.IsReading ? 0 : ids[action])];

    private static IEnumerable<Range> RangesBySelf(List<Trial<TAction>> trials)
    {
        for (int first = 0, end = 1; first < trials.Count; end++)
        {
            if (end < trials.Count && trials[end].Self == trials[first].Self)
                continue;
            yield return first..end;
            first = end;
        }
    }

    private static void Centre(Span<double> scores) =>
        TensorPrimitives.Subtract(scores, TensorPrimitives.Sum<double>(scores) / scores.Length, scores);

    /// <summary>A self that has a choice tries all of its actions or, if they are many, a random few.</summary>
    private List<Trial<TAction>> Trials(Self<Vec>[] selves, Random random)
    {
        var trials = new List<Trial<TAction>>();
        foreach (var (i, self) in selves.Index())
        {
            TAction[] offered = [.. offer(self.Time, self.State)];
            if (offered.Length > TrialLimit)
                random.Shuffle(offered);
            if (offered.Length > 1)
                trials.AddRange(offered.Take(TrialLimit).Select(action => new Trial<TAction>(i, action)));
        }
        return trials;
    }

    /// <summary>
    /// Only the order of the scores matters, so a self whose best action seems far ahead moves them less than one with a close
    /// call. The weights depend on the scores alone, and so bias nothing.
    /// </summary>
    private void FocusOnCloseCalls(Self<Vec>[] selves, List<Trial<TAction>> trials, double[] advantages)
    {
        var scores = Current.Predict(selves);
        if (trials.Exists(trial => !scores.ContainsKey(trial.Action)))
            return;
        double[] predicted = [.. trials.Select(trial => scores[trial.Action][trial.Self])];
        double[] gaps = [.. RangesBySelf(trials).SelectMany(own => GapsOf(predicted[own]))];
        double close = CloseCall * gaps.Median();
        for (int i = 0; i < trials.Count && close > 0; i++)
        {
            double weight = LeastWeight + (1 - LeastWeight) / (1 + Math.Pow(gaps[i] / close, 2));
            advantages[i] = double.Lerp(predicted[i], advantages[i], weight);
        }
    }

    /// <summary>How far each score is behind the best. For the best itself, it is its lead.</summary>
    private static double[] GapsOf(double[] scores)
    {
        double[] sorted = [.. scores];
        Array.Sort(sorted);
        return Array.ConvertAll(scores, score => sorted[^1] - Math.Min(sorted[^2], score));
    }

    private IEnumerable<(SharedRegression Regression, Rows Rows, double[] Targets)> ByAction(
        Self<Vec>[] selves,
        List<Trial<TAction>> trials,
        double[] targets
    )
    {
        var policy = Current;
        foreach (var own in Enumerable.Range(0, trials.Count).GroupBy(trial => IdOf(trials[trial].Action)))
        {
            var rows = policy.RowsOf([.. own.Select(trial => selves[trials[trial].Self])]);
            yield return (regressions[own.Key], rows, [.. own.Select(trial => targets[trial])]);
        }
    }

    private SharedRegression NewRegression() => new(prototype, horizon, Style);

    private SharedScores<TAction> PolicyOf(IEnumerable<SharedFunction?> functions) =>
        new(
            offer,
            actions.Zip(functions).Where(pair => pair.Second is not null).ToDictionary(pair => pair.First, pair => pair.Second!)
        )
        {
            SeesExtremes = SeesExtremes,
        };
}
