namespace Sperl;

/// <summary>Ordinary backward induction for one self that binds all later ones. It needs one vector, and no G.</summary>
internal sealed class CommitmentContinuation<TState, TAction> : Continuation<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    private readonly Preferences<TState, TAction> preferences;
    private readonly Self<TState> self;
    private readonly double[]? weights;
    private double[] present,
        future;
    private double largestWeight;

    public CommitmentContinuation(FiniteMdp<TState, TAction> model, Preferences<TState, TAction> preferences, Self<TState> self)
        : base(model)
    {
        (this.preferences, this.self, weights) = (
            preferences,
            self,
            (preferences as DiscountPreferences<TState, TAction>)?.Weights
        );
        (present, future) = (new double[model.Payoffs.Length], new double[model.Payoffs.Length]);
        foreach (int state in model.Periods[model.Horizon].States)
            present[state] = preferences.Terminal(self, model.StateIds[state], model.Payoffs[state]);
        largestWeight = weights?[model.Horizon - self.Time] ?? 0;
    }

    public override void StepBack(int time)
    {
        (present, future) = (future, present);
        largestWeight = Math.Max(largestWeight, weights?[time - self.Time] ?? 0);
    }

    public override void Score(int time, Block block, Scratch scratch)
    {
        Model.Kernel.Expect(future, block.FirstRow, scratch.Q.AsSpan(0, block.Rows));
        if (weights is not null)
        {
            Spans.AddScaled(scratch.Q, weights[time - self.Time], Table.Reward.AsSpan(block.FirstRow, block.Rows), scratch.Q);
            return;
        }
        for (int i = 0, menu = block.FirstMenu; i < block.States; i++, menu++)
        {
            TState state = Model.StateAt(time, block.Position + i);
            for (int row = Table.MenuStart[menu]; row < Table.MenuStart[menu + 1]; row++)
            {
                double now = 0,
                    gross = 0;
                for (int k = Table.RowStart[row]; k < Table.RowStart[row + 1] && !Table.IsAbsorbing(menu); k++)
                {
                    double term =
                        Table.Probability[k]
                        * preferences.Reward(self, new(time, state, Model.ActionOf(row), Table.RewardOf(row, k)));
                    (now, gross) = (now + term, gross + Math.Abs(term) + Table.Probability[k] * Math.Abs(future[Table.Next[k]]));
                }
                scratch.Q[row - block.FirstRow] += now;
                scratch.First[row - block.FirstRow] = gross;
            }
        }
    }

    public override void Follow(int time, Block block, ReadOnlySpan<int> rows, Scratch scratch)
    {
        for (int i = 0; i < rows.Length; i++)
            present[Model.Periods[time].States[block.Position + i]] = scratch.Q[rows[i] - block.FirstRow];
    }

    public override double Gross(int row, Scratch scratch) =>
        weights is null ? scratch.First[row - scratch.FirstRow] : base.Gross(row, scratch);

    public override Rounding RoundingAt(int time) =>
        weights is null ? new(1, 0, double.PositiveInfinity) : base.RoundingAt(time) with { Weight = largestWeight };

    protected override double FutureOf(int state) => future[state] / largestWeight;
}
