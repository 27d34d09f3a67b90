namespace Sperl;

/// <summary>How an exact computation may use the machine.</summary>
public record SolveOptions
{
    internal static SolveOptions Default { get; } = new();

    /// <summary>The most threads to use; all cores by default. Small models use one anyway.</summary>
    public int MaxThreads
    {
        get;
        init => field = Require.AtLeast(value, 1, nameof(MaxThreads));
    } = Environment.ProcessorCount;

    /// <summary>
    /// The most outcomes that a state's lottery keeps, under a criterion of the whole lottery on a finite model. Beyond that,
    /// neighbouring totals are merged, and the solution gives the error and a warning.
    /// </summary>
    public int MaxOutcomes
    {
        get;
        init => field = Require.AtLeast(value, 2, nameof(MaxOutcomes));
    } = 4096;

    /// <summary>
    /// The most plans that are tried, by all selves together, where naive or precommitted selves must try every one. If there are
    /// more, solving is refused before any is tried.
    /// </summary>
    public long MaxPlans
    {
        get;
        init => field = Require.Holds(value, value >= 1, "be at least 1", nameof(MaxPlans));
    } = 1_000_000;

    /// <summary>Told the share of the current backward sweep that is done, after each period.</summary>
    public IProgress<double>? Progress { get; init; }
}

/// <summary>How backward policy iteration starts and improves on a finite model.</summary>
public sealed record SolveOptions<TState, TAction> : SolveOptions
    where TState : notnull
    where TAction : notnull
{
    /// <summary>The first incumbent, which is kept wherever nothing beats it. By default, each state's first action.</summary>
    public IPolicy<TState, TAction>? InitialPolicy { get; init; }

    /// <summary>Which of the actions that beat the incumbent replaces it.</summary>
    public Improvement Improvement { get; init; }

    /// <summary>
    /// Makes the sweep local: says whether a candidate (the second argument) is near enough to the incumbent (the first) to be
    /// tried. The result is then an equilibrium against such deviations only.
    /// </summary>
    public Func<TAction, TAction, bool>? Neighbourhood { get; init; }

    /// <summary>
    /// Shown the policy and its values after each sweep. Where sweeps give no such policy on the way, as for a self that is not
    /// sophisticated or under an infinite horizon, it is shown the solution once.
    /// </summary>
    public Action<Solution<TState, TAction>>? OnSweep { get; init; }

    /// <summary>
    /// Under an infinite horizon, asks for the limit of long finite horizons in place of a stationary equilibrium. Under present
    /// bias the two often differ. Where the limit does not exist, the policy changes with time, and a warning says so.
    /// </summary>
    public bool LimitOfFiniteHorizons { get; init; }

    /// <summary>
    /// How long the search for a mixed stationary equilibrium may take in one group of states that all lead to each other, before it
    /// gives up with a <see cref="SperlException"/>. It is 50 seconds by default.
    /// </summary>
    public TimeSpan MaxSearchTime
    {
        get;
        init =>
            field =
                value > TimeSpan.Zero
                    ? value
                    : throw new ArgumentOutOfRangeException(
                        nameof(MaxSearchTime),
                        $"MaxSearchTime must be above zero, but is {value}."
                    );
    } = SearchClock.DefaultLimit;
}

/// <summary>The rule by which a self replaces its incumbent action.</summary>
public enum Improvement
{
    /// <summary>The best action. Without a neighbourhood, one sweep reaches the equilibrium.</summary>
    Best,

    /// <summary>The first action that is strictly better. Sweeps repeat until nothing changes.</summary>
    FirstBetter,
}
