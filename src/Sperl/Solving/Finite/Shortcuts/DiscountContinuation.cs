using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// Any other discount function needs one vector for each earlier time: the future as a self of that time weighs it.
/// Over a long horizon, hyperbolic weights need only one for each term of their <see cref="ExponentialMixture"/>.
/// </summary>
internal sealed class DiscountContinuation<TState, TAction> : Continuation<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    private readonly Preferences<TState, TAction> preferences;
    private readonly CancellationToken cancellation;

    /// <summary>From the longest delay to none, so that a slice lists what one time is worth to the selves 0, 1, 2, ….</summary>
    private readonly double[] weights;
    private readonly double weightOfAllPeriods;
    private readonly ExponentialMixture? mixture;
    private Layer present;
    private Layer future;

    // The column of the self that chooses next, kept together for the kernel.
    private double[] presentColumn;
    private double[] futureColumn;

    public DiscountContinuation(
        FiniteMdp<TState, TAction> model,
        Preferences<TState, TAction> preferences,
        bool gross,
        CancellationToken cancellation
    )
        : base(model, gross)
    {
        int horizon = model.Horizon;
        int states = model.Payoffs.Length;
        this.preferences = preferences;
        this.cancellation = cancellation;
        double[] byDelay = preferences.DiscountWeights!;
        weights = [.. Enumerable.Reverse(byDelay)];
        weightOfAllPeriods = weights.Sum();
        mixture = preferences.PowerLaw is { } law ? ExponentialMixture.For(law.Alpha, law.Power, byDelay, cancellation) : null;
        (present, future) = Layer.Pair(
            model.Periods,
            states,
            time => Width(time),
            $"This discount function, on {states:N0} states over {horizon:N0} periods,",
            "Quasi-hyperbolic discounting needs only one number a state."
        );
        presentColumn = new double[states];
        futureColumn = new double[states];

        present.Reshape(model.Periods[horizon], Width(horizon));
        foreach (int state in model.Periods[horizon].States)
            Collect(horizon, state, Counted(model.Payoffs[state]));
    }

    public override void StepBack(int time)
    {
        (present, future) = (future, present);
        (presentColumn, futureColumn) = (futureColumn, presentColumn);
        present.Reshape(Model.Periods[time], Width(time));
    }

    public override double Score(int time, int position, Move move) =>
        Table.Expect(move.Row, futureColumn) + weights[^1] * ExpectedReward(move);

    public override void Follow(int time, int position, ReadOnlySpan<Move> moves)
    {
        if (time == 0)
            return;
        int state = Model.Periods[time].States[position];
        var sums = present.Of(state);
        double[] part = moves.Length > 1 ? new double[sums.Length] : [];
        double reward = 0;
        sums.Clear();
        foreach (Move move in moves)
        {
            future.Expect(Table, move.Row, moves.Length > 1 ? part : sums);
            Spans.AddScaled(sums, move.Chance, part, sums);
            reward += move.Chance * ExpectedReward(move);
        }
        Collect(time, state, reward);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Score(int time, Block block, Scratch scratch)
    {
        Model.Kernel.Expect(futureColumn, block.FirstRow, scratch.Q.AsSpan(0, block.Rows));
        Spans.AddScaled(scratch.Q, weights[^1], Table.Reward.AsSpan(block.FirstRow, block.Rows), scratch.Q);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Follow(int time, Block block, ReadOnlySpan<int> rows, Scratch scratch)
    {
        foreach (int row in rows)
        {
            Spans.Prefetch(ref Table.Next[Table.RowStart[row]], 0);
            Spans.Prefetch(ref Table.Probability[Table.RowStart[row]], 0);
        }
        for (int i = 0; i < rows.Length && time > 0; i++)
        {
            if (i + 1 < rows.Length)
                future.Prefetch(Table, rows[i + 1]);
            int state = Model.Periods[time].States[block.Position + i];
            future.Expect(Table, rows[i], present.Of(state));
            Collect(time, state, Table.Reward[rows[i]]);
        }
    }

    public override double? RewardWeight(int time) => weights[^1];

    public override Continuation<TState, TAction> Gross() =>
        new DiscountContinuation<TState, TAction>(Model, preferences, gross: true, cancellation);

    public override double LargestGross(double largestPayoff) => Model.HasBothSigns ? largestPayoff * weightOfAllPeriods : 0;

    public override double Work(int time) => base.Work(time) + (double)Width(time) * Model.Periods[time].States.Length;

    private int Width(int time) => mixture?.Count ?? time;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Collect(int time, int state, double reward)
    {
        var seenBy = present.Of(state);
        if (mixture is not null)
        {
            presentColumn[state] = mixture.Prepend(reward, seenBy);
            return;
        }
        Spans.AddScaled(seenBy, reward, weights.AsSpan(Model.Horizon - time, time), seenBy);
        presentColumn[state] = seenBy[^1];
    }
}
