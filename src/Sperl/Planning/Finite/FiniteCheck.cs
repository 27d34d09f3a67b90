namespace Sperl;

/// <summary>A sweep that keeps the policy, and notes what each self would have chosen.</summary>
internal static class FiniteCheck
{
    public static EquilibriumCheck<TState, TAction> Run<TState, TAction>(Problem<TState, TAction> problem, IPolicy<TState, TAction> policy)
        where TState : notnull where TAction : notnull
    {
        var (model, continuation, rows) = (problem.Model, problem.FromHorizon(), problem.RowsOf(policy));

        // An equilibrium needs none of these, so a period's is made when its first self deviates.
        var regrets = new (int Row, double Gain)[]?[model.Horizon];
        problem.Sweep.Run(continuation, rows, (time, position, values, incumbent) =>
        {
            if (values.Best(incumbent) is var best && best != incumbent)
            {
                var period = LazyInitializer.EnsureInitialized(ref regrets[time], () => new (int, double)[rows[time].Length]);
                period[position] = (rows[time][position] - incumbent + best, values[best] - values[incumbent]);
            }
            return incumbent;
        });

        double[] chances = Occupancy.At(model, 0, model.Start);
        double expected = 0;
        for (int time = 0, last = Array.FindLastIndex(regrets, period => period is not null); time <= last; time++)
        {
            expected += regrets[time]?.Select((regret, position) => regret.Gain * chances[position]).Sum() ?? 0;
            chances = Occupancy.Advance(model, time, chances, position => rows[time][position]);
        }

        var deviations = regrets.SelectMany((period, time) => (period ?? []).Index()
            .Where(self => self.Item.Gain > 0)
            .OrderByDescending(self => self.Item.Gain)
            .Take(EquilibriumCheck<TState, TAction>.Listed)
            .Select(self => new Deviation<TState, TAction>(
                time, model.StateAt(time, self.Index), model.ActionOf(rows[time][self.Index]), model.ActionOf(self.Item.Row), self.Item.Gain)));
        return new(deviations, regrets.Sum(period => period?.LongCount(regret => regret.Gain > 0) ?? 0), expected);
    }
}
