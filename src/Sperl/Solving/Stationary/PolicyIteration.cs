namespace Sperl;

/// <summary>
/// Howard's policy iteration on one component, with β in the choice. It finds the optimum when β = 1. Otherwise it often finds a
/// pure equilibrium, but may cycle, and then gives up with the policy that came nearest.
/// </summary>
/// <param name="model">The model.</param>
/// <param name="from">The component's first state.</param>
/// <param name="to">The end of its states.</param>
/// <param name="values">W by state: known before the component, and written within it.</param>
internal sealed class PolicyIteration(StationaryModel model, int from, int to, double[] values)
{
    // When β = 1 the iteration must converge, so it is given far longer. All four counts were set by trial.
    private const int RoundsWithoutProgress = 12;
    private const int RoundsWithoutProgressWhenConsistent = 1200;
    private const int RoundsBeforeSweeping = 4;
    private const int RoughRounds = 20;

    // An iterative solve leaves every value with the rounding error of about this share of the largest one.
    private const double IterationNoise = 1.0 / 16;

    private double noise;

    /// <summary>Each state's action.</summary>
    public int[] Actions { get; private set; } = model.ActionStart[from..to];

    /// <summary>A hash of a policy in the manner of FNV, to tell when the iteration cycles.</summary>
    public static long Fingerprint(int[] actions) =>
        actions.Aggregate(0L, (hash, action) => (hash ^ action) * 0x100000001B3 + (hash >>> 29));

    /// <summary>Returns whether no self gains by deviating from <see cref="Actions"/>, whose values it leaves.</summary>
    /// <param name="initial">The actions to begin with. By default, the best if nothing followed within the component.</param>
    public bool Run(int[]? initial)
    {
        values.AsSpan(from..to).Clear();
        if (initial is null)
            Improve();
        else
            Actions = initial;

        var seen = new HashSet<long>();
        int[] nearest = Actions;
        int fewest = int.MaxValue;
        int patience = model.Beta == 1 ? RoundsWithoutProgressWhenConsistent : RoundsWithoutProgress;
        int lastProgress = 0;
        for (int round = 0; round - lastProgress <= patience && seen.Add(Fingerprint(Actions)); round++)
        {
            // Where the equations are iterated, rough values will do until they show nothing more to improve.
            bool roughly = noise > 0 && round < RoughRounds;
            Evaluate(roughly);
            int[] evaluated = [.. Actions];
            int deviating = Improve();
            if (deviating == 0 && roughly)
            {
                Evaluate();
                deviating = Improve();
            }
            if (deviating == 0)
                return true;
            if (deviating < fewest)
            {
                fewest = deviating;
                nearest = evaluated;
                lastProgress = round;
            }

            // Along a chain of states, an improvement would otherwise spread by only one state a round.
            if (round >= RoundsBeforeSweeping && round % 2 == 0)
                SweepBothWays();
        }
        Actions = nearest;
        return false;
    }

    private void Evaluate(bool roughly = false)
    {
        bool isIterative = model.Evaluate(from, Actions, values, roughly).IsIterative;
        noise = isIterative ? IterationNoise * Spans.LargestMagnitude(values.AsSpan(from..to)) : 0;
    }

    private int Improve()
    {
        int changed = 0;
        for (int state = from; state < to; state++)
            changed += Improve(state) ? 1 : 0;
        return changed;
    }

    private bool Improve(int state)
    {
        int incumbent = Actions[state - from];
        int best = incumbent;
        double top = Q(best);
        for (int action = model.ActionStart[state]; action < model.ActionStart[state + 1]; action++)
        {
            double q = Q(action);
            if (q > top && q - top > Error(action) + Error(best))
            {
                best = action;
                top = q;
            }
        }
        Actions[state - from] = best;
        return best != incumbent;
    }

    /// <summary>Gauss–Seidel: each state chooses and takes its new value at once, so that its neighbour sees it.</summary>
    private void SweepBothWays()
    {
        for (int step = 0; step < 2 * (to - from); step++)
        {
            int state = step < to - from ? from + step : to - 1 - (step - (to - from));
            Improve(state);
            values[state] += model.Surplus(state, Actions[state - from], values);
        }
    }

    private double Q(int action)
    {
        double later = 0;
        for (int k = model.OutcomeStart[action]; k < model.OutcomeStart[action + 1]; k++)
            later += model.Probability[k] * values[model.Next[k]];
        return model.Rewards[action] + model.Beta * model.Delta * later;
    }

    /// <summary>The rounding error of an action's Q. It is half of what the check allows, so a result passes the check.</summary>
    private double Error(int action)
    {
        double later = noise + Rounding.Tiny;
        for (int k = model.OutcomeStart[action]; k < model.OutcomeStart[action + 1]; k++)
            later += model.Probability[k] * Math.Abs(values[model.Next[k]]);
        return Rounding.Relative / 2 * Math.Abs(model.Rewards[action]) + Rounding.Relative / 2 * model.Beta * model.Delta * later;
    }
}
