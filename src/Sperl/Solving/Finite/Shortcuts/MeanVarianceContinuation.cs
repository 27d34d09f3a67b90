using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>Mean-variance and mean-deviation need two vectors: the mean and the variance of all that is still to come.</summary>
internal sealed class MeanVarianceContinuation<TState, TAction>(
    FiniteMdp<TState, TAction> model,
    RiskAversion<TState> riskAversion
) : Continuation<TState, TAction>(model, gross: false)
    where TState : notnull
    where TAction : notnull
{
    // Beyond these, the square of a payoff or of a sum of payoffs overflows or underflows.
    private const double Huge = 1e145;
    private const double Tiny = 1e-150;

    private readonly bool isExtreme = model.LargestPayoff is > Huge or (> 0 and < Tiny);
    private (double Mean, double Variance)[] present = Array.ConvertAll(model.Payoffs, payoff => (payoff, 0.0));
    private (double Mean, double Variance)[] future = new (double, double)[model.Payoffs.Length];

    public override void StepBack(int time) => (present, future) = (future, present);

    public override double Score(int time, int position, Move move) => Score(time, position, move.Action, Moments(move));

    public override double? ScoreOfMix(int time, int position, ReadOnlySpan<Move> moves) =>
        Score(time, position, moves[0].Action, Moments(moves));

    public override void Follow(int time, int position, ReadOnlySpan<Move> moves)
    {
        var (mean, variance) = Moments(moves);
        if (!double.IsFinite(variance) && riskAversion.Constant != 0)
            throw Sweep.Overflow(time, Model.StateAt(time, position));
        present[Model.Periods[time].States[position]] = (mean, variance);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Score(int time, Block block, Scratch scratch)
    {
        if (isExtreme)
        {
            base.Score(time, block, scratch);
            return;
        }
        var means = scratch.Means.AsSpan(0, block.Rows);
        var variances = scratch.Variances.AsSpan(0, block.Rows);
        Model.Kernel.Moments(future, block.FirstRow, means, variances);
        if (riskAversion is { IsOnDeviation: true, Constant: { } k })
        {
            for (int i = 0; i < means.Length; i++)
                scratch.Q[i] = means[i] - riskAversion.Penalty(k, variances[i]);
            return;
        }
        if (riskAversion.Constant is { } constant)
        {
            Spans.AddScaled(means, -constant / 2, variances, scratch.Q);
            return;
        }
        for (int i = 0; i < block.States; i++)
        {
            int menu = block.FirstMenu + i;
            double gamma = Table.IsAbsorbing(menu) ? 0 : riskAversion.Of(new(time, Model.StateAt(time, block.Position + i)));
            var rows = (Table.MenuStart[menu] - block.FirstRow)..(Table.MenuStart[menu + 1] - block.FirstRow);
            Spans.AddScaled(means[rows], -gamma / 2, variances[rows], scratch.Q.AsSpan(rows));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Follow(int time, Block block, ReadOnlySpan<int> rows, Scratch scratch)
    {
        if (isExtreme)
        {
            base.Follow(time, block, rows, scratch);
            return;
        }
        var states = Model.Periods[time].States.AsSpan(block.Position, rows.Length);
        for (int i = 0; i < rows.Length; i++)
            present[states[i]] = (scratch.Means[rows[i] - block.FirstRow], scratch.Variances[rows[i] - block.FirstRow]);
    }

    public override double? RewardWeight(int time) => riskAversion.Constant is null || isExtreme ? null : 1;

    // The penalty for risk is mean − Q, and the tie rule already counts the size of Q. So the mean's gross size is enough.
    public override Continuation<TState, TAction> Gross() => new GeometricContinuation<TState, TAction>(Model, 1, 1, gross: true);

    public override double LargestGross(double largestPayoff) => largestPayoff * (Model.Horizon + 1);

    private double Score(int time, int position, int action, (double Mean, double Variance) moments)
    {
        double gamma = action == TransitionTable.NoAction ? 0 : riskAversion.Of(new(time, Model.StateAt(time, position)));
        double weightOfRisk = riskAversion.IsOnDeviation ? gamma : gamma * Model.LargestPayoff;
        if (Model.LargestPayoff is > 0 and < Tiny && weightOfRisk > Rounding.Relative)
            throw new ModelException("The payoffs are so small that their variance underflows. Measure them in a smaller unit.");

        // A variance that overflows counts as the largest double. If the action still wins, Follow reports the overflow.
        return moments.Mean
            - riskAversion.Penalty(gamma, moments.Variance < double.MaxValue ? moments.Variance : double.MaxValue);
    }

    /// <summary>The law of total variance, over a self's own chances.</summary>
    private (double Mean, double Variance) Moments(ReadOnlySpan<Move> moves)
    {
        var (mean, variance) = Moments(moves[0]);
        double seen = moves[0].Chance;
        foreach (Move move in moves[1..])
        {
            var other = Moments(move);
            seen += move.Chance;
            double share = move.Chance / seen;
            double gap = other.Mean - mean;
            mean += share * gap;
            variance += share * (other.Variance - variance) + share * (1 - share) * gap * gap;
        }
        return (mean, variance);
    }

    private (double Mean, double Variance) Moments(Move move)
    {
        var (mean, variance) = Model.Kernel.Moments(future, move.Row);
        return (move.Reward + mean, variance);
    }
}
