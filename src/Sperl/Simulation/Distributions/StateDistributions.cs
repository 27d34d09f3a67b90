using System.Collections;

namespace Sperl;

/// <summary>
/// A policy's distribution over the states at each time. If memory is short, only every √T-th is kept, and those between are
/// computed again when they are asked for.
/// </summary>
internal sealed class StateDistributions<TState, TAction> : IReadOnlyList<IReadOnlyDictionary<TState, double>>
    where TState : notnull
    where TAction : notnull
{
    private readonly FiniteMdp<TState, TAction> model;
    private readonly PolicyReader<TState, TAction> reader;
    private readonly int stride;
    private readonly double[][] kept;
    private volatile Snapshot? latest;

    public StateDistributions(
        FiniteMdp<TState, TAction> model,
        IPolicy<TState, TAction> policy,
        double spareBytes,
        CancellationToken cancellation
    )
    {
        this.model = model;
        reader = new(model, policy, CancellationToken.None);
        Count = ((ISimulator<TState, TAction>)model).Horizon + 1;
        double bytes = 8.0 * model.Selves;
        stride = bytes <= spareBytes ? 1 : (int)Math.Ceiling(Math.Sqrt(Count));
        MemoryBudget.Reserve(bytes / stride, $"The distribution over {model.Selves:N0} selves", "Use fewer states or periods.");

        var stoppable = new PolicyReader<TState, TAction>(model, policy, cancellation);
        kept = new double[(Count - 1) / stride + 1][];
        double[] chances = Occupancy.AtStart(model);
        for (int time = 0; time < Count; time++)
        {
            if (time % stride == 0)
                kept[time / stride] = chances;
            if (time < model.Horizon)
                chances = Occupancy.Advance(model, time, chances, position => stoppable.Moves(time, position));
        }
    }

    public int Count { get; }

    public IReadOnlyDictionary<TState, double> this[int index]
    {
        get
        {
            int nearest = Require.Between(index, 0, Count - 1) / stride;
            var from = latest;
            if (from is null || from.Time > index || from.Time < nearest * stride)
                from = new(nearest * stride, kept[nearest]);
            double[] chances = from.Chances;
            for (int time = from.Time; time < index; time++)
                chances = Occupancy.Advance(model, time, chances, position => reader.Moves(time, position));
            latest = new(index, chances);
            return new StateChances<TState>(model.StateIds, model.Periods[index], chances);
        }
    }

    public IEnumerator<IReadOnlyDictionary<TState, double>> GetEnumerator() =>
        Enumerable.Range(0, Count).Select(time => this[time]).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private sealed record Snapshot(int Time, double[] Chances);
}

/// <summary>Shows chances by position as a dictionary of the states that can be reached.</summary>
internal sealed class StateChances<TState>(Numbering<TState> ids, Period period, double[] chances)
    : IReadOnlyDictionary<TState, double>
    where TState : notnull
{
    private int? count;

    public int Count => count ??= Occupancy.Reached(chances).Count();

    public IEnumerable<TState> Keys => this.Select(pair => pair.Key);

    public IEnumerable<double> Values => chances.Where(chance => chance > 0);

    public double this[TState key] =>
        TryGetValue(key, out double chance) ? chance : throw new KeyNotFoundException($"State '{key}' is not reached then.");

    public bool ContainsKey(TState key) => TryGetValue(key, out _);

    public bool TryGetValue(TState key, out double value)
    {
        int position = period.PositionOf(ids.IdOf(key));
        value = position < 0 ? 0 : chances[position];
        return value > 0;
    }

    public IEnumerator<KeyValuePair<TState, double>> GetEnumerator() =>
        Occupancy
            .Reached(chances)
            .Select(position => KeyValuePair.Create(ids[period.States[position]], chances[position]))
            .GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
