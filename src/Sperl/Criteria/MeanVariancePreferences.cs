namespace Sperl;

/// <summary>
/// Mean-variance and mean-deviation. The outlook is the mean and the variance of the total. They are mixed by the law of total
/// variance, because E[X²] − E[X]² loses the answer when payoffs are large.
/// </summary>
internal sealed class MeanVariancePreferences<TState, TAction>(RiskAversion<TState> gamma) : Preferences<TState, TAction>
{
    public override bool IsNonlinear => true;

    public override bool HasSpread => true;

    public override bool IsOfTotal => true;

    // A square root is infinitely steep at 0, so it magnifies a critic's errors in a small variance without bound.
    public override bool SuitsCritics => !gamma.IsOnDeviation;

    public override RiskAversion<TState> RiskAversion => gamma;

    public override bool IsSpread(int index) => index == 1;

    public override int Width(int time) => 2;

    public override void End(TState state, double payoff, Span<double> outlook)
    {
        outlook[0] = payoff;
        outlook[1] = 0;
    }

    public override void Prepend(int time, double reward, ReadOnlySpan<double> next, Span<double> outlook)
    {
        outlook[0] = reward + next[0];
        outlook[1] = next[1];
    }

    public override void Blend(Span<double> outlook, ReadOnlySpan<double> other, double chance)
    {
        double gap = other[0] - outlook[0];
        base.Blend(outlook, other, chance);
        outlook[1] += chance * (1 - chance) * gap * gap;
    }

    public override void Centre(Span<double> sample, ReadOnlySpan<double> average) =>
        sample[1] += (sample[0] - average[0]) * (sample[0] - average[0]);

    // γ is not evaluated for a riskless outlook, so it may be undefined in such states, as γ / wealth is after ruin.
    public override double Score(Self<TState> self, ReadOnlySpan<double> outlook) =>
        outlook[1] == 0 ? outlook[0] : outlook[0] - gamma.Penalty(gamma.Of(self), outlook[1]);

    // In the paper's form, which has no running rewards, G is −γ/2 · (E[payoff²] − E[payoff]²).
    public override double Reward(Self<TState> self, Step<TState, TAction> step) => step.Reward;

    public override double Terminal(Self<TState> self, TState state, double payoff) => payoff;

    public override double[] Statistics(TState state, double payoff) => [payoff, payoff * payoff];
}
