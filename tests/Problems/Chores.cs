namespace Sperl.Tests;

/// <summary>Seeded random models that never end. Many have no pure stationary equilibrium.</summary>
internal static class Chores
{
    public const int Kinds = 5;

    /// <summary>
    /// Kinds 0 to 2 are tasks that can be put off at a small cost: in a line that ends, in a ring, or in a random order.
    /// Kind 3 is any sparse model, and kind 4 a deterministic one with whole rewards, full of ties.
    /// </summary>
    public static FiniteMdp<int, int> Model(int kind, int states, int seed) =>
        FiniteMdp.FromRows(FiniteMdp.Infinite, 0, Rows(kind, states, new Random(seed)), absorbing: state => state == states);

    /// <summary>
    /// Saving under log utility and persistent income. A state is wealth × incomes + income, and an action is next wealth.
    /// </summary>
    public static FiniteMdp<int, int> Saving(int levels, int incomes)
    {
        int[] wealths = [.. Enumerable.Range(0, levels)];
        double step = 10.0 / levels;
        double Cash(int state) => 1.04 * step * (state / incomes) + 0.5 + (double)(state % incomes) / incomes;
        return FiniteMdp.Split(
            FiniteMdp.Infinite,
            start: 0,
            actions: _ => wealths,
            after: (state, wealth) => wealth * incomes + state % incomes,
            reward: (_, state, wealth) => Math.Log(Math.Max(0, Cash(state) - step * wealth)),
            chance: (int state) =>
                Enumerable
                    .Range(state - state % incomes, incomes)
                    .Select(next => new Outcome<int>(next, 0.2 / incomes + (next == state ? 0.8 : 0))),
            cost: (_, wealth) => wealth
        );
    }

    private static IEnumerable<Transition<int, int>> Rows(int kind, int states, Random random)
    {
        for (int state = 0; state < states; state++)
        {
            if (kind < 3)
            {
                double cost = 3 + 5 * random.NextDouble();
                double drift = kind == 2 ? 0.1 * random.NextDouble() : 0;
                int next = kind == 0 ? state + 1 : (state + 1) % states;
                yield return new(state, 0, kind == 2 ? random.Next(states) : next, 0.9, -cost);
                yield return new(state, 0, kind == 0 ? next : states, 0.1, -cost);
                double waiting = 0.5 + random.NextDouble();
                yield return new(state, 1, state, 1 - drift, -waiting);
                yield return new(state, 1, random.Next(states), drift, -waiting);
                continue;
            }
            for (int action = random.Next(2, 5) - 1; action >= 0; action--)
            {
                double reward = kind == 3 ? 10 * random.NextDouble() - 5 : random.Next(-3, 4);
                double chance = kind == 3 ? random.NextDouble() : 1;
                yield return new(state, action, random.Next(3) == 0 ? state : random.Next(states), chance, reward);
                yield return new(state, action, random.Next(states), 1 - chance, reward);
            }
        }
    }
}
