namespace Sperl;

/// <summary>Ordinary backward induction for one self that binds all later ones. It needs one vector, and no G.</summary>
internal sealed class CommitmentContinuation<TState, TAction> : Continuation<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    private readonly Preferences<TState, TAction> preferences;
    private readonly Self<TState> self;

    /// <summary>By delay, or null if the criterion is lambdas.</summary>
    private readonly double[]? weights;
    private double weightOfLaterPeriods;
    private double[] present;
    private double[] future;

    public CommitmentContinuation(
        FiniteMdp<TState, TAction> model,
        Preferences<TState, TAction> preferences,
        Self<TState> self,
        bool gross = false
    )
        : base(model, gross)
    {
        this.preferences = preferences;
        this.self = self;
        weights = preferences.DiscountWeights;
        weightOfLaterPeriods = RewardWeight(model.Horizon) ?? 1;
        present = new double[model.Payoffs.Length];
        future = new double[model.Payoffs.Length];
        foreach (int state in model.Periods[model.Horizon].States)
            present[state] = Counted(preferences.Terminal(self, model.StateIds[state], model.Payoffs[state]));
        NoteTerm(Spans.LargestMagnitude(present));
    }

    public override void StepBack(int time)
    {
        (present, future) = (future, present);
        weightOfLaterPeriods += RewardWeight(time) ?? 1;
    }

    public override double Score(int time, int position, Move move)
    {
        double now =
            RewardWeight(time) * ExpectedReward(move)
            ?? PersonalReward(preferences, self, new(time, Model.StateAt(time, position)), move);
        return Table.Expect(move.Row, future) + now;
    }

    public override void Follow(int time, int position, ReadOnlySpan<Move> moves)
    {
        double value = 0;
        foreach (Move move in moves)
            value += move.Chance * Score(time, position, move);
        present[Model.Periods[time].States[position]] = value;
    }

    public override void Score(int time, Block block, Scratch scratch)
    {
        if (RewardWeight(time) is not { } weight)
        {
            base.Score(time, block, scratch);
            return;
        }
        Model.Kernel.Expect(future, block.FirstRow, scratch.Q.AsSpan(0, block.Rows));
        Spans.AddScaled(scratch.Q, weight, Table.Reward.AsSpan(block.FirstRow, block.Rows), scratch.Q);
    }

    public override void Follow(int time, Block block, ReadOnlySpan<int> rows, Scratch scratch)
    {
        for (int i = 0; i < rows.Length; i++)
            present[Model.Periods[time].States[block.Position + i]] = scratch.Q[rows[i] - block.FirstRow];
    }

    public override double? RewardWeight(int time) => weights?[time - self.Time];

    public override Continuation<TState, TAction> Gross() =>
        new CommitmentContinuation<TState, TAction>(Model, preferences, self, gross: true);

    public override double LargestGross(double largestPayoff)
    {
        if (weights is null)
            return LargestTerm * weightOfLaterPeriods;
        return Model.HasBothSigns ? largestPayoff * weightOfLaterPeriods : 0;
    }
}
