namespace Sperl;

/// <summary>A sweep that keeps the policy, and notes what each self would have chosen.</summary>
internal static class FiniteCheck
{
    public static EquilibriumCheck<TState, TAction> Run<TState, TAction>(
        Problem<TState, TAction> problem,
        IPolicy<TState, TAction> policy
    )
        where TState : notnull
        where TAction : notnull
    {
        var (model, continuation, rows) = (problem.Model, problem.FromHorizon(), problem.RowsOf(policy));

        // An equilibrium needs none of these, so a period's are made when its first self deviates.
        var regrets = new Regrets?[model.Horizon];
        problem.Sweep.Run(continuation, rows, (time, position, values, incumbent) =>
        {
            if (values.Best(incumbent) is var best && best != incumbent)
                Note(time, position, rows[time][position] - incumbent + best, values[best] - values[incumbent]);
            return incumbent;
        });

        double[][] gains = Array.ConvertAll(regrets, period => period?.Gains ?? []);
        double[] chances = Occupancy.At(model, 0, model.Start);
        double expected = 0;
        for (int time = 0, last = Array.FindLastIndex(gains, period => period.Length > 0); time <= last; time++)
        {
            expected += gains[time].Zip(chances, (gain, chance) => gain * chance).Sum();
            chances = Occupancy.Advance(model, time, chances, position => rows[time][position]);
        }
        return new(gains, expected, (time, position) =>
            new(
                time,
                model.StateAt(time, position),
                model.ActionOf(rows[time][position]),
                model.ActionOf(regrets[time]!.Rows[position]),
                gains[time][position]
            )
        );

        void Note(int time, int position, int row, double gain)
        {
            int states = rows[time].Length;
            var period = LazyInitializer.EnsureInitialized(ref regrets[time], () => new(new int[states], new double[states]));
            (period.Rows[position], period.Gains[position]) = (row, gain);
        }
    }

    private sealed record Regrets(int[] Rows, double[] Gains);
}
