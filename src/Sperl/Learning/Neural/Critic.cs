using static Sperl.Tuning.Critics;

namespace Sperl;

/// <summary>
/// One function for the outlook of every period, fitted to λ-returns. It is the paper's UPDATE-r, -f and -g at once.
/// For steps that follow the policy it needs the state alone. For steps that do not, it also takes the action, and every target
/// continues with what the <em>policy</em> would do next, so that exploration never passes for the behaviour of later selves.
/// </summary>
/// <param name="valuation">The criterion.</param>
/// <param name="prototype">The kind of function.</param>
/// <param name="actor">Describes actions, if they are inputs.</param>
internal sealed class Critic<TAction>(Valuation<TAction> valuation, IApproximator prototype, Actor<TAction>? actor)
{
    private readonly OutlookBounds<TAction> bounds = new(valuation);
    private SharedRegression regression = New(prototype, valuation.Horizon);

    // The basis in which the regression holds the statistics of a G.
    private StatisticBasis? basis;

    /// <summary>The outlooks from these times and states, for these selves.</summary>
    public double[] Predict(
        ReadOnlySpan<Self<Vec>> from,
        ReadOnlySpan<Self<Vec>> selves,
        ReadOnlySpan<TAction> actions,
        bool average = false
    ) => Predict(RowsOf(from, selves, actions), average);

    /// <summary>
    /// The outlooks of selves that try these actions. Bounds would tie the actions wherever the critic overshoots, so they are kept
    /// only for a non-linear criterion, which may be undefined beyond them.
    /// </summary>
    public double[] PredictTrials(ReadOnlySpan<Self<Vec>> selves, ReadOnlySpan<TAction> actions) =>
        Predict(RowsOf(selves, selves, actions), average: false, isBounded: valuation.IsNonlinear || !valuation.IsForEnvironment);

    /// <summary>What the policy is worth to these selves, on average.</summary>
    public double Value(Self<Vec>[] selves, IBatchPolicy<TAction> policy)
    {
        double[] outlooks = Predict(selves, selves, actor is null ? [] : policy.Act(selves), average: true);
        return selves.Select((self, i) => valuation.Score(self, outlooks.AsSpan(i * valuation.Size, valuation.Size))).Average();
    }

    public void Update(List<Segment<TAction>> segments, IBatchPolicy<TAction> policy, UpdateStep update)
    {
        int steps = segments.Sum(segment => segment.Count);
        if (steps == 0)
            return;
        bounds.Widen(segments);
        valuation.Statistics?.Observe(FinalStatistics(segments));
        if (regression.Current is null)
            basis = valuation.Statistics?.Basis;

        var tasks = segments.Chunk((int)Math.Max(1, (long)segments.Count * StepsPerTask / steps)).ToList();
        var parts = new (Rows Rows, double[] Targets)[tasks.Count];
        update.Workers.ForUserCode(tasks.Count, task => parts[task] = Targets(tasks[task], policy));

        var rows = Rows.Join([.. parts.Select(part => part.Rows)]);
        double[] targets = new double[steps * valuation.Size];
        int at = 0;
        foreach (var part in parts)
        {
            part.Targets.CopyTo(targets, at);
            at += part.Targets.Length;
        }

        Fit(rows, targets, update);
    }

    public void Serialise(Archive archive)
    {
        regression.Serialise(archive);
        bounds.Serialise(archive);

        // Format 2 held the statistics as they are. The first update that follows it changes the basis.
        if (archive.Format > 2)
            valuation.Statistics?.Serialise(archive);
        basis = valuation.Statistics?.Basis;
    }

    /// <summary>What only an environment's critic has. One from format 2 goes on in the form in which it was learned.</summary>
    public void SerialiseForEnvironment(Archive archive)
    {
        valuation.IsForEnvironment = archive.Format > 2 && archive.Value(valuation.IsForEnvironment);
        if (valuation.IsForEnvironment)
            bounds.SerialiseLastRewards(archive);
    }

    private static SharedRegression New(IApproximator prototype, int horizon) => new(prototype, horizon, Style);

    private List<double[]> FinalStatistics(List<Segment<TAction>> segments) =>
        [
            .. segments
                .Select(segment => segment.Trajectory)
                .Where(trajectory => trajectory.Payoff is not null)
                .Distinct()
                .Take(Tuning.Statistics.FinalsPerBatch)
                .Select(trajectory => valuation.StatisticsOf(trajectory.End.State, trajectory.Payoff!.Value)),
        ];

    private void Fit(Rows rows, double[] targets, UpdateStep update)
    {
        // A new finite action is a new input.
        if (regression.Current?.Width != rows.Width)
            regression = New(prototype, valuation.Horizon);

        bool isNewBasis = !ReferenceEquals(basis, valuation.Statistics?.Basis);
        if (valuation.Statistics?.Basis is { } latest)
        {
            double[] expected = Predict(rows, average: false);
            for (int at = 0; at < targets.Length; at += valuation.Size)
                latest.Encode(targets.AsSpan(at), expected.AsSpan(at));
            basis = latest;
        }
        var scaling = valuation.Weighted(Scaling.Of(targets, valuation.Size));
        if (isNewBasis)
            regression.Replace(rows, targets, scaling, update);
        else
            regression.Update(rows, targets, scaling, update);
    }

