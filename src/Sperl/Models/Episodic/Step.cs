namespace Sperl;

/// <summary>The decision maker as of one time and state: (τ, y) in the paper.</summary>
/// <param name="Time">When this self decides, τ.</param>
/// <param name="State">Where this self stands, y.</param>
public readonly record struct Self<TState>(int Time, TState State);

/// <summary>One decision and the raw reward that it brought.</summary>
/// <param name="Time">The period, t, counted from 0.</param>
/// <param name="State">The state in which the decision was taken.</param>
/// <param name="Action">What was done.</param>
/// <param name="Reward">The model's reward, before any self weighs it.</param>
public readonly record struct Step<TState, TAction>(int Time, TState State, TAction Action, double Reward);
