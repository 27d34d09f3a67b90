namespace Sperl;

/// <summary>
/// Watches one period's actor. Its rate follows Kesten's rule: it falls only when the steps turn around, so that the actor
/// travels at full speed while it is far off, and averages noise once it is there.
/// </summary>
internal sealed class KestenRate
{
    // All by trial. After n turns the rate is RateScale / (n + RateDelay).
    private const double RateScale = 0.7;
    private const double RateDelay = 1.4;

    // The trend is an exponential moving average of the steps, with these weights.
    private const double TrendWeight = 0.8;
    private const double StepWeight = 0.2;

    // An actor has settled when its trend moves it by less than this share of the radius in an iteration.
    private const double SettledMove = 0.02;

    // So many full steps in a row, toward no bound, count as divergence.
    private const int RunawayIterations = 60;

    private double[] latest = [];
    private double[] trend = [];
    private int turns;
    private int escaping;

    /// <summary>What stands in for the paper's actor rate. It starts at a half.</summary>
    public double Rate => RateScale / (turns + RateDelay);

    public bool HasSettled => trend.All(drift => Math.Abs(drift) * Rate < SettledMove);

    public bool IsRunningAway => escaping >= RunawayIterations;

    /// <param name="drift">The average step of each component, as a share of the radius.</param>
    /// <param name="isEscaping">Whether most steps were of full length, and toward no bound.</param>
    public void Record(double[] drift, bool isEscaping)
    {
        double agreement = latest.Zip(drift, (before, now) => before * now).Sum();
        if (agreement < 0)
            turns++;
        trend = trend.Length == 0 ? drift : [.. trend.Zip(drift, (before, now) => TrendWeight * before + StepWeight * now)];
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
