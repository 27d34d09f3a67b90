using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// β-δ discounting needs one vector: the long-run value W, the future discounted by δ alone, as every earlier self sees it.
/// </summary>
/// <param name="model">The model.</param>
/// <param name="beta">β.</param>
/// <param name="delta">δ.</param>
/// <param name="biasedUntil">Selves after this time choose without β, as the first self would have them.</param>
/// <param name="beyond">What follows the model's periods, in the place of its terminal payoffs.</param>
/// <param name="gross">Whether every payoff counts with its absolute value.</param>
internal sealed class GeometricContinuation<TState, TAction>(
    FiniteMdp<TState, TAction> model,
    double beta,
    double delta,
    int biasedUntil = int.MaxValue,
    LongRunValues? beyond = null,
    bool gross = false
) : Continuation<TState, TAction>(model, gross)
    where TState : notnull
    where TAction : notnull
{
    // A value above this stays above Rounding.Tiny when it is weighed by any chance down to 1e-100.
    private const double Small = 1e-200;

    private readonly double largestBeyond = beyond is null ? 0 : Math.Max(1, beta) * Spans.LargestMagnitude(beyond.Gross);
    private readonly double weightOfAllPeriods =
        Math.Max(1, beta)
        * (delta < 1 ? Math.Min(model.Horizon + 1, 1 / (1 - delta)) : (model.Horizon + 1) * Math.Pow(delta, model.Horizon));
    private double[] present = gross
        ? Array.ConvertAll(beyond?.Gross ?? model.Payoffs, Math.Abs)
        : [.. beyond?.Values ?? model.Payoffs];
    private double[] future = new double[model.Payoffs.Length];

    public double Delta => delta;

    /// <summary>Whether any discounted value so far was so small that a chance of it may have underflowed.</summary>
    public bool NearsUnderflow { get; private set; }

    public double BiasAt(int time) => time <= biasedUntil ? beta : 1;

    public override void StepBack(int time)
    {
        (present, future) = (future, present);
        if (!NearsUnderflow && beyond is null && beta > 0 && delta > 0)
            NearsUnderflow = Spans.AnyNonzeroBelow(future, Small / Math.Min(1, beta) / delta);
    }

    public override double Score(int time, int position, Move move) =>
        ExpectedReward(move) + FutureWeight(time) * Table.Expect(move.Row, future);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Follow(int time, int position, ReadOnlySpan<Move> moves)
    {
        double value = 0;
        foreach (Move move in moves)
            value += move.Chance * (ExpectedReward(move) + delta * Table.Expect(move.Row, future));
        present[Model.Periods[time].States[position]] = value;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Score(int time, Block block, Scratch scratch)
    {
        var later = scratch.Means.AsSpan(0, block.Rows);
        Model.Kernel.Expect(future, block.FirstRow, later);
        Spans.AddScaled(Table.Reward.AsSpan(block.FirstRow), FutureWeight(time), later, scratch.Q);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Follow(int time, Block block, ReadOnlySpan<int> rows, Scratch scratch)
    {
        var states = Model.Periods[time].States.AsSpan(block.Position, rows.Length);
        for (int i = 0; i < rows.Length; i++)
            present[states[i]] = Table.Reward[rows[i]] + delta * scratch.Means[rows[i] - block.FirstRow];
    }

    /// <summary>Writes Q for a kernel's rows, one for each of a block's states, and carries the future back along them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ScoreAndFollow(int time, Block block, ExpectationKernel chosen, Span<double> q)
    {
        chosen.Expect(future, 0, q);
        var states = Model.Periods[time].States.AsSpan(block.Position, block.States);
        double[] rewards = chosen.Table.Reward;
        for (int i = 0; i < states.Length; i++)
            present[states[i]] = rewards[i] + delta * q[i];
        Spans.AddScaled(rewards, FutureWeight(time), q, q);
    }

    /// <summary>
    /// Just after <see cref="StepBack"/>: the most that one row's Q can have gained on another's since the later period, rounding
    /// included. It is infinite if a value is near overflow.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Drift(int time)
    {
        double lowest = double.PositiveInfinity;
        double highest = double.NegativeInfinity;
        double largest = 0;
        foreach (int state in Model.Periods[time + 1].States)
        {
            double change = future[state] - present[state];
            lowest = double.MinNative(lowest, change);
            highest = double.MaxNative(highest, change);
            largest = double.MaxNative(largest, Math.Abs(future[state]) + Math.Abs(present[state]));
        }
        if (!(Math.Max(1, FutureWeight(time)) * largest < Rounding.Relative * double.MaxValue))
            return double.PositiveInfinity;
        return FutureWeight(time) * (highest - lowest + ActionValues.ClearLead(largest, 0));
    }

    public override double? RewardWeight(int time) => 1;

    public override Continuation<TState, TAction> Gross() =>
        new GeometricContinuation<TState, TAction>(Model, beta, delta, biasedUntil, beyond, gross: true);

    public override double LargestGross(double largestPayoff)
    {
        bool canCancel = Model.HasBothSigns || beyond is not null;
        return largestBeyond + (canCancel && largestPayoff > 0 ? largestPayoff * weightOfAllPeriods : 0);
    }

    private double FutureWeight(int time) => BiasAt(time) * delta;
}

/// <summary>By state id, the long-run value of playing one rule forever, and the gross size that bounds its error.</summary>
internal sealed record LongRunValues(double[] Values, double[] Gross);
