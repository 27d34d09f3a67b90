using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>Works through a model whose actions are rows of its table, a block of neighbouring states at a time.</summary>
internal sealed class TableWorker<TState, TAction>(SweepState<TState, TAction> shared) : SweepWorker<TState, TAction>(shared)
    where TState : notnull
    where TAction : notnull
{
    // The exponential of a logit chance costs about this many multiplications. It only decides the use of threads.
    private const int CostOfLogit = 20;

    private readonly Scratch scratch = new(shared.Problem.Model.Periods.Max(period => period.WidestBlock));

    public override void Prepare(int time) => Shared.Settled?.StepBack(time);

    public override int Items(int time) => Model.Periods[time].Blocks.Length;

    public override double Work(int time) =>
        Continuation.Work(time) + (Problem.TasteShocks > 0 ? CostOfLogit * Model.Periods[time].Rows : 0);

    public override int ChoiceAt(int index) => index;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Decide(int time, int from, int to, double largestPayoff)
    {
        Time = time;
        for (int index = from; index < to; index++)
        {
            Problem.Cancellation.ThrowIfCancellationRequested();
            if (Shared.Settled?.TryRepeat(time, index, Continuation.LargestGross(largestPayoff)) == true)
                continue;
            Block block = Model.Periods[time].Blocks[index];

            // Score evaluates Q, Choose improves the policy, and Follow is the recursion of the paper's r, f and g.
            Continuation.Score(time, block, scratch);
            Choose(block, Continuation.LargestGross(largestPayoff));
            Shared.Settled?.Note(time, index, scratch.Q);
            if (Followed.Mixes is null)
            {
                Continuation.Follow(time, block, Followed.Choices.AsSpan(block.Position, block.States), scratch);
                continue;
            }
            for (int i = 0; i < block.States; i++)
                Follow(block.Position + i);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Choose(Block block, double largestGross)
    {
        ReadOnlySpan<int> starts = Model.Table.MenuStart.AsSpan(block.FirstMenu, block.States + 1);
        int[]? incumbents = Sweep.Incumbents?[Time].Choices;
        int[] choices = Result.Rules[Time].Choices;
        double[] values = Result.Values[Time];
        bool takesBest = Shared.TakesBest && Sweep.Ties is null;
        bool onlyEvaluates = Sweep is { OnlyEvaluates: true, Observer: null } && Result.Rules[Time].Mixes is null;
        for (int i = 0; i < block.States; i++)
        {
            int position = block.Position + i;
            int first = starts[i];
            var q = scratch.Q.AsSpan(first - block.FirstRow, starts[i + 1] - first);
            var actions = new ActionValues(q, this, position, first, largestGross);
            if (!takesBest && !onlyEvaluates)
            {
                Choose(position, actions);
                continue;
            }

            // Plain solving and plain evaluating bypass the general Choose, whose overhead would rival the expectations.
            int chosen = incumbents is null ? 0 : incumbents[position] - first;
            if (takesBest)
            {
                chosen = actions.Best(chosen);
                choices[position] = first + chosen;
            }
            values[position] = double.IsFinite(q[chosen]) ? q[chosen] : throw Overflow(position);
        }
    }
}
