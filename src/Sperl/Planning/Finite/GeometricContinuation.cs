using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// β-δ discounting needs one vector: the future discounted by δ alone, which is how every earlier self sees it.
/// </summary>
/// <param name="model">The model.</param>
/// <param name="preferences">β and δ.</param>
/// <param name="biasedUntil">Selves after this time choose without β, as the first self would have them.</param>
/// <param name="naive">Carries back what each self wrongly expects: that later ones choose without β.</param>
internal sealed class GeometricContinuation<TState, TAction>(
    FiniteMdp<TState, TAction> model,
    GeometricPreferences<TState, TAction> preferences,
    int biasedUntil = int.MaxValue,
    bool naive = false
) : Continuation<TState, TAction>(model)
    where TState : notnull
    where TAction : notnull
{
    private double[] present = [.. model.Payoffs],
        future = new double[model.Payoffs.Length];

    public override void StepBack(int time) => (present, future) = (future, present);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Score(int time, Block block, Scratch scratch)
    {
        var later = scratch.First.AsSpan(0, block.Rows);
        Model.Kernel.Expect(future, block.FirstRow, later);
        double weight = (time <= biasedUntil ? preferences.Beta : 1) * preferences.Delta;
        Spans.AddScaled(Table.Reward.AsSpan(block.FirstRow), weight, later, scratch.Q);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Follow(int time, Block block, ReadOnlySpan<int> rows, Scratch scratch)
    {
        var (rewards, later, delta) = (Table.Reward, scratch.First, preferences.Delta);
        var states = Model.Periods[time].States.AsSpan(block.Position, rows.Length);
        for (int i = 0; i < rows.Length; i++)
        {
            double value = rewards[rows[i]] + delta * later[rows[i] - block.FirstRow];
            if (naive)
            {
                for (int row = Table.MenuStart[block.FirstMenu + i]; row < Table.MenuStart[block.FirstMenu + i + 1]; row++)
                    value = Math.Max(value, rewards[row] + delta * later[row - block.FirstRow]);
            }
            present[states[i]] = value;
        }
    }

    protected override double FutureOf(int state) => preferences.Beta * preferences.Delta * future[state];
}
