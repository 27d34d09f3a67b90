using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>Moves a distribution over a period's states, by position, forward in time.</summary>
internal static class Occupancy
{
    public static double[] AtStart<TState, TAction>(FiniteMdp<TState, TAction> model)
        where TState : notnull
        where TAction : notnull
    {
        double[] chances = new double[model.Periods[0].States.Length];
        foreach (var (start, chance) in model.Starts)
            chances[model.PositionOf(0, start)] = chance;
        return chances;
    }

    public static IEnumerable<int> Reached(double[] chances) =>
        Enumerable.Range(0, chances.Length).Where(position => chances[position] > 0);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double[] Advance<TState, TAction>(
        FiniteMdp<TState, TAction> model,
        int time,
        double[] chances,
        Func<int, Move[]> movesAt
    )
        where TState : notnull
        where TAction : notnull
    {
        TransitionTable table = model.Table;
        Period next = model.PeriodAt(time + 1);
        double[] after = new double[next.States.Length];
        for (int position = 0; position < chances.Length; position++)
        {
            if (chances[position] == 0)
                continue;
            foreach (Move move in movesAt(position))
            {
                double chance = chances[position] * move.Chance;
                for (int k = table.RowStart[move.Row]; k < table.RowStart[move.Row + 1]; k++)
                    after[next.PositionOf(table.Next[k])] += chance * table.Probability[k];
            }
        }
        return after;
    }
}
