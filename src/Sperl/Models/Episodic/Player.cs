namespace Sperl;

/// <summary>Plays one episode at a time, and turns a faulty answer into an error that names the episode and period.</summary>
internal abstract class Player<TState, TAction>(int horizon)
{
    protected long Episode { get; private set; }

    protected SeededRandom Random { get; } = new(0);

    /// <param name="seed">The run's.</param>
    /// <param name="episode">Its number, which with the seed fixes its random numbers.</param>
    /// <param name="startOf">The episode whose start it shares, where that can be arranged.</param>
    public (TState State, Ending Ending) Begin(int seed, long episode, long? startOf = null)
    {
        Episode = episode;
        return Reset(seed, startOf);
    }

    public abstract (TState Next, double Reward, Ending Ending) Step(int time, TState state, TAction action);

    public abstract double Payoff(TState state);

    public Episode<TState, TAction> Play(int seed, long episode, Func<int, TState, TAction> act, long? startOf = null)
    {
        var steps = new List<Step<TState, TAction>>();
        var (state, ending) = Begin(seed, episode, startOf);
        while (ending == Ending.None)
        {
            TAction action = act(steps.Count, state);
            (TState next, double reward, ending) = Step(steps.Count, state, action);
            steps.Add(new(steps.Count, state, action, reward));
            state = next;
        }
        return ending == Ending.Over ? new(steps, state, Payoff(state)) : new(steps, state) { IsTruncated = true };
    }

    protected abstract (TState State, Ending Ending) Reset(int seed, long? startOf);

    protected bool IsLast(int time) => time + 1 == horizon;
}

internal sealed class SimulatorPlayer<TState, TAction>(ISimulator<TState, TAction> simulator)
    : Player<TState, TAction>(simulator.Horizon)
{
    private readonly Func<int, TState, bool> isAbsorbing = simulator.Absorption();

    public override (TState Next, double Reward, Ending Ending) Step(int time, TState state, TAction action)
    {
        var (next, reward) = simulator.CheckedStep(time, state, action, Random, Episode);
        return (next, reward, IsLast(time) || isAbsorbing(time + 1, next) ? Ending.Over : Ending.None);
    }

    public override double Payoff(TState state) => simulator.CheckedTerminal(state, Episode);

    protected override (TState State, Ending Ending) Reset(int seed, long? startOf)
    {
        Random.Restart(seed, startOf ?? Episode);
        TState start = simulator.CheckedReset(Random, Episode);
        if (startOf is not null && startOf != Episode)
            Random.Restart(seed, Episode);
        return (start, isAbsorbing(0, start) ? Ending.Over : Ending.None);
    }
}

internal sealed class EnvironmentPlayer<TState, TAction>(IEnvironment<TState, TAction> environment)
    : Player<TState, TAction>(environment.Horizon)
{
    public override (TState Next, double Reward, Ending Ending) Step(int time, TState state, TAction action)
    {
        var (next, reward, terminated, truncated) = environment.Step(action);
        SimulatorChecks.RequireSound(Episode, new Step<TState, TAction>(time, state, action, reward), next, "environment");
        var ending =
            terminated || IsLast(time) ? Ending.Over
            : truncated ? Ending.Truncated
            : Ending.None;
        return (next, reward, ending == Ending.None && OffersNothing(time + 1, next) ? Ending.Over : ending);
    }

    public override double Payoff(TState state) =>
        SimulatorChecks.CheckedPayoff(
            environment.Terminal(state),
            new Self<TState>(environment.Horizon, state),
            Episode,
            "environment"
        );

    protected override (TState State, Ending Ending) Reset(int seed, long? startOf)
    {
        Random.Restart(seed, Episode);
        TState start = SimulatorChecks.CheckedStart(environment.Reset(Random.Next()), Episode, "environment");
        return (start, OffersNothing(0, start) ? Ending.Over : Ending.None);
    }

    private bool OffersNothing(int time, TState state) =>
        environment is IDiscreteEnvironment<TState, TAction> discrete && discrete.Actions(time, state) is [];
}
