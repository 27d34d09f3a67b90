namespace Sperl;

/// <summary>
/// The plain continuation, which serves any criterion and against which the tuned ones are tested. Each state carries its
/// outlook (g, for lambdas) and, if R or F is personal, the sum h of both for every earlier self:
/// Q = E[R + h(next)] + G(E[g(next)]).
/// </summary>
internal sealed class GeneralContinuation<TState, TAction> : Continuation<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    // Half a kilobyte, which is safe on any thread's stack.
    private const int WidestOnStack = 64;

    // A call of a user's lambda costs about this many multiplications. It is a rough guess, and only decides the use of threads.
    private const int CostOfLambda = 10;

    private readonly Preferences<TState, TAction> preferences;
    private readonly CancellationToken cancellation;

    /// <summary>The selves that decide, in order of time. There are none to track unless the criterion is personal.</summary>
    private readonly List<Self<TState>> selves = [];
    private readonly long[] selvesBefore;
    private readonly int[][] selfAt;
    private (Layer Outlook, Layer Sums) present;
    private (Layer Outlook, Layer Sums) future;

    public GeneralContinuation(
        FiniteMdp<TState, TAction> model,
        Preferences<TState, TAction> preferences,
        bool gross,
        CancellationToken cancellation
    )
        : base(model, gross)
    {
        this.preferences = preferences;
        this.cancellation = cancellation;
        int horizon = model.Horizon;
        int states = model.Payoffs.Length;
        selvesBefore = new long[horizon + 1];
        for (int time = 0; time < horizon && preferences.IsPersonal; time++)
            selvesBefore[time + 1] = selvesBefore[time] + Deciding(time).Count();
        (present.Sums, future.Sums) = Layer.Pair(
            model.Periods,
            states,
            time => selvesBefore[time],
            $"Tracking R and F for each of {selvesBefore[horizon]:N0} selves in up to {states:N0} states",
            "Use a built-in criterion, which needs a few numbers a state, or fewer states."
        );
        (present.Outlook, future.Outlook) = Layer.Pair(
            model.Periods,
            states,
            time => preferences.Width(time),
            $"The criterion's statistics in {states:N0} states",
            "Use fewer statistics or states."
        );

        selfAt = new int[horizon][];
        for (int time = 0; time < horizon && preferences.IsPersonal; time++)
        {
            selfAt[time] = new int[model.Periods[time].States.Length];
            foreach (int position in Deciding(time))
            {
                selfAt[time][position] = selves.Count;
                selves.Add(new(time, model.StateAt(time, position)));
            }
        }

        Reshape(horizon);
        foreach (int id in model.Periods[horizon].States)
            End(id);
    }

    public override void StepBack(int time)
    {
        (present, future) = (future, present);
        Reshape(time);
    }

    public override double Score(int time, int position, Move move) =>
        move.Action == TransitionTable.NoAction ? 0 : Score(time, position, [move with { Chance = 1 }]);

    public override double? ScoreOfMix(int time, int position, ReadOnlySpan<Move> moves) =>
        preferences.IsNonlinear ? Score(time, position, moves) : null;

    public override void Follow(int time, int position, ReadOnlySpan<Move> moves)
    {
        cancellation.ThrowIfCancellationRequested();
        int id = Model.Periods[time].States[position];
        Mix(time, moves, present.Outlook.Of(id));
        var sums = present.Sums.Of(id);
        double[] part = moves.Length > 1 ? new double[sums.Length] : [];
        sums.Clear();
        foreach (Move move in moves)
        {
            future.Sums.Expect(Table, move.Row, moves.Length > 1 ? part : sums);
            Spans.AddScaled(sums, move.Chance, part, sums);
            if (move.Action != TransitionTable.NoAction)
                AddRewards(time, Model.StateIds[id], move, sums);
        }
    }

    public override Continuation<TState, TAction> Gross() =>
        new GeneralContinuation<TState, TAction>(Model, preferences, gross: true, cancellation);

    // G = Q − (R + F), and the tie rule already counts the size of Q. So a bound on the sums of R and F is enough.
    public override double LargestGross(double largestPayoff) =>
        preferences.OutlookHoldsRewards ? double.PositiveInfinity : 2 * LargestTerm * (Model.Horizon + 1);

    public override double Work(int time) =>
        CostOfLambda * (base.Work(time) + (double)selvesBefore[time] * Model.Periods[time].States.Length);

    private double Score(int time, int position, ReadOnlySpan<Move> moves)
    {
        var self = new Self<TState>(time, Model.StateAt(time, position));
        int width = preferences.Width(time);
        Span<double> outlook = width <= WidestOnStack ? stackalloc double[width] : new double[width];
        Mix(time, moves, outlook);
        double q = Counted(preferences.Score(self, outlook));
        foreach (Move move in preferences.IsPersonal ? moves : [])
        {
            for (int k = Table.RowStart[move.Row]; k < Table.RowStart[move.Row + 1]; k++)
                q += move.Chance * Table.Probability[k] * future.Sums.Of(Table.Next[k])[selfAt[time][position]];
            q += move.Chance * PersonalReward(preferences, self, self, move);
        }
        return q;
    }

    private IEnumerable<int> Deciding(int time) =>
        Enumerable.Range(0, Model.Periods[time].States.Length).Where(position => !Model.IsAbsorbing(time, position));

    private void Reshape(int time)
    {
        present.Outlook.Reshape(Model.Periods[time], preferences.Width(time));
        present.Sums.Reshape(Model.Periods[time], (int)selvesBefore[time]);
    }

    private void End(int id)
    {
        cancellation.ThrowIfCancellationRequested();
        TState state = Model.StateIds[id];
        preferences.End(state, Counted(Model.Payoffs[id]), present.Outlook.Of(id));
        var sums = present.Sums.Of(id);
        for (int self = 0; self < sums.Length; self++)
            sums[self] = Counted(preferences.Terminal(selves[self], state, Model.Payoffs[id]));
        NoteTerm(Spans.LargestMagnitude(sums));
    }

    private void Mix(int time, ReadOnlySpan<Move> moves, Span<double> outlook)
    {
        Span<double> sample = outlook.Length <= WidestOnStack ? stackalloc double[outlook.Length] : new double[outlook.Length];
        double seen = 0;
        foreach (Move move in outlook.IsEmpty ? [] : moves)
        {
            for (int k = Table.RowStart[move.Row]; k < Table.RowStart[move.Row + 1]; k++)
            {
                double chance = move.Chance * Table.Probability[k];
                seen += chance;
                preferences.Prepend(time, Counted(Table.RewardOf(move, k)), future.Outlook.Of(Table.Next[k]), sample);
                preferences.Blend(outlook, sample, chance / seen);
            }
        }
    }

    /// <summary>
    /// Adds each earlier self's R of a move. R may be non-linear in a random reward, so it sees each outcome's.
    /// </summary>
    private void AddRewards(int time, TState state, Move move, Span<double> sums)
    {
        bool sure = Table.OutcomeReward is null;
        int first = Table.RowStart[move.Row];
        double largest = 0;
        for (int k = first; k < (sure ? first + 1 : Table.RowStart[move.Row + 1]); k++)
        {
            var step = new Step<TState, TAction>(time, state, Model.ActionIds[move.Action], Table.RewardOf(move, k));
            double chance = move.Chance * (sure ? 1 : Table.Probability[k]);
            for (int self = 0; self < sums.Length; self++)
            {
                double term = preferences.Reward(selves[self], step);
                largest = double.MaxNative(largest, Math.Abs(term));
                sums[self] += chance * Counted(term);
            }
        }
        NoteTerm(largest);
    }
}
