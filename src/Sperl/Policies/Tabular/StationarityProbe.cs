namespace Sperl;

/// <summary>
/// Looks for a time at which a user's policy changes, under an infinite horizon. It tries every early time, and then times that
/// grow geometrically, which find a lasting change however late it comes. No finite probe can prove that there is none.
/// </summary>
internal static class StationarityProbe
{
    // The early times cover ages in years on any model, and in months where the calls of the policy take well under a second.
    private const int LeastEarlyTimes = 128;
    private const int MostEarlyTimes = 2048;
    private const int EarlyCalls = 4_000_000;

    /// <summary>Returns what is assumed of the times that were not tried.</summary>
    /// <param name="rule">What is played at time 1.</param>
    /// <param name="ruleAt">Asks the policy for its rule at a time.</param>
    /// <exception cref="ModelException">The policy changes.</exception>
    public static string Run(DecisionRule rule, Func<int, DecisionRule> ruleAt)
    {
        int lastEarly = Math.Clamp(EarlyCalls / rule.Choices.Length, LeastEarlyTimes, MostEarlyTimes);
        int lastTried = 1;
        foreach (int time in Enumerable.Range(2, lastEarly - 1).Concat(LateTimes(lastEarly)))
        {
            try
            {
                if (!rule.IsSameAs(ruleAt(time)))
                    throw Changed(time);
            }
            catch (Exception failure) when (time > 2 && EndsATable(failure))
            {
                break;
            }
            lastTried = time;
        }
        string late = lastTried > lastEarly ? $", and at some up to {lastTried:N0}" : "";
        return $"The policy is assumed never to change after time 1. It was tried at every time up to {Math.Min(lastTried, lastEarly):N0}{late}.";
    }

    // The factor is not a whole number, so the times do not all fall on one phase of a cycle.
    private static IEnumerable<int> LateTimes(int after)
    {
        for (long time = after + after / 2 + 1; time < int.MaxValue; time += time / 2 + 1)
            yield return (int)time;
    }

    /// <summary>A policy that looks its time up in a finite table has nothing more to show.</summary>
    private static bool EndsATable(Exception failure) =>
        failure is ArgumentOutOfRangeException or IndexOutOfRangeException or KeyNotFoundException;

    private static ModelException Changed(int time) =>
        new(
            $"Under an infinite horizon a policy must be the same at every time after the first, but at time {time} it differs from "
                + "time 1. Make what it depends on part of the state, or use a finite horizon."
        );
}
