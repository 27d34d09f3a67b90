namespace Sperl;

/// <summary>What someone did, in real data or in a simulated panel.</summary>
/// <param name="State">Where.</param>
/// <param name="Action">What.</param>
/// <param name="Time">When, counted from 0. It does not matter under an infinite horizon.</param>
/// <param name="Count">How many people did so.</param>
/// <param name="Id">Who, in a simulated panel. Estimation does not need it.</param>
public readonly record struct ObservedChoice<TState, TAction>(
    TState State,
    TAction Action,
    int Time = 0,
    double Count = 1,
    int Id = 0
);
