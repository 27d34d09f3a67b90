namespace Sperl;

/// <summary>
/// When each action seems to be allowed at all, in any state. It finds deadlines, openings and holidays, which one state's few
/// visits cannot show.
/// </summary>
internal sealed class ActionCalendar
{
    /// <summary>An action that nobody took counts as closed if this many were expected to: a chance of e⁻⁴, or 2 %.</summary>
    private const double TellingAbsence = 4;

    private readonly bool[,] isOpen;

    private ActionCalendar(bool[,] isOpen) => this.isOpen = isOpen;

    /// <param name="steps">The log.</param>
    /// <param name="expected">By time and action, how many steps would take it if the logger behaved as at other times.</param>
    public static ActionCalendar Of<TState, TAction>(LogSteps<TState, TAction> steps, double[,] expected)
        where TState : notnull
        where TAction : notnull
    {
        int horizon = steps.Horizon;
        int actions = steps.Actions.Count;
        bool[,] isOpen = new bool[horizon, actions];
        int[] earliest = [.. Enumerable.Repeat(horizon, actions)];
        int[] latest = new int[actions];
        bool[] alwaysEnds = [.. Enumerable.Repeat(true, actions)];
        foreach (ref readonly var step in steps.All.AsSpan())
        {
            isOpen[step.Time, step.Action] = true;
            earliest[step.Action] = Math.Min(earliest[step.Action], step.Time);
            latest[step.Action] = step.Time;
            alwaysEnds[step.Action] &= step.Payoff is not null;
        }

        // After an action was last taken, it is presumed closed in the last period, and wherever the episode can be ended instead.
        // Otherwise a plan could put a task off past a deadline that the log's few late steps do not prove.
        int lastLogged = latest.Max();
        int lastExit = latest.Where((_, action) => alwaysEnds[action]).DefaultIfEmpty(-1).Max();
        for (int action = 0; action < actions; action++)
        {
            for (int time = earliest[action]; time < latest[action]; time++)
                isOpen[time, action] |= expected[time, action] < TellingAbsence;

            double missing = 0;
            for (int time = latest[action] + 1; time < horizon; time++)
                missing += expected[time, action];
            for (int time = latest[action] + 1; time < horizon && missing < TellingAbsence; time++)
            {
                bool isLastPeriod = time == horizon - 1 && lastLogged == time;
                bool hasExit = lastExit > latest[action] && lastExit >= Math.Min(time, lastLogged);
                isOpen[time, action] = latest[action] == lastLogged || !(isLastPeriod || hasExit);
            }
        }
        return new(isOpen);
    }

    public bool IsOpen(int time, int action) => isOpen[time, action];
}
