using System.Diagnostics.CodeAnalysis;

namespace Sperl;

/// <summary>A policy that lists an action for each time and state. Absorbing states have none.</summary>
public sealed class TabularPolicy<TState, TAction> : IPolicy<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    private readonly Lookup lookup;
    private readonly Func<int, IReadOnlyDictionary<TState, TAction>> list;
    private readonly IDiscreteSimulator<TState, TAction>? fallback;

    /// <summary>A view of a solver's choices, which are rows of the model's table.</summary>
    internal TabularPolicy(FiniteMdp<TState, TAction> model, int[][] rows)
    {
        Horizon = model.Horizon;
        bool Acts(int time, int position) =>
            position >= 0 && model.Table.Action[rows[time][position]] != TransitionTable.NoAction;
        lookup = (int time, TState state, [MaybeNullWhen(false)] out TAction action) =>
        {
            int position = model.Periods[time].PositionOf(model.StateIds.IdOf(state));
            action = Acts(time, position) ? model.ActionOf(rows[time][position]) : default;
            return Acts(time, position);
        };
        list = time =>
            Enumerable
                .Range(0, rows[time].Length)
                .Where(position => Acts(time, position))
                .ToDictionary(position => model.StateAt(time, position), position => model.ActionOf(rows[time][position]));
    }

    /// <summary>A table, and perhaps a simulator whose first action serves the states that the table lacks.</summary>
    internal TabularPolicy(Dictionary<TState, TAction>[] table, IDiscreteSimulator<TState, TAction>? fallback)
    {
        (Horizon, this.fallback) = (table.Length, fallback);
        lookup = (int time, TState state, [MaybeNullWhen(false)] out TAction action) =>
            table[time].TryGetValue(state, out action);
        list = time => table[time].AsReadOnly();
    }

    private delegate bool Lookup(int time, TState state, [MaybeNullWhen(false)] out TAction action);

    /// <summary>The number of decisions.</summary>
    public int Horizon { get; }

    /// <summary>The listed action. A learned policy takes the first action in a state that it never visited.</summary>
    /// <exception cref="ModelException">The state is unknown at that time, or absorbing.</exception>
    public TAction Act(int time, TState state)
    {
        if (lookup(Require.Between(time, 0, Horizon - 1), state, out var action))
            return action;
        return fallback?.Actions(time, state) is [var first, ..]
            ? first
            : throw new ModelException(
                $"The policy has no action at time {time} for state '{state}', which is unknown or absorbing then."
            );
    }

    /// <summary>Every listed state at one time, with its action.</summary>
    public IReadOnlyDictionary<TState, TAction> At(int time) => list(Require.Between(time, 0, Horizon - 1));

    /// <summary>
    /// Writes the policy as JSON, for <see cref="TabularPolicy.Load"/>. A failure leaves an earlier file whole.
    /// </summary>
    public void Save(string path)
    {
        TabularPolicy.Decision<TState, TAction>[][] decisions =
        [
            .. Enumerable
                .Range(0, Horizon)
                .Select(time =>
                    At(time).Select(pair => new TabularPolicy.Decision<TState, TAction>(pair.Key, pair.Value)).ToArray()
                ),
        ];
        PolicyFile.RequireRoundTrip(decisions.SelectMany(period => period).Select(decision => decision.State));
        PolicyFile.RequireRoundTrip(decisions.SelectMany(period => period).Select(decision => decision.Action));
        PolicyFile.Save(path, TabularPolicy.Kind, new TabularPolicy.Stored<TState, TAction>(fallback is not null, decisions));
    }
}

/// <summary>Opens saved tabular policies.</summary>
public static class TabularPolicy
{
    internal const string Kind = "tabular";

    /// <summary>Reads a saved policy, and checks that the model offers each of its actions.</summary>
    public static TabularPolicy<TState, TAction> Load<TState, TAction>(string path, IDiscreteSimulator<TState, TAction> model)
        where TState : notnull
        where TAction : notnull
    {
        ArgumentNullException.ThrowIfNull(model);
        return PolicyFile.Load(path, Kind, (Stored<TState, TAction> stored) =>
        {
            PolicyFile.ExpectHorizon(stored.Decisions.Length, model.Horizon);
            var table = new Dictionary<TState, TAction>[model.Horizon];
            for (int time = 0; time < table.Length; time++)
            {
                table[time] = stored.Decisions[time].ToDictionary(decision => decision.State, decision => decision.Action);
                foreach (var (state, action) in table[time])
                {
                    if (!model.Actions(time, state).Contains(action))
                        throw new ModelException($"At time {time}, state '{state}' has no action '{action}'.");
                }
            }
            return new TabularPolicy<TState, TAction>(table, stored.FirstActionIfUnlisted ? model : null);
        });
    }

    internal readonly record struct Decision<TState, TAction>
    {
        [SetsRequiredMembers]
        public Decision(TState state, TAction action) => (State, Action) = (state, action);

        public required TState State { get; init; }

        public required TAction Action { get; init; }
    }

    internal sealed record Stored<TState, TAction>(bool FirstActionIfUnlisted, Decision<TState, TAction>[][] Decisions);
}
