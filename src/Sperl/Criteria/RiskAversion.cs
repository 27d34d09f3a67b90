namespace Sperl;

/// <summary>The γ of mean-variance, or the k of mean-deviation: one number, or each self's own.</summary>
internal sealed class RiskAversion<TState>
{
    private readonly Func<Self<TState>, double>? ofSelf;

    public RiskAversion(double gamma) => Constant = gamma;

    public RiskAversion(Func<Self<TState>, double> gamma) => ofSelf = gamma;

    /// <summary>The coefficient, if all selves share it.</summary>
    public double? Constant { get; }

    /// <summary>Whether it multiplies the standard deviation, and not half the variance.</summary>
    public bool IsOnDeviation { get; init; }

    /// <summary>What a self with this coefficient takes from the mean.</summary>
    public double Penalty(double coefficient, double variance) =>
        IsOnDeviation ? coefficient * Math.Sqrt(Math.Max(variance, 0)) : coefficient / 2 * variance;

    public double Of(Self<TState> self)
    {
        double value = Constant ?? ofSelf!(self);
        return value >= 0 && double.IsFinite(value)
            ? value
            : throw new ModelException(
                $"The risk aversion at time {self.Time} in state '{self.State}' is {value}. It must be finite and not negative."
            );
    }
}