    private double[] Predict(Rows rows, bool average, bool isBounded = true)
    {
        var function = average ? regression.Average : regression.Current;
        bool isFitted = function?.Width == rows.Width;
        double[] outlooks = isFitted ? function!.Predict(rows) : new double[rows.Count * valuation.Size];
        for (int at = 0; at < outlooks.Length && basis is not null; at += valuation.Size)
            basis.Decode(outlooks.AsSpan(at));
        if (isFitted && isBounded)
            bounds.Clamp(rows.Times, outlooks);
        return outlooks;
    }

    private Rows RowsOf(ReadOnlySpan<Self<Vec>> from, ReadOnlySpan<Self<Vec>> selves, ReadOnlySpan<TAction> actions)
    {
        int size = from.IsEmpty ? 0 : from[0].State.Length;
        int code = actor?.CodeWidth ?? 0;
        int plain = size + code;

        // The actor follows the slope in the action, and how that changes with the state. A network is slow to find such
        // products.
        int products = actor?.IsFinite == false && plain <= MostFactors ? plain * (plain + 1) / 2 : 0;
        var rows = new Rows(from.Length, plain + products + valuation.SelfWidth(size));
        for (int i = 0; i < from.Length; i++)
        {
            var row = rows[i];
            rows.Times[i] = from[i].Time;
            from[i].State.CopyTo(row);
            actor?.Encode(from[i], actions[i], row[size..]);
            valuation.Describe(selves[i], from[i].Time, row[(plain + products)..]);
            for (int a = 0, at = plain; a < plain && products > 0; a++)
            {
                for (int b = 0; b <= a; b++)
                    row[at++] = row[a] * row[b];
            }
        }
        return rows;
    }

    /// <summary>
    /// The actor seeks out the critic's errors, which makes waiting look free where it is nearly so. An outlook above the averaged
    /// critic's is therefore drawn toward it. The bias vanishes as the critic settles.
    /// </summary>
    private static void Temper(double[] outlooks, double[] averaged)
    {
        for (int i = 0; i < outlooks.Length; i++)
            outlooks[i] -= Pessimism * Math.Max(0, outlooks[i] - averaged[i]);
    }

    private (Rows Rows, double[] Targets) Targets(Segment<TAction>[] segments, IBatchPolicy<TAction> policy)
    {
        // Every step, and after them the end of each segment that needs the critic.
        int steps = segments.Sum(segment => segment.Count);
        var from = new Self<Vec>[steps + segments.Count(segment => !segment.IsFinal)];
        var selves = new Self<Vec>[from.Length];
        var played = new TAction[actor is null ? 0 : steps];
        int row = 0;
        int end = steps;
        foreach (var segment in segments)
        {
            for (int i = 0; i < segment.Count; i++, row++)
            {
                var step = segment.Trajectory.Steps[segment.First + i];
                from[row] = new(step.Time, step.State);
                selves[row] = segment.Self;
                if (actor is not null)
                    played[row] = step.Action;
            }
            if (!segment.IsFinal)
            {
                from[end] = segment.Trajectory.SelfAt(from[row - 1].Time + 1);
                selves[end++] = segment.Self;
            }
        }

        var rows = RowsOf(from.AsSpan(0, steps), selves, played);
        var plannedRows = RowsOf(from, selves, actor is null ? [] : policy.Act(from));
        double[] planned = Predict(plannedRows, average: false);
        if (actor is { IsFinite: false } && valuation is { IsForEnvironment: true, IsNonlinear: false })
            Temper(planned, Predict(plannedRows, average: true));
        double[] expected = actor is null ? planned : Predict(rows, average: false);

        int size = valuation.Size;
        double[] targets = new double[steps * size];
        Span<double> error = stackalloc double[size];
        row = 0;
        end = steps;
        foreach (var segment in segments)
        {
            error.Clear();
            for (int i = segment.Count - 1; i >= 0; i--)
            {
                var target = targets.AsSpan((row + i) * size, size);
                var guess = expected.AsSpan((row + i) * size, size);
                if (i < segment.Count - 1)
                    planned.AsSpan((row + i + 1) * size, size).CopyTo(target);
                else if (segment.IsFinal)
                    valuation.End(segment.Self, segment.Trajectory.End, segment.Trajectory.Payoff!.Value, target);
                else
                    planned.AsSpan(end++ * size, size).CopyTo(target);

                var step = segment.Trajectory.Steps[segment.First + i];
                valuation.Prepend(segment.Self, step, target);
                valuation.Centre(target, guess);
                valuation.Prepend(step.Time, reward: 0, error);
                double trace = actor is null
                    ? Trace
                    : ReplayTrace * Agreement(rows[row + i], plannedRows[row + i], step.State.Length);
                for (int k = 0; k < size; k++)
                {
                    target[k] += error[k];
                    error[k] = trace * (target[k] - guess[k]);
                }
            }
            row += segment.Count;
        }
        return (rows, targets);
    }

    /// <summary>Falls from 1 as the played action departs from the policy's, so that errors are not carried through it.</summary>
    private double Agreement(ReadOnlySpan<double> played, ReadOnlySpan<double> planned, int stateSize)
    {
        if (regression.Current is not { } function || function.Width != played.Length)
            return 0;
        double distance = 0;
        for (int i = stateSize; i < stateSize + actor!.CodeWidth; i++)
        {
            double gap = function.Input.Unit[i] > 0 ? (played[i] - planned[i]) / function.Input.Unit[i] : 0;
            distance += gap * gap;
        }
        return Math.Exp(-distance);
    }
}
