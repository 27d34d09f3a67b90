namespace Sperl;

/// <summary>A self that would rather not follow the policy, given that later selves do.</summary>
/// <param name="Time">When.</param>
/// <param name="State">Where.</param>
/// <param name="Prescribed">What the policy says.</param>
/// <param name="Preferred">What this self would do instead.</param>
/// <param name="Gain">What it would gain, by its own criterion.</param>
public sealed record Deviation<TState, TAction>(int Time, TState State, TAction Prescribed, TAction Preferred, double Gain);

/// <summary>
/// How far a policy is from an equilibrium. A gain within rounding error counts as none. On a grid, only selves next to the paths
/// from the start count, and only if they would move their action by more than the tolerance.
/// </summary>
public sealed class EquilibriumCheck<TState, TAction>
{
    // Enough deviations to show a pattern, without a record for each of millions of selves.
    private const int Listed = 1000;

    /// <param name="gains">By time and place. A period without any may be empty.</param>
    /// <param name="expectedGain">Their sum along the policy's paths.</param>
    /// <param name="describe">The deviation at a time and place.</param>
    internal EquilibriumCheck(double[][] gains, double expectedGain, Func<int, int, Deviation<TState, TAction>> describe)
    {
        var largest = gains
            .SelectMany(
                (period, time) =>
                    period
                        .Select((gain, place) => (Time: time, Place: place, Gain: gain))
                        .Where(self => self.Gain > 0)
                        .OrderByDescending(self => self.Gain)
                        .Take(Listed)
            )
            .OrderByDescending(self => self.Gain)
            .Take(Listed);
        Deviations = [.. largest.Select(self => describe(self.Time, self.Place))];
        DeviationCount = gains.Sum(period => period.LongCount(gain => gain > 0));
        ExpectedDeviationGain = expectedGain;
    }

    /// <summary>Whether no self gains by deviating.</summary>
    public bool IsEquilibrium => DeviationCount == 0;

    /// <summary>The largest gain. On a finite model it is over all states, whether or not the policy leads there.</summary>
    public double LargestDeviationGain => Deviations.Count == 0 ? 0 : Deviations[0].Gain;

    /// <summary>The gains met on the way from the start, summed over time, in expectation.</summary>
    public double ExpectedDeviationGain { get; }

    /// <summary>How many selves would deviate.</summary>
    public long DeviationCount { get; }

    /// <summary>Who would deviate to what, largest gain first: all of them, or the first thousand.</summary>
    public IReadOnlyList<Deviation<TState, TAction>> Deviations { get; }

    /// <summary>What to say when nobody deviates.</summary>
    internal string Verdict { get; init; } = "An equilibrium: no self gains by deviating.";

    /// <summary>The limits of the check, to follow either verdict.</summary>
    internal string Remarks { get; init; } = "";

    /// <summary>The verdict, in one line.</summary>
    public override string ToString() =>
        IsEquilibrium
            ? Verdict + Remarks
            : $"Not an equilibrium: {DeviationCount:N0} would deviate. The largest gain is {LargestDeviationGain:G6}, "
                + $"and the expected gain {ExpectedDeviationGain:G6}.{Remarks}";
}
