namespace Sperl;

/// <summary>
/// Watches one period's actor. Its rate follows Kesten's rule: it falls only when the steps turn around, so that the actor
/// travels at full speed while it is far off, and averages noise once it is there.
/// </summary>
internal sealed class KestenRate
{
    private const int RunawayIterations = 60;

    private double[] latest = [];
    private double[] trend = [];
    private int turns;
    private int escaping;

    /// <summary>What stands in for the paper's actor rate. It starts at a half.</summary>
    public double Rate => 0.7 / (turns + 1.4);

    public bool HasSettled => trend.All(drift => Math.Abs(drift) * Rate < 0.02);

    public bool IsRunningAway => escaping >= RunawayIterations;

    /// <param name="drift">The average step of each component, as a share of the radius.</param>
    /// <param name="isEscaping">Whether most steps were of full length, and toward no bound.</param>
    public void Record(double[] drift, bool isEscaping)
    {
        double agreement = latest.Zip(drift, (before, now) => before * now).Sum();
        if (agreement < 0)
            turns++;
        trend = trend.Length == 0 ? drift : [.. trend.Zip(drift, (before, now) => 0.8 * before + 0.2 * now)];
        latest = drift;
        escaping = isEscaping ? escaping + 1 : 0;
    }

    public void Serialise(Archive archive)
    {
        latest = archive.Array(latest);
        trend = archive.Array(trend);
        archive.Serialise(ref turns);
        archive.Serialise(ref escaping);
    }
}
