namespace Sperl;

/// <summary>
/// β-δ values that are too small for a double, as 0.9^10000 is, still decide between actions. This carries them back a second
/// time, with their gross sizes, as <see cref="WideDouble"/>s. Like <see cref="GrossValues{TState, TAction}"/>, it catches up
/// with the sweep when it is first asked, and in most sweeps never runs.
/// </summary>
/// <param name="problem">The problem.</param>
/// <param name="continuation">The sweep's own.</param>
/// <param name="followed">The rules that the sweep follows, which are complete for the times after the one asked about.</param>
internal sealed class WideValues<TState, TAction>(
    Problem<TState, TAction> problem,
    GeometricContinuation<TState, TAction> continuation,
    DecisionRule[] followed
)
    where TState : notnull
    where TAction : notnull
{
    private readonly FiniteMdp<TState, TAction> model = problem.Model;
    private readonly Lock gate = new();
    private volatile int present = problem.Model.Horizon;
    private WideValue[] future = [];

    public bool IsNeeded => continuation.NearsUnderflow;

    /// <summary>Whether one move is better than another by more than rounding error.</summary>
    public bool Beats(int time, Move one, Move other)
    {
        if (present > time)
            CatchUp(time);
        WideValue first = Score(one, continuation.BiasAt(time));
        WideValue second = Score(other, continuation.BiasAt(time));
        return (first.Value - second.Value - Rounding.Relative * (first.Gross + second.Gross)).Sign > 0;
    }

    private WideValue Score(Move move, double bias)
    {
        TransitionTable table = model.Table;
        WideDouble value = (WideDouble)move.Reward + table.Reward[move.Row];
        WideDouble gross = (WideDouble)Math.Abs(move.Reward) + Math.Abs(table.GrossReward[move.Row]);
        for (int k = table.RowStart[move.Row]; k < table.RowStart[move.Row + 1]; k++)
        {
            WideDouble weight = (WideDouble)bias * continuation.Delta * table.Probability[k];
            value += weight * future[table.Next[k]].Value;
            gross += weight * future[table.Next[k]].Gross;
        }
        return new(value, gross);
    }

    private void CatchUp(int time)
    {
        lock (gate)
        {
            while (present > time)
            {
                future =
                    present == model.Horizon
                        ? Array.ConvertAll(model.Payoffs, payoff => new WideValue(payoff, Math.Abs(payoff)))
                        : LongRunAt(present);
                present--;
            }
        }
    }

    private WideValue[] LongRunAt(int time)
    {
        var values = new WideValue[future.Length];
        foreach (var (position, state) in model.Periods[time].States.Index())
        {
            problem.Cancellation.ThrowIfCancellationRequested();
            foreach (Move move in followed[time].Moves(model, time, position, problem.TasteShocks))
            {
                var (value, gross) = Score(move, bias: 1);
                values[state] = new(values[state].Value + move.Chance * value, values[state].Gross + move.Chance * gross);
            }
        }
        return values;
    }

    private readonly record struct WideValue(WideDouble Value, WideDouble Gross);
}
