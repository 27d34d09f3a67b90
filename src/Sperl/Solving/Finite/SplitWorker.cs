using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// Works through a split model, one state at a time. Where the criterion allows, each post-decision state is scored once for
/// the period, and an action's Q is then its reward plus that.
/// </summary>
internal sealed class SplitWorker<TState, TAction>(SweepState<TState, TAction> shared) : SweepWorker<TState, TAction>(shared)
    where TState : notnull
    where TAction : notnull
{
    // Setting up one state's search costs about this many multiplications. It only decides the use of threads.
    private const double CostOfState = 100;

    private readonly ChoiceStage<TState, TAction> stage = shared.Problem.Model.Split!;
    private readonly CostSearch<TState, TAction> search = new(shared.Problem.Model.Split!, shared.AfterValues);
    private readonly double[] afterValues = shared.AfterValues;

    // The actions of the self at hand that are on offer and may matter, with their values.
    private readonly int[] actions = new int[shared.Problem.Model.ActionIds.Count];
    private readonly double[] q = new double[shared.Problem.Model.ActionIds.Count];

    public override int Items(int time) => stage.StatesByMenu.Length;

    public override double Work(int time) => Continuation.Work(time) + CostOfState * stage.States.Length + stage.Size;

    public override int ChoiceAt(int index) => actions[index];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Prepare(int time)
    {
        if (Continuation.RewardWeight(time) is null)
            return;
        Period chance = stage.ChanceAt(time);
        var scratch = new Scratch(chance.WidestBlock);
        Array.Fill(afterValues, double.NegativeInfinity);
        foreach (Block block in chance.Blocks)
        {
            Continuation.Score(time, block, scratch);
            for (int i = 0; i < block.Rows; i++)
                afterValues[chance.States[block.Position + i]] = scratch.Q[i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Decide(int time, int from, int to, double largestPayoff)
    {
        Time = time;
        foreach (int state in stage.StatesByMenu.AsSpan(from..to))
        {
            Problem.Cancellation.ThrowIfCancellationRequested();
            int position = Model.Periods[time].PositionOf(state);
            if (position < 0)
                continue;
            if (stage.WaitingRows[state] >= 0)
                Wait(position, state);
            else if (Sweep is { OnlyEvaluates: true, Observer: null })
                Evaluate(position);
            else
                Decide(position, state, largestPayoff);
        }
    }

    private void Wait(int position, int state)
    {
        Result.Rules[Time].Choices[position] = TransitionTable.NoAction;
        Result.Values[Time][position] = 0;
        Follow(position, [stage.Waiting(state)]);
    }

    private void Evaluate(int position)
    {
        Move[] moves = Followed.Moves(Model, Time, position, Problem.TasteShocks);
        double value = 0;
        foreach (Move move in moves)
            value += move.Chance * Continuation.Score(Time, position, move);
        if (moves.Length > 1)
            value = ScoreOfMix(position) ?? value;
        Result.Values[Time][position] = double.IsFinite(value) ? value : throw Overflow(position);
        Follow(position, moves);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Decide(int position, int state, double largestPayoff)
    {
        bool onlyBest = Shared.TakesBest && Sweep.Incumbents is null;
        int count;
        if (Continuation.RewardWeight(Time) is { } weight)
        {
            SplitMenu menu = stage.MenuOf(state);
            double largestGross = onlyBest ? Continuation.LargestGross(largestPayoff) : double.PositiveInfinity;
            count =
                onlyBest && menu.ByCost is not null && weight > 0
                    ? search.NearBest(Time, state, menu, weight, largestGross, actions, q)
                    : ScoreAll(state, menu, weight, largestGross);
        }
        else
        {
            count = ScoreEachMove(position);
        }
        if (count == 0)
            throw Overflow(position);
        Choose(position, new ActionValues(q.AsSpan(0, count), this, position, 0, Continuation.LargestGross(largestPayoff)));
        Follow(position);
    }

    /// <summary>
    /// Scores every action, and keeps those within rounding of the best so far: all, if that error is infinite.
    /// </summary>
    /// <remarks>It is left to tiered compilation, which can inline the user's reward here.</remarks>
    private int ScoreAll(int state, SplitMenu menu, double weight, double largestGross)
    {
        int time = Time;
        TState self = stage.States[state];
        TAction[] all = stage.Actions;
        var rewardOf = stage.Reward;
        int[] ids = menu.Actions;
        int[] afters = menu.Afters;
        double cutoff = double.NegativeInfinity;
        int count = 0;
        for (int place = 0; place < ids.Length; place++)
        {
            double later = afterValues[afters[place]];
            if (later == double.NegativeInfinity && stage.RowOf(Model.Table, time, afters[place]) < 0)
                continue;
            double reward = rewardOf(time, self, all[ids[place]]);
            double value = weight * reward + later;
            if (value < cutoff || reward == double.NegativeInfinity)
                continue;
            stage.RequireValid(time, state, ids[place], reward);
            actions[count] = ids[place];
            q[count++] = value;
            cutoff = double.MaxNative(cutoff, value - ActionValues.ClearLead(value, largestGross));
        }
        return count;
    }

    private int ScoreEachMove(int position)
    {
        int count = 0;
        foreach (Move move in Model.Moves(Time, position))
        {
            actions[count] = move.Choice;
            q[count++] = Continuation.Score(Time, position, move);
        }
        return count;
    }
}
