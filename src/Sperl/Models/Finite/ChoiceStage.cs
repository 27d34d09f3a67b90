using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// The first half of a split model's step: from a state, by an action and its reward, to a post-decision state.
/// </summary>
internal sealed record ChoiceStage<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    public required TState[] States { get; init; }

    public required TAction[] Actions { get; init; }

    /// <summary>By state id. Null for an absorbing state, and for a menu that is not kept.</summary>
    public required SplitMenu?[] KeptMenus { get; init; }

    /// <summary>Lists a menu that is not kept, by calling the user's lambdas.</summary>
    public required Func<TState, SplitMenu> RelistMenu { get; init; }

    /// <summary>The id of the post-decision state that an action leads to.</summary>
    public required Func<TState, TAction, int> PostDecisionOf { get; init; }

    public required Func<int, TState, TAction, double> Reward { get; init; }

    /// <summary>The row in which each absorbing state stays put, by state id, or −1.</summary>
    public required int[] WaitingRows { get; init; }

    /// <summary>The state ids in an order that keeps those with one menu together.</summary>
    public required int[] StatesByMenu { get; init; }

    /// <summary>The number of post-decision states.</summary>
    public required int Afters { get; init; }

    /// <summary>
    /// For each time, the feasible post-decision states and their rows. The last entry serves for all later times.
    /// </summary>
    public required Period[] ChancePeriods { get; init; }

    /// <summary>The number of actions of all states together.</summary>
    public required long Size { get; init; }

    public Period ChanceAt(int time) => ChancePeriods[Math.Min(time, ChancePeriods.Length - 1)];

    public SplitMenu MenuOf(int state) => KeptMenus[state] ?? RelistMenu(States[state]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double RewardOf(int time, int state, int action) =>
        RequireValid(time, state, action, Reward(time, States[state], Actions[action]));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double RequireValid(int time, int state, int action, double reward) =>
        reward < double.PositiveInfinity ? reward : throw BadReward(time, state, action, reward);

    /// <summary>The row of a post-decision state, or −1 for a dead end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int RowOf(TransitionTable table, int time, int after)
    {
        Period chance = ChanceAt(time);
        int position = chance.PositionOf(after);
        return position < 0 ? -1 : table.MenuStart[chance.Menus[position]];
    }

    /// <summary>What an action of the state's menu does, or null if it is not on offer at this time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Move? MoveOf(TransitionTable table, int time, int state, int action, int after)
    {
        int row = RowOf(table, time, after);
        double reward = row < 0 ? double.NegativeInfinity : RewardOf(time, state, action);
        return double.IsFinite(reward) ? new Move(action, action, row, reward) : null;
    }

    /// <summary>The one move of an absorbing state, which stays put.</summary>
    public Move Waiting(int state) => new(TransitionTable.NoAction, TransitionTable.NoAction, WaitingRows[state]);

    public void RequireNoBetter(
        int time,
        int state,
        (int Action, double Reward) dearer,
        (int Action, double Reward) cheaper,
        double typicalReward
    ) =>
        DeclaredCost.RequireNoBetter(
            time,
            States[state],
            (Actions[dearer.Action], dearer.Reward),
            (Actions[cheaper.Action], cheaper.Reward),
            typicalReward
        );

    private ModelException BadReward(int time, int state, int action, double reward) =>
        new(
            $"At time {time}, in state '{States[state]}', action '{Actions[action]}': "
                + $"the reward is {reward}, which is neither a finite number nor −∞."
        );
}
