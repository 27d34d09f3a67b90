namespace Sperl;

/// <summary>
/// A guess at the logit equilibrium of one component, or a change in one: the log chances y, the long-run values W, and the
/// logarithm of a scale τ, which is σ at the end of the search.
/// The chances are unknowns of their own, because for a small scale they cannot be told from W to any precision.
/// </summary>
internal sealed record LogitPoint(double[] LogChances, double[] Values, double LogScale)
{
    public LogitPoint Plus(double length, LogitPoint change)
    {
        var sum = new LogitPoint(new double[LogChances.Length], new double[Values.Length], LogScale + length * change.LogScale);
        Spans.AddScaled(LogChances, length, change.LogChances, sum.LogChances);
        Spans.AddScaled(Values, length, change.Values, sum.Values);
        return sum;
    }
}
