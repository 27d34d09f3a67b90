namespace Sperl;

/// <summary>
/// Any function of the self and of the lottery of its total. No fixed set of numbers sums up such a future, so methods carry a
/// <see cref="Lottery"/> in the place of an outlook. The outlook here describes only a sure future: it is the total.
/// </summary>
internal sealed class LotteryPreferences<TState, TAction>(
    Func<Self<TState>, Lottery, double> score,
    MeanCvar? meanCvar = null,
    Func<Self<TState>, double>? reference = null
) : Preferences<TState, TAction>
{
    public override bool IsNonlinear => true;

    public override bool IsOfTotal => true;

    public override bool NeedsLottery => true;

    public override bool SuitsCritics => false;

    public override MeanCvar? MeanCvar => meanCvar;

    public override double? Reference(Self<TState> self) => reference?.Invoke(self);

    public override int Width(int time) => 1;

    public override void End(TState state, double payoff, Span<double> outlook) => outlook[0] = payoff;

    public override void Prepend(int time, double reward, ReadOnlySpan<double> next, Span<double> outlook) =>
        outlook[0] = Compounding.Add(reward, next[0]);

    public override void Blend(Span<double> outlook, ReadOnlySpan<double> other, double chance) =>
        throw new SperlException("This method keeps no lotteries, so it cannot take a criterion of the whole lottery.");

    public override double Score(Self<TState> self, ReadOnlySpan<double> outlook) => Score(self, new Lottery([(outlook[0], 1)]));

    public override double Score(Self<TState> self, Lottery lottery)
    {
        if (!double.IsFinite(lottery.Mean))
        {
            throw new ModelException(
                $"At time {self.Time}, a total of state '{self.State}' overflows. Measure the payoffs in a larger unit."
            );
        }
        double value = score(self, lottery);
        return double.IsFinite(value)
            ? value
            : throw new ModelException(
                $"The criterion returned {value} at time {self.Time} in state '{self.State}', for this lottery: {lottery}."
            );
    }

    // A score may be in any unit, so its size is taken from the scores of the sure totals. For an expected utility that is exact.
    public override double GrossScore(Self<TState> self, Lottery lottery) =>
        lottery.Expect(total => Math.Abs(score(self, Lottery.Sure(total))) is var size && double.IsFinite(size) ? size : 0);

    public override double Reward(Self<TState> self, Step<TState, TAction> step) => step.Reward;

    public override double Terminal(Self<TState> self, TState state, double payoff) => payoff;
}

/// <summary>(1 − weight) · mean + weight · CVaR at a level.</summary>
internal sealed record MeanCvar(double Weight, double Level)
{
    public double Score(Lottery lottery) => (1 - Weight) * lottery.Mean + Weight * lottery.Cvar(Level);
}
