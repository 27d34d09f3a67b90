namespace Sperl;

/// <summary>The policy from a log of vector states: a <see cref="CautiousRule"/> for each period.</summary>
internal sealed class CautiousRules<TAction> : IPolicy<Vec, TAction>
    where TAction : notnull
{
    // An action needs no caution if the logger takes it at least half as often as its usual one. By judgement.
    private const double CommonShare = 0.5;

    private readonly ActionNumbers<TAction> numbers;

    /// <param name="inputs">The dimension of the states.</param>
    /// <param name="actions">Every logged action, by its number.</param>
    /// <param name="periods">By time.</param>
    /// <param name="offer">The allowed actions for (time, state), if they are known.</param>
    public CautiousRules(int inputs, TAction[] actions, CautiousRule[] periods, Func<int, Vec, IReadOnlyList<TAction>>? offer)
    {
        Inputs = inputs;
        Actions = actions;
        Periods = periods;
        Offer = offer;
        numbers = new(actions, offer);
    }

    public int Inputs { get; }

    public TAction[] Actions { get; }

    public CautiousRule[] Periods { get; }

    public Func<int, Vec, IReadOnlyList<TAction>>? Offer { get; }

    /// <summary>The cautious choice, and the other supported actions that the logger takes about as often as its usual one.</summary>
    public IReadOnlyList<TAction> Shortlist(int time, Vec state)
    {
        TAction chosen = Act(time, state);
        int[] counts = Periods[time].Logger.At([.. state]);
        int[] offered = Array.FindAll(numbers.Offered(time, state, new int[Actions.Length]).ToArray(), action =>
            Periods[time].IsOpen[action]
        );
        double least = Math.Max(1, CommonShare * offered.Select(action => counts[action]).DefaultIfEmpty().Max());
        return [.. offered.Where(action => counts[action] >= least).Select(action => Actions[action]).Union([chosen])];
    }

    public TAction Act(int time, Vec state)
    {
        if (state.Length != Inputs)
            throw new ModelException($"The log's states have {Inputs} components, and {state} has {state.Length}.");
        double[] input = [.. state];
        int[] offered = numbers.Offered(time, state, new int[Actions.Length]).ToArray();
        var rule = Periods[time];
        int chosen = rule.Choose(input, offered, new Evidence[offered.Length], new double[Actions.Length]);
        if (chosen >= 0)
            return Actions[chosen];

        // Nothing is known of what follows, so the policy does as the logger did.
        if (offered.Length > 0)
            return Actions[offered.MaxBy(action => (rule.IsOpen[action], rule.Logger.At(input)[action]))];
        return Offer!(time, state) is [var first, ..]
            ? first
            : throw new ModelException($"The policy has no action at time {time} for state {state}, which is absorbing.");
    }
}

/// <summary>Turns the actions that are allowed in a state into the numbers of those that a log has.</summary>
internal sealed class ActionNumbers<TAction>(TAction[] actions, Func<int, Vec, IReadOnlyList<TAction>>? offer)
    where TAction : notnull
{
    private readonly Dictionary<TAction, int> numbers = actions.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
    private readonly int[] all = [.. Enumerable.Range(0, actions.Length)];

    public ReadOnlySpan<int> Offered(int time, Vec state, int[] buffer)
    {
        if (offer is null)
            return all;
        int count = 0;
        foreach (TAction action in offer(time, state) ?? [])
        {
            if (numbers.TryGetValue(action, out int number) && !buffer.AsSpan(0, count).Contains(number))
                buffer[count++] = number;
        }
        return buffer.AsSpan(0, count);
    }
}
