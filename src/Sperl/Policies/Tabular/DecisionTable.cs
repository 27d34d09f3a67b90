using System.Diagnostics.CodeAnalysis;

namespace Sperl;

/// <summary>Where a tabular policy keeps its decisions: with a solver, a learner or a loaded file.</summary>
internal abstract class DecisionTable<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    /// <summary>How many periods are listed. Under an infinite horizon the last holds for all later times.</summary>
    public abstract int Periods { get; }

    public virtual bool IsMixed => false;

    /// <summary>The only or the likeliest action.</summary>
    public abstract bool TryGet(int time, TState state, [MaybeNullWhen(false)] out TAction action);

    public abstract IEnumerable<KeyValuePair<TState, TAction>> Decisions(int time);

    /// <summary>Null unless this self randomises.</summary>
    public virtual (TAction Action, double Probability)[]? Chances(int time, TState state) => null;
}

/// <summary>A view of a solver's choices.</summary>
internal sealed class SolvedTable<TState, TAction>(FiniteMdp<TState, TAction> model, DecisionRule[] rules)
    : DecisionTable<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    public override int Periods => rules.Length;

    public override bool IsMixed { get; } = rules.Any(rule => rule.Mixes is not null);

    public override bool TryGet(int time, TState state, [MaybeNullWhen(false)] out TAction action)
    {
        int position = PositionOf(time, state);
        bool acts = position >= 0 && Acts(time, position);
        action = acts ? model.ActionOf(rules[time].Choices[position]) : default;
        return acts;
    }

    public override IEnumerable<KeyValuePair<TState, TAction>> Decisions(int time)
    {
        for (int position = 0; position < rules[time].Choices.Length; position++)
        {
            if (Acts(time, position))
                yield return new(model.StateAt(time, position), model.ActionOf(rules[time].Choices[position]));
        }
    }

    public override (TAction Action, double Probability)[]? Chances(int time, TState state)
    {
        int position = PositionOf(time, state);
        ChoiceProbability[]? mix = position < 0 ? null : rules[time].Mixes?[position];
        return mix is null ? null : Array.ConvertAll(mix, entry => (model.ActionOf(entry.Choice), entry.Chance));
    }

    private int PositionOf(int time, TState state) => model.PeriodAt(time).PositionOf(model.StateIds.IdOf(state));

    private bool Acts(int time, int position) => model.ActionIdOf(rules[time].Choices[position]) != TransitionTable.NoAction;
}

/// <summary>A learner's decisions.</summary>
internal sealed class LearnedTable<TState, TAction>(Dictionary<TState, TAction>[] table) : DecisionTable<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    public override int Periods => table.Length;

    public override bool TryGet(int time, TState state, [MaybeNullWhen(false)] out TAction action) =>
        table[time].TryGetValue(state, out action);

    public override IEnumerable<KeyValuePair<TState, TAction>> Decisions(int time) => table[time];
}
