namespace Sperl;

/// <summary>Stands in for a simulator in a tabular policy, which asks only for the horizon and the actions.</summary>
internal sealed class ActionMenu<TState, TAction>(int horizon, Func<int, TState, IReadOnlyList<TAction>> actions)
    : IDiscreteSimulator<TState, TAction>
{
    public int Horizon => horizon;

    public IReadOnlyList<TAction> Actions(int time, TState state) => actions(time, state);

    public TState Reset(Random random) => throw new NotSupportedException();

    public (TState Next, double Reward) Step(int time, TState state, TAction action, Random random) =>
        throw new NotSupportedException();

    public double Terminal(TState state) => throw new NotSupportedException();
}
