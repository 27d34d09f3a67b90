namespace Sperl;

/// <summary>
/// Takes single steps from the states that episodes seldom reach. Under a criterion that weighs tails, the choice of a self that one
/// episode in 10,000 meets can turn the choices of all earlier selves. So each action with random outcomes is tried about as often
/// as there are episodes, in every state. That needs a simulator, which can start anywhere.
/// </summary>
internal sealed class DirectSampling<TState, TAction>(OutcomeTable<TState, TAction> table, EpisodeSource<TState, TAction> source)
    where TState : notnull
    where TAction : notnull
{
    // All by trial. An episode is followed by at most this many times the horizon in steps.
    private const int StepsPerPeriod = 4;

    // The actions take turns of this many steps.
    private const int Turn = 16;

    // It waits until the table has this many steps for each action, which never happens where states do not recur.
    private const long StepsPerAction = 100;

    private Queue<Order> orders = [];

    public long MostSteps => StepsPerPeriod * table.Horizon;

    /// <summary>Orders the steps that bring each action to this many tries. Periods that are pooled share them.</summary>
    public void OrderUpTo(long tries, EmpiricalModel<TState, TAction> model)
    {
        var byPool =
            from time in Enumerable.Range(0, table.Horizon)
            from visit in table.Visits[time].Values
            from action in Enumerable.Range(0, visit.Actions.Length)
            let pooled = model.Histories.GetValueOrDefault((visit.State, visit.Actions[action]))?.At(time)
            group new Order(time, visit.State, action, Steps: 0) by pooled ?? visit.Tallies[action];
        orders.Clear();
        foreach (var pool in byPool)
        {
            long missing = (pool.Key.IsDeterministic ? Math.Min(tries, Tally.TriesToSeeRareOutcome) : tries) - pool.Key.Count;
            long each = (long)Math.Ceiling((double)missing / pool.Count());
            foreach (var order in pool.Where(_ => each > 0))
                orders.Enqueue(order with { Steps = each });
        }
    }

    /// <summary>Takes the next steps that are on order, on the random numbers that follow an episode's. Returns how many.</summary>
    public long Sample(long episode, long stepsSoFar)
    {
        long steps = 0;
        while (steps < MostSteps && StepsPerAction * table.ActionsHeld < stepsSoFar && orders.TryDequeue(out var order))
        {
            long turn = Math.Min(Math.Min(Turn, order.Steps), MostSteps - steps);
            for (int i = 0; i < turn; i++)
                Step(order, episode);
            steps += turn;
            if (turn < order.Steps)
                orders.Enqueue(order with { Steps = order.Steps - turn });
        }
        return steps;
    }

    public void Serialise(Archive archive) => orders = new(archive.Array(orders.ToArray()));

    private void Step(Order order, long episode)
    {
        var visit = table.Visits[order.Time][order.State];
        var (next, id, ending) = table.Try(source.Players[0], order.Time, table.States[order.State], visit, order.Action);
        int time = order.Time + 1;
        if (ending == Ending.None && !table.Visits[time].ContainsKey(id))
        {
            var opened = table.Open(time, id, source.Offer(time, next, episode));
            for (int action = 0; action < opened.Actions.Length; action++)
                orders.Enqueue(new(time, id, action, Turn));
        }
    }

    /// <summary>Steps that are still to be taken. The state is an id, and the action an index among those of the state.</summary>
    private readonly record struct Order(int Time, int State, int Action, long Steps);
}
