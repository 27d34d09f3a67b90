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

    public override SharedScores<TAction> Current => PolicyOf(regressions.Select(regression => regression.Current));

    public override SharedScores<TAction> Average => PolicyOf(regressions.Select(regression => regression.Average));

    public override SharedScores<TAction> Marked => PolicyOf(marks[0]);

    public override bool IsFinite => true;

    public override int MostTrials => Math.Clamp(actions.Count, 2, TrialLimit);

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
        var trials = new List<Trial<TAction>>();
        for (int i = 0; i < selves.Length; i++)
        {
            TAction[] offered = [.. offer(selves[i].Time, selves[i].State)];
            if (offered.Length > TrialLimit)
                update.Random.Shuffle(offered);
            for (int k = 0; offered.Length > 1 && k < Math.Min(offered.Length, TrialLimit); k++)
                trials.Add(new(i, offered[k]));
        }
        if (trials.Count == 0)
            return;

        double[] advantages = score(selves, trials);
        for (int first = 0, end = 0; first < trials.Count; first = end)
        {
            while (end < trials.Count && trials[end].Self == trials[first].Self)
                end++;
            var own = advantages.AsSpan(first..end);
            double mean = TensorPrimitives.Sum<double>(own) / own.Length;
            foreach (ref double advantage in own)
                advantage -= mean;
        }

        var scaling = new Scaling([0], [Math.Sqrt(advantages.Average(advantage => advantage * advantage))]);
        FocusOnCloseCalls(selves, trials, advantages);
        foreach (var group in Enumerable.Range(0, trials.Count).GroupBy(trial => IdOf(trials[trial].Action)))
        {
            var rows = Rows.Of([.. group.Select(trial => selves[trials[trial].Self])]);
            regressions[group.Key].Update(rows, [.. group.Select(trial => advantages[trial])], scaling, update);
        }
    }

    public override void Imitate(Self<Vec>[] selves, IPolicy<Vec, TAction> teacher, UpdateStep update)
    {
        var lessons =
            from self in selves
            let taught = teacher.Act(self.Time, self.State)
            from action in offer(self.Time, self.State)
            group (Self: self, Target: action.Equals(taught) ? 1.0 : -1) by IdOf(action);
        foreach (var lesson in lessons)
        {
            var rows = Rows.Of([.. lesson.Select(sample => sample.Self)]);
            regressions[lesson.Key].Replace(rows, [.. lesson.Select(sample => sample.Target)], new([0], [1]), update);
        }
    }

    public override void Mark()
    {
        marks[0] = marks[1];
        marks[1] = regressions.ConvertAll(regression => regression.Average);
    }

    public override double Change(Self<Vec>[] selves)
    {
        var policy = Average;
        var scores = policy.Predict(selves);
        TAction[] now = policy.Act(selves);
        TAction[] before = Marked.Act(selves);
        double Score(TAction action, int self) => scores.GetValueOrDefault(action)?[self] ?? 0;
        return Enumerable.Range(0, selves.Length).Average(self => Math.Abs(Score(now[self], self) - Score(before[self], self)));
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
    }

    public override TAction Serialise(Archive archive, TAction action) =>
        actions[archive.Value(archive.IsReading ? 0 : ids[action])];

    /// <summary>
    /// Only the order of the scores matters, so a self whose best action seems far ahead moves them less than one with a close
    /// call. The weights depend on the scores alone, and so bias nothing.
    /// </summary>
    private void FocusOnCloseCalls(Self<Vec>[] selves, List<Trial<TAction>> trials, double[] advantages)
    {
        var scores = Current.Predict(selves);
        if (trials.Any(trial => !scores.ContainsKey(trial.Action)))
            return;
        double[] best = [.. selves.Select(_ => double.NegativeInfinity)];
        double[] second = [.. best];
        foreach (var (self, action) in trials)
        {
            second[self] = Math.Max(second[self], Math.Min(best[self], scores[action][self]));
            best[self] = Math.Max(best[self], scores[action][self]);
        }
        double[] gaps =
        [
            .. trials.Select(trial => best[trial.Self] - Math.Min(second[trial.Self], scores[trial.Action][trial.Self])),
        ];
        double usual = gaps.Median() / 2;
        for (int i = 0; i < trials.Count && usual > 0; i++)
        {
            advantages[i] = double.Lerp(
                scores[trials[i].Action][trials[i].Self],
                advantages[i],
                LeastWeight + (1 - LeastWeight) / (1 + Math.Pow(gaps[i] / usual, 2))
            );
        }
    }

    private SharedRegression NewRegression() => new(prototype, horizon, Style);

    private SharedScores<TAction> PolicyOf(IEnumerable<SharedFunction?> functions) =>
        new(
            offer,
            actions.Zip(functions).Where(pair => pair.Second is not null).ToDictionary(pair => pair.First, pair => pair.Second!)
        );
}
