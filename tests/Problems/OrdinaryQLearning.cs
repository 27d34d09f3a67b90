namespace Sperl.Tests;

/// <summary>Textbook ε-greedy Q-learning over (time, state), which knows only one discount factor.</summary>
internal static class OrdinaryQLearning
{
    public static IPolicy<TState, TAction> Train<TState, TAction>(
        IDiscreteSimulator<TState, TAction> simulator,
        double discount,
        int episodes,
        int seed
    )
        where TState : notnull
    {
        var random = new Random(seed);
        var table = Enumerable.Range(0, simulator.Horizon + 1).Select(_ => new Dictionary<TState, Entry<TAction>>()).ToArray();
        Entry<TAction> At(int time, TState state)
        {
            if (table[time].TryGetValue(state, out var entry))
                return entry;
            TAction[] actions = time == simulator.Horizon ? [] : [.. simulator.Actions(time, state)];
            double end = actions.Length > 0 ? 0 : Math.Pow(discount, simulator.Horizon - time) * simulator.Terminal(state);
            return table[time][state] = new(actions, new double[actions.Length], new int[actions.Length], end);
        }

        for (int episode = 0; episode < episodes; episode++)
        {
            TState state = simulator.Reset(random);
            var here = At(0, state);
            for (int time = 0; here.Actions.Length > 0; time++)
            {
                int action = random.NextDouble() < 0.3 ? random.Next(here.Actions.Length) : here.Greedy();
                (state, double reward) = simulator.Step(time, state, here.Actions[action], random);
                var next = At(time + 1, state);
                double target = reward + discount * (next.Actions.Length == 0 ? next.End : next.Q[next.Greedy()]);
                here.Q[action] += (target - here.Q[action]) * 10 / (9 + ++here.Visits[action]);
                here = next;
            }
        }
        return Policy.From(simulator, (time, state) => At(time, state).Actions[At(time, state).Greedy()]);
    }

    private sealed record Entry<TAction>(TAction[] Actions, double[] Q, int[] Visits, double End)
    {
        public int Greedy()
        {
            int best = 0;
            for (int action = 1; action < Q.Length; action++)
                best = Q[action] > Q[best] ? action : best;
            return best;
        }
    }
}
