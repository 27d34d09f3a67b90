namespace Sperl;

/// <summary>Any discount function. The outlook from time t has one number for each self's time τ ≤ t.</summary>
internal class DiscountPreferences<TState, TAction>(Discount discount, int horizon) : Preferences<TState, TAction>
{
    private readonly double[] weights = [.. Enumerable.Range(0, horizon + 1).Select(discount.Weight)];

    public override double[] DiscountWeights => weights;

    public override (double Alpha, double Power)? PowerLaw => discount.PowerLaw;

    public override bool IsNonlinear => false;

    public override int Width(int time) => time + 1;

    public override void End(TState state, double payoff, Span<double> outlook)
    {
        for (int self = 0; self <= horizon; self++)
            outlook[self] = weights[horizon - self] * payoff;
    }

    public override void Prepend(int time, double reward, ReadOnlySpan<double> next, Span<double> outlook)
    {
        for (int self = 0; self <= time; self++)
            outlook[self] = weights[time - self] * reward + next[self];
    }

    public override double Score(Self<TState> self, ReadOnlySpan<double> outlook) => outlook[self.Time];

    public override double Reward(Self<TState> self, Step<TState, TAction> step) => weights[step.Time - self.Time] * step.Reward;

    public override double Terminal(Self<TState> self, TState state, double payoff) => weights[horizon - self.Time] * payoff;
}

/// <summary>Weights 1, βδ, βδ², …. The outlook is the reward now, and all later ones discounted by δ.</summary>
internal sealed class GeometricPreferences<TState, TAction>(Discount discount, int horizon, double beta, double delta)
    : DiscountPreferences<TState, TAction>(discount, horizon)
{
    public override (double Beta, double Delta)? Geometric => (beta, delta);

    public override int Width(int time) => 2;

    public override void End(TState state, double payoff, Span<double> outlook)
    {
        outlook[0] = payoff;
        outlook[1] = 0;
    }

    public override void Prepend(int time, double reward, ReadOnlySpan<double> next, Span<double> outlook)
    {
        outlook[1] = delta * (next[0] + next[1]);
        outlook[0] = reward;
    }

    public override double Score(Self<TState> self, ReadOnlySpan<double> outlook) => outlook[0] + beta * outlook[1];
}
