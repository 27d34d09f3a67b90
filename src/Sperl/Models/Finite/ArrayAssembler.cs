using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Sperl;

/// <summary>Turns dense arrays into a sparse model.</summary>
internal sealed class ArrayAssembler(Outline<int> outline)
{
    private readonly TableBuilder<int, int> builder = new();

    public FiniteMdp<int, int> Build(Func<int, double[,,]> transitions, Func<int, double[,]> rewards, bool stationary)
    {
        outline.RequireStationaryIfInfinite(stationary);
        var menusByTime = new PeriodMenus[outline.Periods];

        // Copies, because the functions may refill and return one buffer.
        double[,,]? earlierChances = null;
        double[,]? earlierRewards = null;
        for (int time = 0; time < menusByTime.Length; time++)
        {
            outline.Cancellation.ThrowIfCancellationRequested();
            double[,,] chances = transitions(time) ?? throw new ArgumentNullException(nameof(transitions));
            double[,] payoffs = rewards(time) ?? throw new ArgumentNullException(nameof(rewards));
            int states = chances.GetLength(0);
            int reached = (outline.IsInfinite ? chances : earlierChances)?.GetLength(2) ?? states;
            if (reached != states)
            {
                int from = Math.Max(0, time - 1);
                throw new ModelException(
                    $"The transitions at time {from} lead to {reached} states, but time {from + 1} has {states}."
                );
            }

            if (time > 0 && (stationary || (AreAlike(chances, earlierChances!) && AreAlike(payoffs, earlierRewards!))))
            {
                menusByTime[time] = menusByTime[time - 1];
                continue;
            }
            int[] menus = AddMenus(time, chances, payoffs, time > 0 ? menusByTime[time - 1].Menus : []);
            menusByTime[time] = new([.. Enumerable.Range(0, states)], menus);
            earlierChances = stationary ? chances : (double[,,])chances.Clone();
            earlierRewards = stationary ? payoffs : (double[,])payoffs.Clone();
        }

        foreach (int start in outline.Starts.Keys)
            Require.Between(start, 0, menusByTime[0].States.Length - 1);
        return new ModelAssembler<int, int>(builder, outline).Build(menusByTime);
    }

    private static bool AreAlike(Array one, Array other) =>
        Enumerable.Range(0, one.Rank).All(axis => one.GetLength(axis) == other.GetLength(axis))
        && Bits(one).SequenceEqual(Bits(other));

    private static ReadOnlySpan<long> Bits(Array doubles) =>
        MemoryMarshal.CreateReadOnlySpan(
            ref Unsafe.As<byte, long>(ref MemoryMarshal.GetArrayDataReference(doubles)),
            doubles.Length
        );

    private int[] AddMenus(int time, double[,,] chances, double[,] rewards, int[] earlier)
    {
        int states = chances.GetLength(0);
        int actions = chances.GetLength(1);
        int successors = chances.GetLength(2);
        if (rewards.GetLength(0) != states || rewards.GetLength(1) != actions)
        {
            throw new ModelException(
                $"At time {time}, the rewards are {rewards.GetLength(0)} × {rewards.GetLength(1)}, "
                    + $"but the transitions have {states} states and {actions} actions."
            );
        }

        // States are added in order, so that the id of state i is i.
        for (int state = 0; state < Math.Max(states, successors); state++)
            builder.States.Add(state);
        int[] menus = new int[states];
        for (int state = 0; state < states; state++)
        {
            outline.Cancellation.ThrowIfCancellationRequested();
            for (int action = 0; action < actions; action++)
            {
                double reward = rewards[state, action];
                if (double.IsNegativeInfinity(reward))
                    continue;
                builder.BeginRow(time, state, builder.Actions.Add(action));
                for (int next = 0; next < successors; next++)
                {
                    if (chances[state, action, next] != 0)
                        builder.AddOutcome(next, chances[state, action, next], reward);
                }
                builder.EndRow();
            }
            builder.EndMenu();
            menus[state] = builder.Deduplicate(state < earlier.Length ? earlier[state] : -1);
        }
        return menus;
    }
}
