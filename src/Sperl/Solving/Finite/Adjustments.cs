namespace Sperl;

/// <summary>
/// The paper's adjustment functions: expectations after playing an action at a time and state, and the policy from then on.
/// Solvers need only their sums, so each is computed on request, by moving the distribution of the state forward.
/// </summary>
/// <remarks>For mean-variance, R and F are the raw reward and payoff, and the statistics are the payoff and its square.</remarks>
public sealed class Adjustments<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    private readonly FiniteMdp<TState, TAction> model;
    private readonly Preferences<TState, TAction> preferences;
    private readonly DecisionRule[] rules;

    internal Adjustments(FiniteMdp<TState, TAction> model, Preferences<TState, TAction> preferences, DecisionRule[] rules)
    {
        this.model = model;
        this.preferences = preferences;
        this.rules = rules;
    }

    /// <summary>r: the expected R of the step at <paramref name="rewardTime"/>, for a self no later than the action.</summary>
    public double Reward(int time, TState state, TAction action, Self<TState> self, int rewardTime)
    {
        Require.Between(self.Time, 0, time);
        Move opening = model.MoveFor(time, model.PositionOfSelf(time, state), action);
        double[] chances = Reach(time, state, opening, Require.Between(rewardTime, time, model.Horizon - 1));
        TransitionTable table = model.Table;
        double sum = 0;
        foreach (int position in Occupancy.Reached(chances).Where(position => !model.IsAbsorbing(rewardTime, position)))
        {
            TState reached = model.StateAt(rewardTime, position);
            foreach (Move move in rewardTime == time ? [opening] : rules[rewardTime].Moves(model, rewardTime, position))
            {
                for (int k = table.RowStart[move.Row]; k < table.RowStart[move.Row + 1]; k++)
                {
                    var step = new Step<TState, TAction>(
                        rewardTime,
                        reached,
                        model.ActionIds[move.Action],
                        table.RewardOf(move, k)
                    );
                    sum += chances[position] * move.Chance * table.Probability[k] * preferences.Reward(self, step);
                }
            }
        }
        return sum;
    }

    /// <summary>f: the expected F, for a self no later than the action.</summary>
    public double Terminal(int time, TState state, TAction action, Self<TState> self)
    {
        Require.Between(self.Time, 0, time);
        return Endings(time, state, action)
            .Sum(end => end.Chance * preferences.Terminal(self, end.State, model.Terminal(end.State)));
    }

    /// <summary>g: the expected statistics of the final state. It is empty for a criterion without G.</summary>
    public IReadOnlyList<double> Statistics(int time, TState state, TAction action)
    {
        double[]? means = null;
        foreach (var (final, chance) in Endings(time, state, action))
        {
            double[] statistics = preferences.Statistics(final, model.Terminal(final));
            means ??= new double[statistics.Length];
            Spans.AddScaled(means, chance, statistics, means);
        }
        return means ?? [];
    }

    private IEnumerable<(TState State, double Chance)> Endings(int time, TState state, TAction action)
    {
        Move opening = model.MoveFor(time, model.PositionOfSelf(time, state), action);
        double[] chances = Reach(time, state, opening, model.Horizon);
        return Occupancy.Reached(chances).Select(position => (model.StateAt(model.Horizon, position), chances[position]));
    }

    private double[] Reach(int from, TState state, Move opening, int until)
    {
        double[] chances = new double[model.Periods[from].States.Length];
        chances[model.PositionOf(from, state)] = 1;
        for (int time = from; time < until; time++)
        {
            chances = Occupancy.Advance(model, time, chances, position =>
                time == from ? [opening] : rules[time].Moves(model, time, position)
            );
        }
        return chances;
    }
}
