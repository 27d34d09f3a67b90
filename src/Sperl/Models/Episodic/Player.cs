namespace Sperl;

/// <summary>Plays one episode at a time, and turns a faulty answer into an error that names the episode and period.</summary>
internal abstract class Player<TState, TAction>(int horizon)
{
    protected long Episode { get; set; }

    protected SeededRandom Random { get; } = new(0);

    /// <summary>Starts an episode, for a caller that takes its steps one by one.</summary>
    /// <param name="seed">The seed of the run.</param>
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
        var (state, ending) = Begin(seed, episode, startOf);
        return PlayOn(new(0, state), ending, act);
    }

    /// <summary>Gives a simulator the random numbers of an episode, for a self that starts in the middle of it.</summary>
    public void Reseed(int seed, long episode, bool mirrored = false)
    {
        Episode = episode;
        Random.Restart(seed, episode);
        Random.MakeAntithetic(mirrored, shifted: false);
    }

    /// <summary>Plays an episode up to a self's time, and says whether it then stands in that self's state.</summary>
    public bool PlayTo(Self<TState> self, Func<int, TState, Random, TAction> draw, int seed, long episode)
    {
        var (state, ending) = Begin(seed, episode);
        for (int time = 0; time < self.Time && ending == Ending.None; time++)
            (state, _, ending) = Step(time, state, draw(time, state, Random));
        return ending == Ending.None && EqualityComparer<TState>.Default.Equals(state, self.State);
    }

    /// <summary>Plays on from a self that takes this action, after <see cref="Reseed"/> or <see cref="PlayTo"/>.</summary>
    public Episode<TState, TAction> Deviate(Self<TState> self, TAction action, Func<int, TState, Random, TAction> draw) =>
        PlayOn(self, Ending.None, (time, state) => time == self.Time ? action : draw(time, state, Random));

    protected Episode<TState, TAction> PlayOn(Self<TState> from, Ending ending, Func<int, TState, TAction> act)
    {
        var steps = new List<Step<TState, TAction>>();
        TState state = from.State;
        for (int time = from.Time; ending == Ending.None; time++)
        {
            TAction action = act(time, state);
            (TState next, double reward, ending) = Step(time, state, action);
            steps.Add(new(time, state, action, reward));
            state = next;
        }
        return ending == Ending.Over ? new(steps, state, Payoff(state)) : new(steps, state) { IsTruncated = true };
    }

    protected abstract (TState State, Ending Ending) Reset(int seed, long? startOf);

    protected bool IsHorizon(int time) => time >= horizon;
}

internal sealed class SimulatorPlayer<TState, TAction>(ISimulator<TState, TAction> simulator)
    : Player<TState, TAction>(simulator.Horizon)
{
    private readonly Func<int, TState, bool> isAbsorbing = simulator.Absorption();

    public override (TState Next, double Reward, Ending Ending) Step(int time, TState state, TAction action)
    {
        var (next, reward) = simulator.CheckedStep(time, state, action, Random, Episode);
        return (next, reward, EndingAt(time + 1, next));
    }

    public override double Payoff(TState state) => simulator.CheckedTerminal(state, Episode);

    /// <summary>Plays episode after episode. The simulator and a mixed policy all draw from the seed's first stream.</summary>
    public IEnumerable<Episode<TState, TAction>> PlayInTurn(Func<int, TState, Random, TAction> draw, int episodes, int seed)
    {
        Random.Restart(seed, stream: 0);
        for (Episode = 0; Episode < episodes; Episode++)
        {
            TState start = simulator.CheckedReset(Random, Episode);
            yield return PlayOn(new(0, start), EndingAt(0, start), (time, state) => draw(time, state, Random));
        }
    }

    protected override (TState State, Ending Ending) Reset(int seed, long? startOf)
    {
        Random.Restart(seed, startOf ?? Episode);
        TState start = simulator.CheckedReset(Random, Episode);
        if (startOf is not null && startOf != Episode)
            Random.Restart(seed, Episode);
        return (start, EndingAt(0, start));
    }

    private Ending EndingAt(int time, TState state) => IsHorizon(time) || isAbsorbing(time, state) ? Ending.Over : Ending.None;
}

internal sealed class EnvironmentPlayer<TState, TAction>(IEnvironment<TState, TAction> environment)
    : Player<TState, TAction>(environment.Horizon)
{
    public override (TState Next, double Reward, Ending Ending) Step(int time, TState state, TAction action)
    {
        var (next, reward, terminated, truncated) = environment.Step(action);
        SimulatorChecks.RequireSound(Episode, new Step<TState, TAction>(time, state, action, reward), next, "environment");
        var ending =
            terminated || IsHorizon(time + 1) ? Ending.Over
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
