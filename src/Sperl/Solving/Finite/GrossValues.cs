namespace Sperl;

/// <summary>
/// The gross size of a value is what it would be if every payoff counted with its absolute value. Rounding error is proportional
/// to that, and not to the value: 0.1 + 0.2 − 0.3 is all error. Only a near tie needs it, so this second continuation catches up
/// with the sweep when it is first asked, and in most sweeps never runs.
/// </summary>
/// <param name="model">The model.</param>
/// <param name="continuation">The sweep's own.</param>
/// <param name="followed">The rules that the sweep follows, which are complete for the times after the one asked about.</param>
/// <param name="tasteShocks">σ.</param>
/// <param name="cancellation">Stops the catching up.</param>
internal sealed class GrossValues<TState, TAction>(
    FiniteMdp<TState, TAction> model,
    Continuation<TState, TAction> continuation,
    DecisionRule[] followed,
    double tasteShocks,
    CancellationToken cancellation
)
    where TState : notnull
    where TAction : notnull
{
    private readonly Lock gate = new();
    private Continuation<TState, TAction>? gross;
    private volatile int present = model.Horizon;

    public double Of(int time, int position, Move move)
    {
        if (present > time)
            CatchUp(time);
        double size = continuation.GrossScore(time, position, move, gross!.Score(time, position, move));
        return size < double.MaxValue ? size : double.MaxValue;
    }

    private void CatchUp(int time)
    {
        lock (gate)
        {
            gross ??= continuation.Gross();
            while (present > time)
            {
                for (int position = 0; present < model.Horizon && position < followed[present].Choices.Length; position++)
                {
                    cancellation.ThrowIfCancellationRequested();
                    gross.Follow(present, position, followed[present].Moves(model, present, position, tasteShocks));
                }
                gross.StepBack(present - 1);
                present--;
            }
        }
    }
}
