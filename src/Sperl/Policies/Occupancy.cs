namespace Sperl;

/// <summary>Moves a distribution over a period's states, by position, forward in time.</summary>
internal static class Occupancy
{
    public static double[] At<TState, TAction>(FiniteMdp<TState, TAction> model, int time, TState state)
        where TState : notnull
        where TAction : notnull
    {
        double[] chances = new double[model.Periods[time].States.Length];
        chances[model.PositionOf(time, state)] = 1;
        return chances;
    }

    public static IEnumerable<int> Reached(double[] chances) =>
        Enumerable.Range(0, chances.Length).Where(position => chances[position] > 0);

    public static double[] Advance<TState, TAction>(
        FiniteMdp<TState, TAction> model,
        int time,
        double[] chances,
        Func<int, int> rowAt
    )
        where TState : notnull
        where TAction : notnull
    {
        var (table, next) = (model.Table, model.Periods[time + 1]);
        double[] after = new double[next.States.Length];
        foreach (int position in Reached(chances))
        {
            int row = rowAt(position);
            for (int k = table.RowStart[row]; k < table.RowStart[row + 1]; k++)
                after[next.PositionOf(table.Next[k])] += chances[position] * table.Probability[k];
        }
        return after;
    }
}
