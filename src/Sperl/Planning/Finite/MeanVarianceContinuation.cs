using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>Mean-variance needs two vectors: the mean and the variance of all that is still to come.</summary>
internal sealed class MeanVarianceContinuation<TState, TAction>(
    FiniteMdp<TState, TAction> model,
    MeanVariancePreferences<TState, TAction> preferences
) : Continuation<TState, TAction>(model)
    where TState : notnull
    where TAction : notnull
{
    private (double Mean, double Variance)[] present = Array.ConvertAll(model.Payoffs, payoff => (payoff, 0.0)),
        future = new (double, double)[model.Payoffs.Length];

    public override void StepBack(int time) => (present, future) = (future, present);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Score(int time, Block block, Scratch scratch)
    {
        Span<double> means = scratch.First.AsSpan(0, block.Rows),
            variances = scratch.Second.AsSpan(0, block.Rows);
        Model.Kernel.Moments(future, block.FirstRow, means, variances);
        if (preferences.ConstantGamma is { } constant)
        {
            Spans.AddScaled(means, -constant / 2, variances, scratch.Q);
            return;
        }
        for (int i = 0, menu = block.FirstMenu; i < block.States; i++, menu++)
        {
            double gamma = Table.IsAbsorbing(menu) ? 0 : preferences.Gamma(new(time, Model.StateAt(time, block.Position + i)));
            var rows = (Table.MenuStart[menu] - block.FirstRow)..(Table.MenuStart[menu + 1] - block.FirstRow);
            Spans.AddScaled(means[rows], -gamma / 2, variances[rows], scratch.Q.AsSpan(rows));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Follow(int time, Block block, ReadOnlySpan<int> rows, Scratch scratch)
    {
        var states = Model.Periods[time].States.AsSpan(block.Position, rows.Length);
        for (int i = 0; i < rows.Length; i++)
            present[states[i]] = (scratch.First[rows[i] - block.FirstRow], scratch.Second[rows[i] - block.FirstRow]);
    }

    protected override double FutureOf(int state) => future[state].Mean;
}
