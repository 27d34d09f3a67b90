namespace Sperl;

/// <summary>
/// What travels backward in one sweep: all that earlier selves need to know of the future under the choices made so far. It is
/// the paper's r, f and g, summed over later times and kept only along the policy. It starts at the horizon. Between two calls
/// of <see cref="StepBack"/>, different blocks may be worked on at once.
/// </summary>
internal abstract class Continuation<TState, TAction>(FiniteMdp<TState, TAction> model)
    where TState : notnull
    where TAction : notnull
{
    protected FiniteMdp<TState, TAction> Model { get; } = model;

    protected TransitionTable Table { get; } = model.Table;

    /// <summary>The cheapest continuation that the criterion's structure allows.</summary>
    public static Continuation<TState, TAction> For(FiniteMdp<TState, TAction> model, Preferences<TState, TAction> preferences) =>
        preferences switch
        {
            GeometricPreferences<TState, TAction> geometric => new GeometricContinuation<TState, TAction>(model, geometric),
            DiscountPreferences<TState, TAction> discount => new DiscountContinuation<TState, TAction>(model, discount),
            MeanVariancePreferences<TState, TAction> risk => new MeanVarianceContinuation<TState, TAction>(model, risk),
            _ => new GeneralContinuation<TState, TAction>(model, preferences),
        };

    /// <summary>Makes what has been followed the future, and <paramref name="time"/> the present.</summary>
    public abstract void StepBack(int time);

    /// <summary>Writes Q for each of the block's rows to <see cref="Scratch.Q"/>.</summary>
    public abstract void Score(int time, Block block, Scratch scratch);

    /// <summary>Carries the future back to the block's states, along the rows that they chose.</summary>
    public abstract void Follow(int time, Block block, ReadOnlySpan<int> rows, Scratch scratch);

    /// <summary>The gross size of the terms in a row's value just scored, for the tie rule.</summary>
    public virtual double Gross(int row, Scratch scratch)
    {
        double gross = Math.Abs(Table.GrossReward[row]);
        for (int k = Table.RowStart[row]; k < Table.RowStart[row + 1]; k++)
            gross += Table.Probability[k] * Math.Abs(FutureOf(Table.Next[k]));
        return gross;
    }

    public virtual Rounding RoundingAt(int time) => new(1, Model.CancellingPayoff, Model.LargestPayoff * (Model.Horizon + 1));

    /// <summary>Roughly the multiplications in a period, to tell whether threads pay.</summary>
    public virtual double Work(int time) => Model.Periods[time].Outcomes;

    /// <summary>What a next state adds to a value, in units of raw reward.</summary>
    protected virtual double FutureOf(int state) => 0;
}

/// <summary>One thread's working space, with one number for each row of a block.</summary>
internal sealed class Scratch(int rows)
{
    /// <summary>The block's first row, whose numbers stand first.</summary>
    public int FirstRow { get; set; }

    public double[] Q { get; } = new double[rows];

    public double[] First { get; } = new double[rows];

    public double[] Second { get; } = new double[rows];
}
