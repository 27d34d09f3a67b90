using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>Calls a user's simulator and turns a faulty answer into an error that names the episode and period.</summary>
internal static class SimulatorChecks
{
    public static TState CheckedReset<TState, TAction>(this ISimulator<TState, TAction> simulator, Random random, long episode)
    {
        TState start = simulator.Reset(random);
        return IsSound(start, start) ? start : throw Fault(episode, 0, $"the start state {Show(start)}");
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (TState Next, double Reward) CheckedStep<TState, TAction>(
        this ISimulator<TState, TAction> simulator,
        int time,
        TState state,
        TAction action,
        Random random,
        long episode
    )
    {
        var result = simulator.Step(time, state, action, random);
        return double.IsFinite(result.Reward) && IsSound(result.Next, state)
            ? result
            : throw StepFault(episode, time, state, action, result.Next, result.Reward);
    }

    public static double CheckedTerminal<TState, TAction>(this ISimulator<TState, TAction> simulator, TState state, long episode)
    {
        double payoff = simulator.Terminal(state);
        return double.IsFinite(payoff)
            ? payoff
            : throw Fault(episode, simulator.Horizon, $"the terminal payoff {payoff} for state {Show(state)}");
    }

    public static (Vec Low, Vec High) CheckedBounds(this IContinuousSimulator simulator, int time, Vec state)
    {
        var (low, high) = simulator.Bounds(time, state);
        bool sound = low.Length > 0 && low.Length == high.Length;
        for (int i = 0; sound && i < low.Length; i++)
            sound = low[i] <= high[i] && low[i] < double.PositiveInfinity && high[i] > double.NegativeInfinity;
        return sound
            ? (low, high)
            : throw new ModelException($"At time {time} in state {state}, no action lies between the bounds {low} and {high}.");
    }

    public static ModelException Fault(long episode, int time, string what) =>
        new($"In episode {episode + 1}, period {time}, the simulator returned {what}.");

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsSound<TState>(TState state, TState previous)
    {
        if (typeof(TState) == typeof(Vec))
        {
            var vector = Unsafe.As<TState, Vec>(ref state);
            return vector.IsFinite && vector.Length == Unsafe.As<TState, Vec>(ref previous).Length;
        }
        return state is double number ? double.IsFinite(number) : state is not null;
    }

    private static ModelException StepFault<TState, TAction>(
        long episode,
        int time,
        TState state,
        TAction action,
        TState next,
        double reward
    )
    {
        string what = (state, next) switch
        {
            (Vec before, Vec after) when before.Length != after.Length =>
                $"a state of dimension {after.Length} instead of {before.Length}",
            _ when !IsSound(next, state) => $"the next state {Show(next)}",
            _ => $"the reward {reward}",
        };
        return Fault(episode, time, $"{what} for state {Show(state)} and action {action}");
    }

    private static string Show<TState>(TState state) => state?.ToString() ?? "null";
}
