namespace Sperl;

/// <summary>The horizon, start distribution, terminal payoffs and absorbing states, which every builder takes.</summary>
internal sealed class Outline<TState>
    where TState : notnull
{
    private readonly Func<TState, double>? terminal;
    private readonly Func<TState, bool>? absorbing;

    public Outline(
        int horizon,
        IEnumerable<(TState State, double Probability)> starts,
        Func<TState, double>? terminal,
        Func<TState, bool>? absorbing,
        CancellationToken cancellation
    )
    {
        Horizon = horizon == FiniteMdp.Infinite ? horizon : Require.Horizon(horizon);
        Starts = Normalise(starts);
        this.terminal = terminal;
        this.absorbing = absorbing;
        Cancellation = cancellation;
    }

    public int Horizon { get; }

    public bool IsInfinite => Horizon == FiniteMdp.Infinite;

    /// <summary>How many periods are stored. Under an infinite horizon one stands for all.</summary>
    public int Periods => IsInfinite ? 1 : Horizon;

    public Dictionary<TState, double> Starts { get; }

    public CancellationToken Cancellation { get; }

    public bool IsAbsorbing(TState state) => absorbing?.Invoke(state) == true;

    /// <summary>By state id, for the given states. Negative infinity marks a state in which one must not end.</summary>
    public double[] Payoffs(Numbering<TState> states, IEnumerable<int> final)
    {
        double[] payoffs = new double[states.Count];
        foreach (int id in terminal is null ? [] : final)
        {
            Cancellation.ThrowIfCancellationRequested();
            double payoff = terminal!(states[id]);
            if (double.IsNaN(payoff) || double.IsPositiveInfinity(payoff))
                throw new ModelException($"The terminal payoff of state '{states[id]}' is {payoff}.");
            if (IsInfinite && payoff != 0)
            {
                throw new ModelException(
                    $"State '{states[id]}' has a terminal payoff, which an infinite horizon never pays. Make it a reward."
                );
            }
            payoffs[id] = payoff;
        }
        return payoffs;
    }

    public void RequireStationaryIfInfinite(bool stationary)
    {
        if (IsInfinite && !stationary)
            throw new ModelException("Under an infinite horizon the rules cannot change with time. Leave the time out.");
    }

    private static Dictionary<TState, double> Normalise(IEnumerable<(TState State, double Probability)> starts)
    {
        ArgumentNullException.ThrowIfNull(starts);
        var chances = new Dictionary<TState, double>();
        foreach (var (start, probability) in starts)
        {
            ArgumentNullException.ThrowIfNull(start);
            if (!Probabilities.IsValid(probability))
                throw new ModelException($"The chance of starting in '{start}' is {probability}, which is not between 0 and 1.");
            if (probability > 0)
                chances[start] = chances.GetValueOrDefault(start) + probability;
        }
        double sum = chances.Values.Sum();
        if (!Probabilities.IsOne(sum))
            throw new ModelException($"The chances of the start states sum to {sum:G10}, not 1.");
        return chances.ToDictionary(pair => pair.Key, pair => pair.Value / sum);
    }
}
