namespace Sperl;

/// <summary>One life, simulated or logged.</summary>
public sealed class Episode<TState, TAction>
{
    /// <summary>Describes a logged episode. It may begin after time 0, and break off before the horizon.</summary>
    /// <param name="steps">The decisions, at consecutive times. Each leads to the state of the next.</param>
    /// <param name="finalState">Where the last decision led.</param>
    /// <param name="terminalPayoff">The raw payoff of that state, if the episode ended there.</param>
    public Episode(IReadOnlyList<Step<TState, TAction>> steps, TState finalState, double terminalPayoff = 0)
    {
        ArgumentNullException.ThrowIfNull(steps);
        Steps = steps;
        FinalState = finalState;
        TerminalPayoff = terminalPayoff;
    }

    /// <summary>The decisions, in order. There are fewer than the horizon when the episode ends early.</summary>
    public IReadOnlyList<Step<TState, TAction>> Steps { get; }

    /// <summary>The state after the last decision.</summary>
    public TState FinalState { get; }

    /// <summary>The raw payoff of the final state.</summary>
    public double TerminalPayoff { get; }

    /// <summary>
    /// Whether the record breaks off although the episode went on. Otherwise a final state before the horizon is absorbing.
    /// </summary>
    public bool IsTruncated { get; init; }

    /// <summary>The undiscounted sum of the rewards and the terminal payoff.</summary>
    public double TotalReward => Steps.Sum(step => step.Reward) + TerminalPayoff;
}
