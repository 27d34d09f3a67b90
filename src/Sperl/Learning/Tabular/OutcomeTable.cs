namespace Sperl;

/// <summary>A visited time and state, with what each of its actions has led to then.</summary>
internal sealed class TableEntry(int state, int[] actions, long[] triesInAllPeriods, bool keepsRewards)
{
    public int State => state;

    /// <summary>Their ids.</summary>
    public int[] Actions => actions;

    public Tally[] Tallies { get; } = Array.ConvertAll(actions, _ => new Tally(keepsRewards));

    /// <summary>For each action, the expected sum of 1 / visits over the least visited path after it.</summary>
    public double[] LaterNovelty { get; } = new double[actions.Length];

    /// <summary>The index of the action that each of the last two plans chose, the older first, or −1.</summary>
    public int[] Planned { get; } = [-1, -1];

    /// <summary>How often each action was tried in this state. The state's entries share the counts.</summary>
    public long[] TriesInAllPeriods => triesInAllPeriods;

    public void Add(int action, Observed outcome)
    {
        Tallies[action].Add(outcome);
        triesInAllPeriods[action] += outcome.Count;
    }
}

/// <summary>Everything that a tabular learner has seen: the starts, each period's outcomes, and the terminal payoffs.</summary>
internal sealed class OutcomeTable<TState, TAction>(int horizon, bool keepsRewards)
    where TState : notnull
    where TAction : notnull
{
    // Asking the runtime for its free memory is slow, so it is done once for this many new actions.
    private const int ActionsPerMemoryCheck = 100_000;

    private readonly Dictionary<(int State, int Actions), long[]> tries = [];
    private long nextMemoryCheck;

    public int Horizon => horizon;

    /// <summary>How many actions the visited times and states have in all.</summary>
    public long ActionsHeld { get; private set; }

    public Numbering<TState> States { get; } = new();

    public Numbering<TAction> Actions { get; } = new();

    /// <summary>By time and state id.</summary>
    public Dictionary<int, TableEntry>[] Visits { get; } =
    [.. Enumerable.Range(0, horizon).Select(_ => new Dictionary<int, TableEntry>())];

    /// <summary>How often each start state was drawn.</summary>
    public Dictionary<(int State, bool IsOver), long> Starts { get; } = [];

    public Dictionary<int, double> Payoffs { get; } = [];

    public TableEntry Open(int time, int state, IReadOnlyList<TAction> actions)
    {
        ActionsHeld += actions.Count;
        if (ActionsHeld >= nextMemoryCheck)
        {
            nextMemoryCheck = ActionsHeld + ActionsPerMemoryCheck;
            MemoryBudget.ReserveGrowth(
                $"Growing the table beyond {Visits.Sum(period => (long)period.Count):N0} states",
                "If states rarely recur, round them or use FittedQLearning."
            );
        }
        return Visits[time][state] = NewEntry(state, [.. actions.Select(action => Actions.Add(action))]);
    }

    /// <summary>Takes an action of a visited state, and tallies what follows, with the payoff if that ends the episode.</summary>
    public (TState Next, int Id, Ending Ending) Try(
        Player<TState, TAction> player,
        int time,
        TState state,
        TableEntry visit,
        int action
    )
    {
        var (next, reward, ending) = player.Step(time, state, Actions[visit.Actions[action]]);
        int id = Arrive(player, next, ending);
        visit.Add(action, new(id, ending == Ending.Over, Count: 1, reward, Squares: 0));
        return (next, id, ending);
    }

    /// <summary>Returns the id of a state that has been reached, and notes its payoff if the episode is over.</summary>
    public int Arrive(Player<TState, TAction> player, TState state, Ending ending)
    {
        int id = States.Add(state);
        if (ending == Ending.Over && !Payoffs.ContainsKey(id))
            Payoffs[id] = player.Payoff(state);
        return id;
    }

    /// <summary>
    /// For each state and action that was ever tried, the times at which it was and the outcomes that each may use. The last
    /// period stands alone, as it does not show which next states would have ended the episode.
    /// </summary>
    public Dictionary<(int State, int Action), History> Pool()
    {
        var own = new Dictionary<(int, int), List<(int Time, Tally Tally)>>();
        for (int time = 0; time < horizon; time++)
        {
            foreach (var visit in Visits[time].Values)
            {
                for (int i = 0; i < visit.Actions.Length; i++)
                {
                    if (visit.Tallies[i].Count == 0)
                        continue;
                    if (!own.TryGetValue((visit.State, visit.Actions[i]), out var periods))
                        own[(visit.State, visit.Actions[i])] = periods = [];
                    periods.Add((time, visit.Tallies[i]));
                }
            }
        }

        // If no action has ever had two different outcomes, every repeated outcome is evidence that the model is deterministic.
        var all = own.Values.SelectMany(periods => periods, (_, period) => period.Tally);
        long deterministicRepeats = all.All(tally => tally.IsDeterministic) ? all.Sum(tally => tally.Count - 1) : 0;
        return own.ToDictionary(
            pair => pair.Key,
            pair =>
            {
                Tally[] tallies = [.. pair.Value.Select(period => period.Tally)];
                int shared = pair.Value.Count(period => period.Time < horizon - 1);
                var pooled = new PeriodPooling(tallies[..shared], keepsRewards, deterministicRepeats).Pooled;
                return new History([.. pair.Value.Select(period => period.Time)], [.. pooled, .. tallies[shared..]], shared);
            }
        );
    }

    public void Serialise(Archive archive)
    {
        archive.Serialise(States);
        archive.Serialise(Actions);
        archive.Serialise(Starts);
        archive.Serialise(Payoffs);
        foreach (var period in Visits)
        {
            archive.List([.. period.Values], (TableEntry? visit) =>
            {
                int state = archive.Value(visit?.State ?? 0);
                int[] actions = archive.Array(visit?.Actions);
                ActionsHeld += visit is null ? actions.Length : 0;
                visit ??= period[state] = NewEntry(state, actions);
                archive.Serialise(visit.LaterNovelty.AsSpan());
                archive.Serialise(visit.Planned.AsSpan());
                Array.ForEach(visit.Tallies, tally => tally.Serialise(archive));
                for (int action = 0; action < actions.Length && archive.IsReading; action++)
                    visit.TriesInAllPeriods[action] += visit.Tallies[action].Count;
                return visit;
            });
        }
    }

    private TableEntry NewEntry(int state, int[] actions)
    {
        if (!tries.TryGetValue((state, actions.Length), out long[]? counts))
            tries[(state, actions.Length)] = counts = new long[actions.Length];
        return new(state, actions, counts, keepsRewards);
    }
}

/// <summary>What is known of one action in one state.</summary>
/// <param name="Times">When it was tried, in order.</param>
/// <param name="Tallies">What each of those periods may use.</param>
/// <param name="Shared">How many of them are before the last period.</param>
internal sealed record History(int[] Times, Tally[] Tallies, int Shared)
{
    /// <summary>Whether all periods before the last are pooled into one.</summary>
    public bool IsStationary => Tallies.Take(Shared).Distinct().Count() == 1;

    /// <summary>Whether it was tried both before and after a time, so that no deadline or opening can lie between.</summary>
    public bool Surrounds(int time) => Times[0] < time && time < Times[^1];

    /// <summary>The outcomes for a time, borrowed from the nearest period if it was not tried then, or null.</summary>
    public Tally? At(int time)
    {
        int found = Array.BinarySearch(Times, time);
        if (found >= 0 || Shared == 0)
            return found >= 0 ? Tallies[found] : null;
        int later = Math.Min(~found, Shared - 1);
        int earlier = Math.Clamp(~found - 1, 0, later);
        return Tallies[Math.Abs(Times[earlier] - time) <= Math.Abs(Times[later] - time) ? earlier : later];
    }
}
