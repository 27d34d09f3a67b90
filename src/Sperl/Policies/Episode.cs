namespace Sperl;

/// <summary>One simulated life, from the start to the horizon.</summary>
public sealed class Episode<TState, TAction>
{
    internal Episode(IReadOnlyList<Step<TState, TAction>> steps, TState finalState, double terminalPayoff) =>
        (Steps, FinalState, TerminalPayoff) = (steps, finalState, terminalPayoff);

    /// <summary>The decisions, in order. There are fewer than the horizon when an absorbing state is reached.</summary>
    public IReadOnlyList<Step<TState, TAction>> Steps { get; }

    /// <summary>The state at the horizon.</summary>
    public TState FinalState { get; }

    /// <summary>The raw payoff of the final state.</summary>
    public double TerminalPayoff { get; }

    /// <summary>The undiscounted sum of the rewards and the terminal payoff.</summary>
    public double TotalReward => Steps.Sum(step => step.Reward) + TerminalPayoff;
}
