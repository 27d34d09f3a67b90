using System.Diagnostics;

namespace Sperl;

/// <summary>Times the search among one group of states. It reports the share of the time that is spent, and ends the search.</summary>
/// <param name="states">The size of the group.</param>
/// <param name="limit">How long the search may take.</param>
/// <param name="report">Is told the share of that time that has passed.</param>
internal sealed class SearchClock(int states, TimeSpan limit, Action<double> report)
{
    /// <summary>It leaves time to build the model and to refuse within a minute.</summary>
    public static readonly TimeSpan DefaultLimit = TimeSpan.FromSeconds(50);

    private static readonly TimeSpan ReportInterval = TimeSpan.FromMilliseconds(100);

    private readonly long start = Stopwatch.GetTimestamp();
    private TimeSpan reported;

    /// <exception cref="SperlException">The time is up.</exception>
    public void Tick()
    {
        TimeSpan elapsed = Stopwatch.GetElapsedTime(start);
        if (elapsed >= limit)
            throw NotFound(FormattableString.Invariant($"found none in {limit.TotalSeconds:G3} s. Raise MaxSearchTime, or use"));
        if (elapsed - reported < ReportInterval)
            return;
        reported = elapsed;
        report(elapsed / limit);
    }

    /// <summary>For a search that has run out of paths before its time.</summary>
    public SperlException Lost() => NotFound("lost every path to one. Use");

    private SperlException NotFound(string outcome) =>
        new(
            $"A stationary equilibrium exists, but the search among {states:N0} states that all lead to each other {outcome} fewer "
                + "states or larger taste shocks. The limit of finite horizons is quick to find, but is often another equilibrium."
        );
}
