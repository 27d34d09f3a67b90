namespace Sperl;

/// <summary>What the sweeps of one run leave behind.</summary>
/// <param name="Policy">What really happens.</param>
/// <param name="Values">What that is worth to each self.</param>
/// <param name="PerceivedValues">What each self expects to get.</param>
/// <param name="Plan">The policy that the self at a time and site expects.</param>
/// <param name="IsConsistent">Whether the selves that others reckon with all agree.</param>
internal sealed record GridAnswer(
    PolicyTable Policy,
    ValueTable Values,
    ValueTable PerceivedValues,
    Func<int, GridSite, PolicyTable> Plan,
    bool IsConsistent
)
{
    public double StartValue => Mean(Values);

    public double PerceivedStartValue => Mean(PerceivedValues);

    private double Mean(ValueTable values) => Policy.Model.Starts.Sum(start => start.Probability * values.At(0, start.Value));
}
