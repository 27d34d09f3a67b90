namespace Sperl;

/// <summary>
/// What travels backward in one sweep: all that earlier selves need to know of the future under the choices made so far. It is
/// the paper's r, f and g, summed over later times and kept only along the policy. It starts at the horizon. Between two calls
/// of <see cref="StepBack"/>, different selves may be worked on at once.
/// </summary>
/// <param name="model">The model.</param>
/// <param name="gross">
/// Whether every payoff counts with its absolute value. See <see cref="GrossValues{TState, TAction}"/>.
/// </param>
internal abstract class Continuation<TState, TAction>(FiniteMdp<TState, TAction> model, bool gross)
    where TState : notnull
    where TAction : notnull
{
    private readonly Lock gate = new();

    protected FiniteMdp<TState, TAction> Model { get; } = model;

    protected TransitionTable Table { get; } = model.Table;

    /// <summary>The largest R or F that the criterion's lambdas have returned.</summary>
    protected double LargestTerm { get; private set; }

    /// <summary>The cheapest continuation that the criterion's structure allows.</summary>
    public static Continuation<TState, TAction> For(Problem<TState, TAction> problem) =>
        problem.Preferences switch
        {
            { Geometric: var (beta, delta) } => new GeometricContinuation<TState, TAction>(
                problem.Model,
                beta,
                delta,
                beyond: problem.Beyond
            ),
            { DiscountWeights: not null } => new DiscountContinuation<TState, TAction>(
                problem.Model,
                problem.Preferences,
                gross: false,
                problem.Cancellation
            ),
            { RiskAversion: { } aversion } => new MeanVarianceContinuation<TState, TAction>(problem.Model, aversion),
            { NeedsLottery: true } => new LotteryContinuation<TState, TAction>(problem),
            _ => new GeneralContinuation<TState, TAction>(problem.Model, problem.Preferences, gross: false, problem.Cancellation),
        };

    /// <summary>Makes what has been followed the future, and <paramref name="time"/> the present.</summary>
    public abstract void StepBack(int time);

    /// <summary>Q of one move, for the self at a time and position.</summary>
    public abstract double Score(int time, int position, Move move);

    /// <summary>
    /// What a self makes of choosing among moves by chance, which is then part of its lottery. It is null if the criterion is
    /// linear in the chances, as that is then the average of the moves' Q.
    /// </summary>
    public virtual double? ScoreOfMix(int time, int position, ReadOnlySpan<Move> moves) => null;

    /// <summary>Carries the future back to a self's state, along its moves with their chances.</summary>
    public abstract void Follow(int time, int position, ReadOnlySpan<Move> moves);

    /// <summary>Writes Q for each of a block's rows to <see cref="Scratch.Q"/>.</summary>
    public virtual void Score(int time, Block block, Scratch scratch)
    {
        for (int i = 0; i < block.States; i++)
        {
            for (int row = Table.MenuStart[block.FirstMenu + i]; row < Table.MenuStart[block.FirstMenu + i + 1]; row++)
                scratch.Q[row - block.FirstRow] = Score(time, block.Position + i, new Move(row, Table.Action[row], row));
        }
    }

    /// <summary>Carries the future back to the states of the block just scored, along the rows that they chose.</summary>
    public virtual void Follow(int time, Block block, ReadOnlySpan<int> rows, Scratch scratch)
    {
        for (int i = 0; i < rows.Length; i++)
            Follow(time, block.Position + i, [new Move(rows[i], Table.Action[rows[i]], rows[i])]);
    }

    /// <summary>
    /// What a sure unit of reward adds to Q, if Q is just that plus a score of the row that is the same for every self.
    /// </summary>
    public virtual double? RewardWeight(int time) => null;

    /// <summary>A fresh continuation whose scores are the gross sizes of this one's.</summary>
    public abstract Continuation<TState, TAction> Gross();

    /// <summary>The gross size of a move's Q, given its score in the <see cref="Gross"/> continuation.</summary>
    public virtual double GrossScore(int time, int position, Move move, double gross) => gross;

    /// <summary>After the last period has been swept: what merging outcomes has cost, or null if none were merged.</summary>
    /// <param name="first">What the first selves do.</param>
    public virtual Merging? Merging(DecisionRule first) => null;

    /// <summary>A bound on gross sizes if no payoff is larger than this, or 0 if no terms of a value can cancel.</summary>
    public abstract double LargestGross(double largestPayoff);

    /// <summary>Roughly the multiplications in a period, to tell whether threads pay.</summary>
    public virtual double Work(int time) => Model.Periods[time].Outcomes;

    protected double Counted(double payoff) => gross ? Math.Abs(payoff) : payoff;

    protected double ExpectedReward(Move move) =>
        Counted(move.Reward) + Counted(gross ? Table.GrossReward[move.Row] : Table.Reward[move.Row]);

    protected void NoteTerm(double size)
    {
        if (size <= LargestTerm)
            return;
        lock (gate)
            LargestTerm = Math.Max(LargestTerm, size);
    }

    /// <summary>E[R] of a move, as a self no later than it sees it.</summary>
    protected double PersonalReward(Preferences<TState, TAction> preferences, Self<TState> self, Self<TState> actor, Move move)
    {
        double sum = 0;
        for (int k = Table.RowStart[move.Row]; k < Table.RowStart[move.Row + 1] && move.Action != TransitionTable.NoAction; k++)
        {
            double term = preferences.Reward(
                self,
                new(actor.Time, actor.State, Model.ActionIds[move.Action], Table.RewardOf(move, k))
            );
            NoteTerm(Math.Abs(term));
            sum += Table.Probability[k] * Counted(term);
        }
        return sum;
    }
}

/// <summary>One thread's working space, with one number for each row of a block.</summary>
internal sealed class Scratch(int rows)
{
    public double[] Q { get; } = new double[rows];

    public double[] Means { get; } = new double[rows];

    public double[] Variances { get; } = new double[rows];
}
