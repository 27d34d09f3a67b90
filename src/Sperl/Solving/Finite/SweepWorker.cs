using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// One thread's part in a <see cref="Sweep"/>. The two kinds differ in how they come by a self's action values.
/// </summary>
internal abstract class SweepWorker<TState, TAction>(SweepState<TState, TAction> shared) : IScoredActions
    where TState : notnull
    where TAction : notnull
{
    /// <summary>The largest size of a reward outside the table that this thread has followed.</summary>
    public double LargestReward { get; private set; }

    protected SweepState<TState, TAction> Shared => shared;

    protected Sweep Sweep => shared.Sweep;

    protected Problem<TState, TAction> Problem => shared.Problem;

    protected FiniteMdp<TState, TAction> Model { get; } = shared.Problem.Model;

    protected Continuation<TState, TAction> Continuation => shared.Continuation;

    protected SweepResult Result => shared.Result;

    protected int Time { get; set; }

    /// <summary>What earlier selves expect the selves of this time to do.</summary>
    protected DecisionRule Followed => shared.Followed[Time];

    /// <summary>Does, on one thread, what all of a period's selves need first.</summary>
    public abstract void Prepare(int time);

    /// <summary>How many pieces of work a period has.</summary>
    public abstract int Items(int time);

    /// <summary>Roughly the multiplications in a period, to tell whether threads pay.</summary>
    public abstract double Work(int time);

    /// <summary>Lets the selves of some pieces of work choose, and carries the future back to them.</summary>
    public abstract void Decide(int time, int from, int to, double largestPayoff);

    public abstract int ChoiceAt(int index);

    public double GrossOf(int position, int index) =>
        shared.Gross.Of(Time, position, Model.MoveOf(Time, position, ChoiceAt(index)));

    public double? ScoreOfMix(int position) =>
        Problem.Preferences.IsNonlinear
            ? Continuation.ScoreOfMix(Time, position, Result.Rules[Time].Moves(Model, Time, position))
            : null;

    public bool? BeatsBelowRange(int position, int one, int other) =>
        shared.Wide is { IsNeeded: true } wide
            ? wide.Beats(Time, Model.MoveOf(Time, position, ChoiceAt(one)), Model.MoveOf(Time, position, ChoiceAt(other)))
            : null;

    /// <summary>Records what one self does, and what that is worth to it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected void Choose(int position, ActionValues actions)
    {
        Sweep.Observer?.Invoke(Time, position, actions);
        DecisionRule rule = Result.Rules[Time];
        double scale = Problem.TasteShocks * (Continuation.RewardWeight(Time) ?? 0);
        int incumbent = Sweep.Incumbents is null ? 0 : actions.IndexOf(Sweep.Incumbents[Time].Choices[position]);
        double value;
        if (Sweep.OnlyEvaluates)
        {
            value = rule.Mixes?[position] is { } mix ? ScoreOfMix(position) ?? actions.Expected(mix, scale) : actions[incumbent];
        }
        else
        {
            int chosen = Sweep.Rule is null ? actions.Best(incumbent) : Sweep.Rule(Time, position, actions, incumbent);
            if (Sweep.Ties is not null && actions.TiedWith(chosen) is { Count: > 1 } tied)
                chosen = tied[Sweep.Ties(Time, position, ChoicesOf(tied, actions))];
            rule.Choices[position] = actions.ChoiceAt(chosen);
            value = actions[chosen];
            if (scale > 0 && actions.Count > 1)
                (rule.Mixes![position], value) = actions.Logit(scale);
        }
        Result.Values[Time][position] = double.IsFinite(value) ? value : throw Overflow(position);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected void Follow(int position)
    {
        if (Followed.Mixes is null)
            Follow(position, [Model.MoveOf(Time, position, Followed.Choices[position])]);
        else
            Follow(position, Followed.Moves(Model, Time, position, Problem.TasteShocks));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected void Follow(int position, ReadOnlySpan<Move> moves)
    {
        foreach (Move move in moves)
            LargestReward = Math.Max(LargestReward, Math.Abs(move.Reward));
        Continuation.Follow(Time, position, moves);
    }

    protected ModelException Overflow(int position) => Sweep.Overflow(Time, Model.StateAt(Time, position));

    private static int[] ChoicesOf(List<int> listed, ActionValues actions)
    {
        int[] choices = new int[listed.Count];
        for (int i = 0; i < choices.Length; i++)
            choices[i] = actions.ChoiceAt(listed[i]);
        return choices;
    }
}
