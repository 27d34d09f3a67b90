using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>Calls a user's simulator and turns a faulty answer into an error that names the episode and period.</summary>
internal static class SimulatorChecks
{
    public static TState CheckedReset<TState, TAction>(this ISimulator<TState, TAction> simulator, Random random, long episode) =>
        CheckedStart(simulator.Reset(random), episode, "simulator");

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
        if (!double.IsFinite(result.Reward) || !IsSound(result.Next, state))
            RequireSound(episode, new Step<TState, TAction>(time, state, action, result.Reward), result.Next, "simulator");
        return result;
    }

    public static double CheckedTerminal<TState, TAction>(
        this ISimulator<TState, TAction> simulator,
        TState state,
        long episode
    ) => CheckedPayoff(simulator.Terminal(state), new Self<TState>(simulator.Horizon, state), episode, "simulator");

    public static (Vec Low, Vec High) CheckedBounds(this IContinuousSimulator simulator, int time, Vec state) =>
        ActionRange.Checked(simulator.Bounds(time, state), time, state);

    /// <summary>Tells whether nothing more happens from a time and state before the horizon.</summary>
    public static Func<int, TState, bool> Absorption<TState, TAction>(this ISimulator<TState, TAction> simulator) =>
        simulator switch
        {
            IDiscreteSimulator<TState, TAction> discrete => (time, state) =>
                (
                    discrete.Actions(time, state)
                    ?? throw new ModelException($"At time {time}, the actions of state '{state}' are null.")
                ).Count == 0,
            IContinuousSimulator continuous => (Func<int, TState, bool>)(object)new Func<int, Vec, bool>(continuous.IsAbsorbing),
            _ => (_, _) => false,
        };

    public static TState CheckedStart<TState>(TState start, long episode, string source) =>
        IsSound(start, start) ? start : throw Fault(episode, 0, $"the start state {Show(start)}", source);

    public static double CheckedPayoff<TState>(double payoff, Self<TState> end, long episode, string source) =>
        double.IsFinite(payoff)
            ? payoff
            : throw Fault(episode, end.Time, $"the terminal payoff {payoff} for state {Show(end.State)}", source);

    public static void RequireSound<TState, TAction>(long episode, Step<TState, TAction> step, TState next, string source)
    {
        if (double.IsFinite(step.Reward) && IsSound(next, step.State))
            return;
        string what = (step.State, next) switch
        {
            (Vec before, Vec after) when before.Length != after.Length =>
                $"a state of dimension {after.Length} instead of {before.Length}",
            _ when !IsSound(next, step.State) => $"the next state {Show(next)}",
            _ => $"the reward {step.Reward}",
        };
        throw Fault(episode, step.Time, $"{what} for state {Show(step.State)} and action {step.Action}", source);
    }

    public static ModelException Fault(long episode, int time, string what, string source = "simulator") =>
        new($"In episode {episode + 1}, period {time}, the {source} returned {what}.");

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

    private static string Show<TState>(TState state) => state?.ToString() ?? "null";
}
