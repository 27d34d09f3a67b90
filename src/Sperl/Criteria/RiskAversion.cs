namespace Sperl;

/// <summary>The γ of mean-variance: one number, or each self's own.</summary>
internal sealed class RiskAversion<TState>
{
    private readonly Func<Self<TState>, double>? ofSelf;

    public RiskAversion(double gamma) => Constant = gamma;

    public RiskAversion(Func<Self<TState>, double> gamma) => ofSelf = gamma;

    /// <summary>γ, if all selves share it.</summary>
    public double? Constant { get; }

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
