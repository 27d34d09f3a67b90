namespace Sperl;

/// <summary>Stops a search for states that is cancelled, does not end, or would not fit in memory.</summary>
internal sealed class SearchLimit(int maxStates, CancellationToken cancellation)
{
    private const string Remedy =
        "Round or bound the state, make sure that its type compares by value, as a record does, or shorten the horizon.";

    // By judgement: asking the runtime for its memory use is slow, and this many states add only a few megabytes.
    private const int CallsPerMemoryCheck = 1 << 14;

    private long calls;

    private readonly int maxStates = Require.AtLeast(maxStates, 1);

    /// <param name="states">How many have been found.</param>
    /// <param name="time">The period whose successors are being found, if the search goes by period.</param>
    public void Check(int states, int? time)
    {
        cancellation.ThrowIfCancellationRequested();
        if (states > maxStates)
        {
            string when = time is null ? "" : $" by time {time + 1}";
            throw new SperlException($"The model has more than {maxStates:N0} states{when}. {Remedy} Or raise maxStates.");
        }
        if (++calls % CallsPerMemoryCheck == 0)
            MemoryBudget.ReserveGrowth($"Exploring beyond {states:N0} states", Remedy);
    }
}
