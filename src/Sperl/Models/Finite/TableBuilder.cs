using System.Runtime.InteropServices;

namespace Sperl;

/// <summary>Checks outcomes and appends them to a growing <see cref="TransitionTable"/>, row by row and menu by menu.</summary>
internal sealed class TableBuilder<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    private const double SumTolerance = 1e-5;

    private readonly List<int> menuStart = [0],
        rowStart = [0],
        rowAction = [],
        next = [];
    private readonly List<double> rowReward = [],
        grossReward = [],
        probability = [],
        pendingRewards = [];
    private List<double>? outcomeReward;
    private (int? Time, int State, int Action, int? Source) current;

    public Numbering<TState> States { get; } = new();

    public Numbering<TAction> Actions { get; } = new();

    public int MenuCount => menuStart.Count - 1;

    public bool MenuIsEmpty => rowAction.Count == menuStart[^1];

    public void Reserve(double outcomes)
    {
        // The lists, the finished arrays, and their copy in the layout of the vector kernels.
        MemoryBudget.Reserve(36 * outcomes, $"A model of {outcomes:N0} outcomes", "Use fewer states, actions or outcomes.");
        if (outcomes > Array.MaxLength / 2)
            throw new SperlException($"A model of {outcomes:N0} outcomes is beyond the limit of {Array.MaxLength / 2:N0}.");
        next.Capacity = probability.Capacity = (int)outcomes;
    }

    /// <summary>Starts a row. The time, null for "always", and the index of the user's row serve error messages only.</summary>
    public void BeginRow(int? time, int state, int action, int? source = null) => current = (time, state, action, source);

    public void AddOutcome(int nextState, double chance, double reward, int? source = null)
    {
        if (!(chance >= 0 && chance <= 1 + SumTolerance))
            throw Fault($"the probability of '{States[nextState]}' is {chance}, which is not between 0 and 1", source);
        if (!double.IsFinite(reward))
            throw Fault($"the reward is {reward}, which is not a finite number", source);
        if (chance == 0)
            return;
        if (next.Count == next.Capacity)
            Reserve(Math.Max(16, 2.0 * next.Count));
        next.Add(nextState);
        probability.Add(chance);
        pendingRewards.Add(reward);
    }

    public void EndRow()
    {
        var chances = CollectionsMarshal.AsSpan(probability)[rowStart[^1]..];
        var rewards = CollectionsMarshal.AsSpan(pendingRewards);
        double sum = 0,
            mean = 0,
            gross = 0;
        foreach (double chance in chances)
            sum += chance;
        // The margin admits 0.33333 three times, which misses by the tolerance exactly.
        if (Math.Abs(sum - 1) > SumTolerance + 1e-12)
            throw Fault($"the probabilities sum to {sum:G10}, not 1", current.Source);

        bool sure = true;
        for (int i = 0; i < chances.Length; i++)
        {
            chances[i] /= sum;
            mean += chances[i] * rewards[i];
            gross += chances[i] * Math.Abs(rewards[i]);
            sure &= rewards[i] == rewards[0];
        }
        if (!sure)
        {
            outcomeReward ??=
            [
                .. rowReward.SelectMany((reward, row) => Enumerable.Repeat(reward, rowStart[row + 1] - rowStart[row])),
            ];
        }

        outcomeReward?.AddRange(rewards);
        rowReward.Add(sure ? rewards[0] : mean);
        grossReward.Add(gross);
        rowAction.Add(current.Action);
        rowStart.Add(next.Count);
        pendingRewards.Clear();
    }

    public int EndMenu()
    {
        menuStart.Add(rowAction.Count);
        return MenuCount - 1;
    }

    public int AddAbsorbingMenu(int state)
    {
        BeginRow(null, state, TransitionTable.NoAction);
        AddOutcome(state, 1, 0);
        EndRow();
        return EndMenu();
    }

    /// <summary>Takes back the newest menu if an earlier one says the same, and returns whichever stands.</summary>
    public int ShareWith(int earlier)
    {
        int newest = MenuCount - 1;
        if (earlier < 0 || !AreAlike(earlier, newest))
            return newest;
        int rows = menuStart[newest],
            outcomes = rowStart[rows];
        CollectionsMarshal.SetCount(menuStart, newest + 1);
        CollectionsMarshal.SetCount(rowStart, rows + 1);
        CollectionsMarshal.SetCount(rowAction, rows);
        CollectionsMarshal.SetCount(rowReward, rows);
        CollectionsMarshal.SetCount(grossReward, rows);
        CollectionsMarshal.SetCount(next, outcomes);
        CollectionsMarshal.SetCount(probability, outcomes);
        outcomeReward?.RemoveRange(outcomes, outcomeReward.Count - outcomes);
        return earlier;
    }

    /// <summary>The states that these menus can lead to, in ascending order.</summary>
    public int[] Successors(int[] menus)
    {
        var reached = new HashSet<int>();
        foreach (int menu in menus)
        {
            foreach (int state in OutcomesOf(next, menu))
                reached.Add(state);
        }
        int[] states = [.. reached];
        Array.Sort(states);
        return states;
    }

    public TransitionTable Build()
    {
        double[] rewards = [.. rowReward];
        return new TransitionTable
        {
            MenuStart = [.. menuStart],
            RowStart = [.. rowStart],
            Action = [.. rowAction],
            Reward = rewards,
            GrossReward = outcomeReward is null ? rewards : [.. grossReward],
            Next = [.. next],
            Probability = [.. probability],
            OutcomeReward = outcomeReward?.ToArray(),
        };
    }

    public ModelException Fault(string problem, int? source = null)
    {
        string where = current.Time is { } time ? $"At time {time}, in" : "At every time, in";
        return new($"{where} state '{States[current.State]}', action '{Actions[current.Action]}': {problem}.") { Row = source };
    }

    private bool AreAlike(int one, int other)
    {
        int rows = menuStart[one + 1] - menuStart[one];
        if (rows != menuStart[other + 1] - menuStart[other])
            return false;
        for (int a = menuStart[one], b = menuStart[other]; a < menuStart[one + 1]; a++, b++)
        {
            if (
                rowAction[a] != rowAction[b]
                || rowReward[a] != rowReward[b]
                || rowStart[a + 1] - rowStart[a] != rowStart[b + 1] - rowStart[b]
            )
            {
                return false;
            }
        }
        return OutcomesOf(next, one).SequenceEqual(OutcomesOf(next, other))
            && OutcomesOf(probability, one).SequenceEqual(OutcomesOf(probability, other))
            && (outcomeReward is null || OutcomesOf(outcomeReward, one).SequenceEqual(OutcomesOf(outcomeReward, other)));
    }

    private Span<T> OutcomesOf<T>(List<T> column, int menu) =>
        CollectionsMarshal.AsSpan(column)[rowStart[menuStart[menu]]..rowStart[menuStart[menu + 1]]];
}
