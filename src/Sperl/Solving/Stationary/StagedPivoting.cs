namespace Sperl;

/// <summary>
/// Admits the actions that selves would deviate to one at a time, each by a short path of <see cref="ComplementaryPivoting"/>, as
/// in Van der Heyden's variable dimension algorithm. Where a path turns back, the latest admissions are undone until one of them
/// leads to another equilibrium.
/// </summary>
/// <remarks>
/// When all actions are admitted at once, every fold of the path in one state makes all the others retrace their pivots, and in a
/// model of saving that multiplies along the wealth levels. Here the states on which others depend can be settled first.
/// </remarks>
/// <param name="path">At a policy, with no other action admitted.</param>
/// <param name="order">The component's states, the first to be settled first.</param>
/// <param name="tolerance">The largest gain that counts as none.</param>
internal sealed class StagedPivoting(ComplementaryPivoting path, int[] order, double tolerance)
{
    // The count of visits only orders the states, so it can be rough.
    private const int PeriodsToFindTheBusiest = 200;

    /// <summary>Every action that was ever admitted. Their order never changes, which is why the search cannot cycle.</summary>
    private readonly List<(int State, int Action)> stages = [];

    /// <summary>A component's states, outward from the one that a policy visits most.</summary>
    /// <param name="model">The model.</param>
    /// <param name="from">The component's first state.</param>
    /// <param name="actions">The policy.</param>
    /// <param name="place">Where a state lies on some line, along which the policy is likely to move in small steps.</param>
    public static int[] Outward(StationaryModel model, int from, int[] actions, Func<int, double> place)
    {
        double[] visits = new double[actions.Length];
        double[] mass = [.. actions.Select(_ => 1.0)];
        for (int period = 0; period < PeriodsToFindTheBusiest; period++)
        {
            model.Cancellation.ThrowIfCancellationRequested();
            Spans.AddScaled(visits, 1, mass, visits);
            double[] next = new double[mass.Length];
            for (int i = 0; i < mass.Length; i++)
            {
                for (int k = model.OutcomeStart[actions[i]]; k < model.OutcomeStart[actions[i] + 1]; k++)
                {
                    if (model.Next[k] >= from)
                        next[model.Next[k] - from] += model.Delta * model.Probability[k] * mass[i];
                }
            }
            mass = next;
        }
        double centre = place(from + Array.IndexOf(visits, visits.Max()));
        return [.. Enumerable.Range(from, actions.Length).OrderBy(state => Math.Abs(place(state) - centre))];
    }

    public PathEnd Run()
    {
        int stage = 0;
        while (stage < stages.Count || AddStage())
        {
            PathEnd end = path.Admit(stages[stage].State, stages[stage].Action);
            while (end == PathEnd.Unbounded && stage > 0)
            {
                stage--;
                end = path.Withdraw(stages[stage].State, stages[stage].Action);
            }
            if (end != PathEnd.Arrived)
                return end;
            stage++;
        }
        return PathEnd.Arrived;
    }

    /// <summary>Adds the best deviation of the first state that has one. False if none has.</summary>
    private bool AddStage()
    {
        foreach (int state in order)
        {
            int action = path.BestOutsider(state, tolerance);
            if (action < 0)
                continue;
            stages.Add((state, action));
            return true;
        }
        return false;
    }
}
