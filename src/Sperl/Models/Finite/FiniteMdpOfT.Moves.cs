namespace Sperl;

// The model as the solvers see it: a self is a time and a position among that time's states, and an action is a move.
public sealed partial class FiniteMdp<TState, TAction>
{
    internal Numbering<TState> StateIds { get; }

    internal Numbering<TAction> ActionIds { get; }

    internal TransitionTable Table { get; }

    /// <summary>The choices of a split model. Null if the table holds them.</summary>
    internal ChoiceStage<TState, TAction>? Split { get; init; }

    internal ExpectationKernel Kernel { get; }

    /// <summary>One for each time from 0 to the horizon. An infinite horizon is stored as a horizon of 1.</summary>
    internal Period[] Periods { get; private set; }

    /// <summary>Terminal payoffs, by state id.</summary>
    internal double[] Payoffs { get; }

    /// <summary>The number of stored (time, state) pairs before the horizon.</summary>
    internal long Selves => Periods.SkipLast(1).Sum(period => (long)period.States.Length);

    /// <summary>The number of their actions, or a bound on it.</summary>
    internal double MoveCount => Periods.SkipLast(1).Sum(period => (double)(Split?.Size ?? period.Rows));

    /// <summary>Whether infeasible states were removed, so that a message can say why one is missing.</summary>
    internal bool HasDeadEnds { get; init; }

    /// <summary>The largest absolute reward in the table.</summary>
    internal double LargestReward { get; }

    /// <summary>The largest absolute value of a reward in the table or a terminal payoff.</summary>
    internal double LargestPayoff { get; }

    /// <summary>Whether gains and losses can cancel in a sum. A split model's rewards are not known beforehand.</summary>
    internal bool HasBothSigns => field || Split is not null;

    internal Period PeriodAt(int time) => Periods[IsInfinite ? 0 : time];

    internal TState StateAt(int time, int position) => StateIds[PeriodAt(time).States[position]];

    internal int ActionIdOf(int choice) => Split is null ? Table.Action[choice] : choice;

    internal TAction ActionOf(int choice) => ActionIds[ActionIdOf(choice)];

    internal bool IsAbsorbing(int time, int position) =>
        Split is null
            ? Table.IsAbsorbing(PeriodAt(time).Menus[position])
            : Split.WaitingRows[PeriodAt(time).States[position]] >= 0;

    internal int PositionOf(int time, TState state)
    {
        int position = PeriodAt(time).PositionOf(StateIds.IdOf(state));
        return position >= 0 ? position : throw NoSuchState(time, state);
    }

    internal int PositionOfSelf(int time, TState state) => PositionOf(Require.Between(time, 0, Horizon - 1), state);

    /// <summary>A self's moves, in the order of its actions. An absorbing state has one, which stays put.</summary>
    internal List<Move> Moves(int time, int position)
    {
        if (Split is null)
        {
            int menu = PeriodAt(time).Menus[position];
            var rows = new List<Move>(Table.MenuStart[menu + 1] - Table.MenuStart[menu]);
            for (int row = Table.MenuStart[menu]; row < Table.MenuStart[menu + 1]; row++)
                rows.Add(new(row, Table.Action[row], row));
            return rows;
        }

        int state = PeriodAt(time).States[position];
        if (IsAbsorbing(time, position))
            return [Split.Waiting(state)];
        var listed = Split.MenuOf(state);
        var moves = new List<Move>();
        for (int place = 0; place < listed.Actions.Length; place++)
        {
            if (Split.MoveOf(Table, time, state, listed.Actions[place], listed.Afters[place]) is { } move)
                moves.Add(move);
        }
        return moves;
    }

    /// <summary>The move behind a choice that is known to be on offer.</summary>
    internal Move MoveOf(int time, int position, int choice)
    {
        if (Split is null)
            return new(choice, Table.Action[choice], choice);
        int state = PeriodAt(time).States[position];
        if (choice == TransitionTable.NoAction)
            return Split.Waiting(state);
        return Split.MoveOf(Table, time, state, choice, Split.PostDecisionOf(StateIds[state], ActionIds[choice]))
            ?? throw NoSuchAction(time, position, ActionIds[choice]);
    }

    /// <summary>The move behind one of the user's actions, which may not be on offer.</summary>
    internal Move MoveFor(int time, int position, TAction action)
    {
        int id = ActionIds.IdOf(action);
        if (id >= 0 && Split is null)
        {
            int menu = PeriodAt(time).Menus[position];
            int first = Table.MenuStart[menu];
            int place = Table.Action.AsSpan(first..Table.MenuStart[menu + 1]).IndexOf(id);
            if (place >= 0)
                return new(first + place, id, first + place);
        }
        else if (id >= 0 && !IsAbsorbing(time, position) && Split!.MenuOf(PeriodAt(time).States[position]).Actions.Contains(id))
        {
            return MoveOf(time, position, id);
        }
        throw NoSuchAction(time, position, action);
    }

    private ModelException NoSuchState(int time, TState state) =>
        new($"The model has no state '{state}' at time {time}.{(HasDeadEnds ? " It keeps only those with a way through." : "")}");

    private ModelException NoSuchAction(int time, int position, TAction action)
    {
        const int MostListed = 12;
        TState state = StateAt(time, position);
        var offered = Actions(time, state);
        string list = offered.Count == 0 ? "It is absorbing" : $"It offers {string.Join(", ", offered.Take(MostListed))}";
        return new(
            $"At time {time}, state '{state}' has no action '{action}'. {list}{(offered.Count > MostListed ? ", …" : "")}."
        );
    }
}
