using System.Runtime.InteropServices;

namespace Sperl;

/// <summary>Checks outcomes and appends them to a growing <see cref="TransitionTable"/>, row by row and menu by menu.</summary>
/// <param name="describe">Names a state and action, given their ids, in error messages.</param>
internal sealed class TableBuilder<TState, TAction>(Func<int, int, string>? describe = null)
    where TState : notnull
    where TAction : notnull
{
    // Stops a lambda whose sequence of outcomes never ends. No real row is this long.
    private const int MostOutcomesInARow = 1 << 24;

    // A state and a probability take 12 bytes, in the lists, in the finished arrays, and in the copy of a vector kernel.
    private const int BytesPerOutcome = 3 * 12;

    private readonly List<int> menuStart = [0];
    private readonly List<int> rowStart = [0];
    private readonly List<int> rowAction = [];
    private readonly List<double> rowReward = [];
    private readonly List<double> grossReward = [];
    private readonly List<int> next = [];
    private readonly List<double> probability = [];
    private readonly List<double> pendingRewards = [];
    private readonly List<Outcome<TState>> pendingOutcomes = [];
    private List<double>? outcomeReward;
    private (int? Time, int State, int Action, int? Source) current;
    private bool forbidden;

    public Numbering<TState> States { get; } = new();

    public Numbering<TAction> Actions { get; } = new();

    /// <summary>Whether rewards of −∞ have left some state without an action.</summary>
    public bool HasEmptyMenu { get; private set; }

    public void Reserve(double outcomes)
    {
        MemoryBudget.Reserve(
            BytesPerOutcome * outcomes,
            $"A model of {outcomes:N0} outcomes",
            "Use fewer states, actions or outcomes."
        );
        if (outcomes > Array.MaxLength / 2)
            throw new SperlException($"A model of {outcomes:N0} outcomes is beyond the limit of {Array.MaxLength / 2:N0}.");
        next.Capacity = (int)outcomes;
        probability.Capacity = (int)outcomes;
    }

    /// <summary>Starts a row. The time, null for "always", and the index of the user's row serve error messages only.</summary>
    public void BeginRow(int? time, int state, int action, int? source = null)
    {
        current = (time, state, action, source);
        forbidden = false;
    }

    public void AddOutcome(int nextState, double chance, double reward, int? source = null)
    {
        if (!Probabilities.IsValid(chance))
            throw Fault($"the probability of '{States[nextState]}' is {chance}, which is not between 0 and 1", source);
        if (double.IsNaN(reward) || double.IsPositiveInfinity(reward))
            throw Fault($"the reward is {reward}, which is neither a finite number nor −∞", source);
        if (chance <= 0)
            return;
        forbidden |= double.IsNegativeInfinity(reward);
        if (next.Count == next.Capacity)
            Reserve(Math.Max(16, 2.0 * next.Count));
        next.Add(nextState);
        probability.Add(chance);
        pendingRewards.Add(reward);
    }

    /// <summary>
    /// Adds what a lambda returned, and ends the row. Where a forbidden action would lead is not even looked at.
    /// </summary>
    public void EndRow(IEnumerable<Outcome<TState>>? outcomes)
    {
        pendingOutcomes.Clear();
        foreach (var outcome in outcomes ?? [])
        {
            if (outcome.Probability > 0 && double.IsNegativeInfinity(outcome.Reward))
                return;
            pendingOutcomes.Add(outcome);
            if (pendingOutcomes.Count > MostOutcomesInARow)
                throw Fault("the outcomes do not end");
        }
        foreach (var (state, chance, reward) in pendingOutcomes)
            AddOutcome(States.Add(state ?? throw Fault("a next state is null")), chance, reward);
        EndRow();
    }

    /// <summary>Ends the row, or removes it if it may bring a reward of −∞.</summary>
    public void EndRow()
    {
        if (forbidden)
        {
            CollectionsMarshal.SetCount(next, rowStart[^1]);
            CollectionsMarshal.SetCount(probability, rowStart[^1]);
        }
        else
        {
            CloseRow(probability.AsSpan()[rowStart[^1]..], pendingRewards.AsSpan());
        }
        pendingRewards.Clear();
    }

    public int EndMenu()
    {
        HasEmptyMenu |= rowAction.Count == menuStart[^1];
        menuStart.Add(rowAction.Count);
        return menuStart.Count - 2;
    }

    public int AddAbsorbingMenu(int state)
    {
        BeginRow(null, state, TransitionTable.NoAction);
        AddOutcome(state, 1, 0);
        EndRow();
        return EndMenu();
    }

    public bool IsEmpty(int menu) => menuStart[menu] == menuStart[menu + 1];

    /// <summary>The states that a menu can lead to, some perhaps more than once.</summary>
    public ReadOnlySpan<int> NextStates(int menu) => OutcomesOf(next, menu);

    /// <summary>Adds a copy of a menu, without the rows that can lead to any of these states.</summary>
    public int AddMenuAvoiding(int menu, HashSet<int> states)
    {
        for (int row = menuStart[menu]; row < menuStart[menu + 1]; row++)
        {
            BeginRow(null, 0, rowAction[row]);
            for (int k = rowStart[row]; k < rowStart[row + 1]; k++)
            {
                double reward = outcomeReward?[k] ?? rowReward[row];
                AddOutcome(next[k], probability[k], states.Contains(next[k]) ? double.NegativeInfinity : reward);
            }
            EndRow();
        }
        return EndMenu();
    }

    /// <summary>Removes the newest menu if it equals the earlier one, and returns the one to use.</summary>
    public int Deduplicate(int earlier)
    {
        int newest = menuStart.Count - 2;
        if (earlier < 0 || !AreAlike(earlier, newest))
            return newest;
        int rows = menuStart[newest];
        int outcomes = rowStart[rows];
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
            if (reached.Count == States.Count)
                break;
            foreach (int state in NextStates(menu))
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
        string when = current.Time is { } time ? $"At time {time}" : "At every time";
        string where = describe?.Invoke(current.State, current.Action)
            ?? $"in state '{States[current.State]}', action '{Actions[current.Action]}'";
        return new($"{when}, {where}: {problem}.") { Row = source };
    }

    private void CloseRow(Span<double> chances, ReadOnlySpan<double> rewards)
    {
        double sum = 0;
        foreach (double chance in chances)
            sum += chance;
        if (!Probabilities.IsOne(sum))
            throw Fault($"the probabilities sum to {sum:G10}, not 1", current.Source);

        double mean = 0;
        double gross = 0;
        bool sure = true;
        for (int i = 0; i < chances.Length; i++)
        {
            chances[i] /= sum;
            mean += chances[i] * rewards[i];
            gross += chances[i] * Math.Abs(rewards[i]);
            sure &= rewards[i] == rewards[0];
        }
        if (!sure)
            outcomeReward ??= [.. rowReward.SelectMany(RewardForEachOutcome)];

        outcomeReward?.AddRange(rewards);
        rowReward.Add(sure ? rewards[0] : mean);
        grossReward.Add(sure ? rewards[0] : gross);
        rowAction.Add(current.Action);
        rowStart.Add(next.Count);
    }

    private IEnumerable<double> RewardForEachOutcome(double reward, int row) =>
        Enumerable.Repeat(reward, rowStart[row + 1] - rowStart[row]);

    private bool AreAlike(int one, int other)
    {
        int rows = menuStart[one + 1] - menuStart[one];
        if (rows != menuStart[other + 1] - menuStart[other])
            return false;
        for (int i = 0; i < rows; i++)
        {
            int a = menuStart[one] + i;
            int b = menuStart[other] + i;
            bool sameLength = rowStart[a + 1] - rowStart[a] == rowStart[b + 1] - rowStart[b];
            if (rowAction[a] != rowAction[b] || rowReward[a] != rowReward[b] || !sameLength)
                return false;
        }
        return OutcomesOf(next, one).SequenceEqual(OutcomesOf(next, other))
            && OutcomesOf(probability, one).SequenceEqual(OutcomesOf(probability, other))
            && (outcomeReward is null || OutcomesOf(outcomeReward, one).SequenceEqual(OutcomesOf(outcomeReward, other)));
    }

    private Span<T> OutcomesOf<T>(List<T> column, int menu) =>
        column.AsSpan()[rowStart[menuStart[menu]]..rowStart[menuStart[menu + 1]]];
}
