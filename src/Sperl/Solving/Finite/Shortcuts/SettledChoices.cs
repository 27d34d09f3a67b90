using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// Hastings's test for actions that cannot be best, under β-δ. If two periods have the same rules, one action gains on another by
/// at most βδ times the spread of the change in the long-run values. While those gains together stay below the lead that every
/// choice of a block had when it was last scored, the choices stand, and only they need be evaluated.
/// </summary>
internal sealed class SettledChoices<TState, TAction>(
    FiniteMdp<TState, TAction> model,
    GeometricContinuation<TState, TAction> continuation,
    SweepResult result
)
    where TState : notnull
    where TAction : notnull
{
    // The chosen rows are copied together, because reading them in place is hardly faster than reading every row. The copy pays
    // only with this many actions a state, and if the choices last this many periods. Both were found by trial.
    private const int FewestActions = 3;
    private const int FewestPeriods = 8;

    /// <summary>By block, its chosen rows while they stand.</summary>
    private readonly ExpectationKernel?[] chosen = new ExpectationKernel[model.Periods.Max(period => period.Blocks.Length)];

    /// <summary>By block, what is surely left of its smallest lead, beyond rounding error.</summary>
    private readonly double[] leads = new double[model.Periods.Max(period => period.Blocks.Length)];

    /// <summary>The most that an action has gained on another since the period after this one.</summary>
    private double drift;

    public void StepBack(int time)
    {
        bool asLater =
            model.Periods[time] == model.Periods[time + 1] && continuation.BiasAt(time) == continuation.BiasAt(time + 1);
        drift = asLater && time + FewestPeriods < model.Horizon ? continuation.Drift(time) : double.PositiveInfinity;
    }

    /// <summary>Repeats the next period's choices in a block, if they are sure to be the best again.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryRepeat(int time, int index, double largestGross)
    {
        leads[index] -= drift;
        if (!(leads[index] > ActionValues.ClearLead(0, largestGross)))
        {
            chosen[index] = null;
            return false;
        }
        Block block = model.Periods[time].Blocks[index];
        var rows = result.Rules[time].Choices.AsSpan(block.Position, block.States);
        result.Rules[time + 1].Choices.AsSpan(block.Position, block.States).CopyTo(rows);
        var kernel = chosen[index] ??= ExpectationKernel.For(model.Table.Select(rows), model.StateIds.Count);
        continuation.ScoreAndFollow(time, block, kernel, result.Values[time].AsSpan(block.Position, block.States));
        return true;
    }

    /// <summary>Notes the smallest lead in a block that has just been scored, if it is likely to last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Note(int time, int index, double[] q)
    {
        Block block = model.Periods[time].Blocks[index];
        int[] menuStart = model.Table.MenuStart;
        double wanted =
            time >= FewestPeriods && block.Rows >= FewestActions * block.States ? FewestPeriods * drift : double.MaxValue;
        double smallest = double.MaxValue;
        for (int i = 0; i < block.States && smallest > wanted; i++)
        {
            int taken = result.Rules[time].Choices[block.Position + i];
            double rival = double.NegativeInfinity;
            for (int row = menuStart[block.FirstMenu + i]; row < menuStart[block.FirstMenu + i + 1]; row++)
                rival = row == taken ? rival : Math.Max(rival, q[row - block.FirstRow]);
            double best = q[taken - block.FirstRow];
            smallest = Math.Min(smallest, best - rival - ActionValues.ClearLead(best, 0));
        }
        leads[index] = smallest > wanted ? smallest : 0;
    }
}
