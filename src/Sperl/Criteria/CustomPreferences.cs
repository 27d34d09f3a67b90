namespace Sperl;

/// <summary>The user's own R, F and G. The outlook is the expected statistics, g; R and F are personal.</summary>
internal sealed class CustomPreferences<TState, TAction>(
    Func<Self<TState>, Step<TState, TAction>, double>? reward,
    Func<Self<TState>, TState, double, double>? terminal,
    Func<TState, double>[] statistics,
    Func<Self<TState>, ReadOnlySpan<double>, double>? nonlinear
) : Preferences<TState, TAction>
{
    public override bool IsPersonal => reward is not null || terminal is not null;

    public override bool IsNonlinear => nonlinear is not null;

    public override bool OutlookHoldsRewards => false;

    public override int Width(int time) => statistics.Length;

    public override void End(TState state, double payoff, Span<double> outlook)
    {
        for (int i = 0; i < statistics.Length; i++)
            outlook[i] = Statistic(i, state, payoff);
    }

    public override double Statistic(int index, TState state, double payoff) =>
        statistics[index](state) is var value && double.IsFinite(value) ? value : throw StatisticFault(index, value, state);

    public override void Prepend(int time, double reward, ReadOnlySpan<double> next, Span<double> outlook) =>
        next.CopyTo(outlook);

    public override double Score(Self<TState> self, ReadOnlySpan<double> outlook)
    {
        double value = nonlinear is null ? 0 : nonlinear(self, outlook);
        return double.IsFinite(value) ? value : throw Fault("G (nonlinear)", value, self, $"the means {Vec.Of(outlook)}");
    }

    public override double Reward(Self<TState> self, Step<TState, TAction> step)
    {
        double value = reward is null ? 0 : reward(self, step);
        return double.IsFinite(value) ? value : throw RewardFault(value, self, step);
    }

    public override double Terminal(Self<TState> self, TState state, double payoff)
    {
        double value = terminal is null ? 0 : terminal(self, state, payoff);
        return double.IsFinite(value) ? value : throw Fault("F (terminal)", value, self, $"the final state '{state}'");
    }

    public override double[] Statistics(TState state, double payoff)
    {
        double[] values = new double[statistics.Length];
        End(state, payoff, values);
        return values;
    }

    public override Preferences<TState, TAction> WithStatistics(Func<ReadOnlySpan<double>, double[]> corrected) =>
        nonlinear is null
            ? this
            : new CustomPreferences<TState, TAction>(reward, terminal, statistics, (self, means) =>
                nonlinear(self, corrected(means))
            );

    private static ModelException StatisticFault(int index, double value, TState state) =>
        new($"The criterion's statistic {index} returned {value} for the final state '{state}'.");

    private static ModelException RewardFault(double value, Self<TState> self, Step<TState, TAction> step) =>
        Fault("R (reward)", value, self, $"time {step.Time}, state '{step.State}', action '{step.Action}'");

    private static ModelException Fault(string part, double value, Self<TState> self, string subject) =>
        new($"The criterion's {part} returned {value} for {subject}, as seen from time {self.Time} in state '{self.State}'.");
}
