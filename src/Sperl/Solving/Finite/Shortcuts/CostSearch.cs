using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// Finds a self's best actions when a dearer action is declared never to have a higher reward. An action is out if a cheaper one
/// has a better future. Of the rest, one is out if its future and the reward of any cheaper one together fall short of the best
/// so far. Neither needs concavity, so the result is exact.
/// </summary>
/// <param name="stage">The model's choices.</param>
/// <param name="afterValues">What each post-decision state is worth in the period at hand.</param>
internal sealed class CostSearch<TState, TAction>(ChoiceStage<TState, TAction> stage, double[] afterValues)
    where TState : notnull
    where TAction : notnull
{
    // The frontier: the actions that no cheaper one dominates, from the cheapest on. States with one menu share it.
    private readonly int[] places = new int[stage.Actions.Length];
    private readonly double[] futures = new double[stage.Actions.Length];
    private int frontierTime;
    private SplitMenu? frontierMenu;
    private int length;

    // The previous state's best action. It is usually near this state's, and a good first value prunes most of the rest.
    private int guess;

    /// <summary>
    /// Writes the actions that are best or within rounding of it, in the menu's order, and returns their number.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int NearBest(int time, int state, SplitMenu menu, double weight, double largestGross, int[] actions, double[] values)
    {
        if (frontierTime != time || !ReferenceEquals(frontierMenu, menu))
            FindFrontier(time, menu, largestGross);
        if (length == 0)
            return 0;
        guess = Math.Min(guess, length - 1);
        double best = weight * stage.RewardOf(time, state, menu.Actions[places[guess]]) + futures[guess];
        double cutoff = best - ActionValues.ClearLead(best, largestGross);

        int count = 0;
        (int Action, double Reward) cheaper = (0, double.PositiveInfinity);
        int index = 0;
        while (index < length)
        {
            int action = menu.Actions[places[index]];
            double reward = stage.RewardOf(time, state, action);
            if (double.IsNegativeInfinity(reward))
                break;
            if (reward > cheaper.Reward)
                stage.RequireNoBetter(time, state, (action, reward), cheaper, best);
            cheaper = (action, reward);

            double value = weight * reward + futures[index];
            if (value > best)
            {
                best = value;
                guess = index;
                cutoff = best - ActionValues.ClearLead(best, largestGross);
            }
            if (value >= cutoff)
            {
                actions[count] = places[index];
                values[count++] = value;
            }
            index = Spans.FirstAtLeast(futures.AsSpan(0, length), index + 1, cutoff - weight * reward);
        }
        return KeepFrom(cutoff, menu, actions.AsSpan(0, count), values.AsSpan(0, count));
    }

    /// <summary>Drops what a later find has overtaken, and turns the places of the rest into actions.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int KeepFrom(double cutoff, SplitMenu menu, Span<int> found, Span<double> values)
    {
        int count = 0;
        for (int i = 0; i < found.Length; i++)
        {
            if (values[i] < cutoff)
                continue;
            found[count] = found[i];
            values[count++] = values[i];
        }
        if (count > 1)
            found[..count].Sort(values[..count]);
        foreach (ref int place in found[..count])
            place = menu.Actions[place];
        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindFrontier(int time, SplitMenu menu, double largestGross)
    {
        frontierTime = time;
        frontierMenu = menu;
        int[] afters = menu.Afters;
        double floor = double.MinValue;
        int count = 0;
        foreach (int place in menu.ByCost!)
        {
            double later = afterValues[afters[place]];
            if (later < floor)
                continue;
            floor = double.MaxNative(floor, later - ActionValues.ClearLead(later, largestGross));
            places[count] = place;
            futures[count++] = later;
        }
        length = count;
    }
}
