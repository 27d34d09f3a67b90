namespace Sperl;

/// <summary>
/// The plain continuation, which serves any criterion and against which the tuned ones are tested. Each state carries its
/// outlook (g, for lambdas) and, if R or F is personal, the sum h of both for every earlier self:
/// Q = E[R + h(next)] + G(E[g(next)]).
/// </summary>
internal sealed class GeneralContinuation<TState, TAction> : Continuation<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    private readonly Preferences<TState, TAction> preferences;

    /// <summary>The selves that decide, in order of time. There are none to track unless the criterion is personal.</summary>
    private readonly Self<TState>[] selves;
    private readonly int[] selvesBefore;
    private readonly int[][] selfAt;
    private (Layer Outlook, Layer Sums) present,
        future;

    public GeneralContinuation(FiniteMdp<TState, TAction> model, Preferences<TState, TAction> preferences)
        : base(model)
    {
        this.preferences = preferences;
        var (periods, horizon, states) = (model.Periods, model.Horizon, model.Payoffs.Length);
        long[] before = new long[horizon + 1];
        for (int time = 0; time < horizon && preferences.IsPersonal; time++)
            before[time + 1] = before[time] + periods[time].Menus.Count(menu => !Table.IsAbsorbing(menu));
        (present.Sums, future.Sums) = Layer.Pair(
            periods,
            states,
            time => before[time],
            $"Tracking R and F for each of {before[horizon]:N0} selves in up to {states:N0} states",
            "Use a built-in criterion, which needs a few numbers a state, or fewer states."
        );
        (present.Outlook, future.Outlook) = Layer.Pair(
            periods,
            states,
            time => preferences.Width(time),
            $"The criterion's statistics in {states:N0} states",
            "Use fewer statistics or states."
        );

        (selvesBefore, selves, selfAt) = (
            Array.ConvertAll(before, count => (int)count),
            new Self<TState>[before[horizon]],
            new int[horizon][]
        );
        for (int time = 0, self = 0; time < horizon && preferences.IsPersonal; time++)
        {
            selfAt[time] = new int[periods[time].Menus.Length];
            for (int position = 0; position < selfAt[time].Length; position++)
            {
                if (!Table.IsAbsorbing(periods[time].Menus[position]))
                    selves[selfAt[time][position] = self++] = new(time, model.StateAt(time, position));
            }
        }

        Reshape(horizon);
        foreach (int id in periods[horizon].States)
        {
            var (state, payoff) = (model.StateIds[id], model.Payoffs[id]);
            preferences.End(state, payoff, present.Outlook.Of(id));
            var sums = present.Sums.Of(id);
            for (int self = 0; self < sums.Length; self++)
                sums[self] = preferences.Terminal(selves[self], state, payoff);
        }
    }

    public override void StepBack(int time)
    {
        (present, future) = (future, present);
        Reshape(time);
    }

    public override void Score(int time, Block block, Scratch scratch)
    {
        Span<double> outlook = new double[preferences.Width(time)],
            sample = new double[outlook.Length];
        for (int i = 0, menu = block.FirstMenu; i < block.States; i++, menu++)
        {
            var self = new Self<TState>(time, Model.StateAt(time, block.Position + i));
            for (int row = Table.MenuStart[menu]; row < Table.MenuStart[menu + 1]; row++)
            {
                double q = 0,
                    gross = 0;
                if (!Table.IsAbsorbing(menu))
                {
                    Mix(time, row, outlook, sample);
                    q = preferences.Score(self, outlook);
                    gross = Math.Abs(q);
                    if (preferences.IsPersonal)
                        AddPersonal(self, selfAt[time][block.Position + i], row, ref q, ref gross);
                    else if (preferences is not CustomPreferences<TState, TAction>)
                        gross = Math.Abs(Table.GrossReward[row]) + Model.CancellingPayoff;
                }
                (scratch.Q[row - block.FirstRow], scratch.First[row - block.FirstRow]) = (q, gross);
            }
        }
    }

    public override void Follow(int time, Block block, ReadOnlySpan<int> rows, Scratch scratch)
    {
        Span<double> sample = new double[preferences.Width(time)];
        for (int i = 0; i < rows.Length; i++)
        {
            int row = rows[i],
                id = Model.Periods[time].States[block.Position + i];
            Mix(time, row, present.Outlook.Of(id), sample);
            var sums = present.Sums.Of(id);
            future.Sums.Expect(Table, row, sums);
            if (Table.Action[row] == TransitionTable.NoAction)
                continue;

            // R may be non-linear in a random reward, so it sees each outcome's.
            bool sure = Table.OutcomeReward is null;
            for (int k = Table.RowStart[row]; k < (sure ? Table.RowStart[row] + 1 : Table.RowStart[row + 1]); k++)
            {
                var step = new Step<TState, TAction>(time, Model.StateIds[id], Model.ActionOf(row), Table.RewardOf(row, k));
                double chance = sure ? 1 : Table.Probability[k];
                for (int self = 0; self < sums.Length; self++)
                    sums[self] += chance * preferences.Reward(selves[self], step);
            }
        }
    }

    public override double Gross(int row, Scratch scratch) => scratch.First[row - scratch.FirstRow];

    // Lambdas may rescale the raw rewards, so the model says nothing of their size.
    public override Rounding RoundingAt(int time) => new(1, 0, double.PositiveInfinity);

    public override double Work(int time) =>
        10 * (base.Work(time) + (double)selvesBefore[time] * Model.Periods[time].States.Length);

    private void Reshape(int time)
    {
        present.Outlook.Reshape(Model.Periods[time], preferences.Width(time));
        present.Sums.Reshape(Model.Periods[time], selvesBefore[time]);
    }

    private void Mix(int time, int row, Span<double> outlook, Span<double> sample)
    {
        double seen = 0;
        for (int k = Table.RowStart[row]; k < Table.RowStart[row + 1]; k++)
        {
            preferences.Prepend(time, Table.RewardOf(row, k), future.Outlook.Of(Table.Next[k]), sample);
            preferences.Blend(outlook, sample, Table.Probability[k] / (seen += Table.Probability[k]));
        }
    }

    private void AddPersonal(Self<TState> self, int column, int row, ref double q, ref double gross)
    {
        for (int k = Table.RowStart[row]; k < Table.RowStart[row + 1]; k++)
        {
            double now = preferences.Reward(self, new(self.Time, self.State, Model.ActionOf(row), Table.RewardOf(row, k)));
            double later = future.Sums.Of(Table.Next[k])[column];
            q += Table.Probability[k] * (now + later);
            gross += Table.Probability[k] * (Math.Abs(now) + Math.Abs(later));
        }
    }
}
