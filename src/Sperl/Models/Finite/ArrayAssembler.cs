namespace Sperl;

/// <summary>Turns dense arrays into a sparse model.</summary>
internal static class ArrayAssembler
{
    public static FiniteMdp<int, int> Build(
        int horizon,
        int start,
        Func<int, double[,,]> transitions,
        Func<int, double[,]> rewards,
        Func<int, double>? terminal
    )
    {
        var builder = new TableBuilder<int, int>();
        var offers = new (int[] States, int[] Menus)[horizon];
        (double[,,]? Chances, double[,]? Rewards) before = default;
        for (int time = 0; time < horizon; time++)
        {
            double[,,] chances = transitions(time) ?? throw new ArgumentNullException(nameof(transitions));
            double[,] payoffs = rewards(time) ?? throw new ArgumentNullException(nameof(rewards));
            int states = chances.GetLength(0);
            if (before.Chances?.GetLength(2) is { } reached && reached != states)
            {
                throw new ModelException(
                    $"The transitions at time {time - 1} lead to {reached} states, but time {time} has {states}."
                );
            }

            offers[time] =
                before == (chances, payoffs)
                    ? offers[time - 1]
                    : (
                        [.. Enumerable.Range(0, states)],
                        AddMenus(builder, time, chances, payoffs, time > 0 ? offers[time - 1].Menus : [])
                    );
            before = (chances, payoffs);
        }
        return new(builder, offers, Require.Between(start, 0, offers[0].States.Length - 1), terminal);
    }

    private static int[] AddMenus(TableBuilder<int, int> builder, int time, double[,,] chances, double[,] rewards, int[] earlier)
    {
        var (states, actions, successors) = (chances.GetLength(0), chances.GetLength(1), chances.GetLength(2));
        if (rewards.GetLength(0) != states || rewards.GetLength(1) != actions)
        {
            throw new ModelException(
                $"At time {time}, the rewards are {rewards.GetLength(0)} × {rewards.GetLength(1)}, "
                    + $"but the transitions have {states} states and {actions} actions."
            );
        }

        // Numbered in order, each state is its own id.
        for (int state = 0; state < Math.Max(states, successors); state++)
            builder.States.Add(state);
        int[] menus = new int[states];
        for (int state = 0; state < states; state++)
        {
            for (int action = 0; action < actions; action++)
            {
                if (double.IsNegativeInfinity(rewards[state, action]))
                    continue;
                builder.BeginRow(time, state, builder.Actions.Add(action));
                for (int next = 0; next < successors; next++)
                    builder.AddOutcome(next, chances[state, action, next], rewards[state, action]);
                builder.EndRow();
            }
            if (builder.MenuIsEmpty)
                throw new ModelException($"At time {time}, state '{state}' has no actions.");
            builder.EndMenu();
            menus[state] = builder.ShareWith(state < earlier.Length ? earlier[state] : -1);
        }
        return menus;
    }
}
