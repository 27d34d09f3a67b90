namespace Sperl;

/// <summary>How much simulation goes into <see cref="Equilibrium.Estimate"/>.</summary>
public sealed record EstimateOptions
{
    /// <summary>How many selves are drawn from the policy's own paths.</summary>
    public int Selves
    {
        get;
        init => field = Require.AtLeast(value, 2, nameof(Selves));
    } = 100;

    /// <summary>How many futures are simulated for each action that a self tries.</summary>
    public int Rollouts
    {
        get;
        init => field = Require.AtLeast(value, 2, nameof(Rollouts));
    } = 500;

    /// <summary>The same seed gives the same estimate.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>Told the share of the selves that is done.</summary>
    public IProgress<double>? Progress { get; init; }
}

/// <summary>
/// A Monte Carlo estimate of the gains met on the way from the start, summed over time. They are gains of single steps, which can
/// be 0 under a poor policy: one that wanders for ever loses nothing by any one step. Read it beside the policy's value.
/// </summary>
/// <param name="ExpectedDeviationGain">The estimate. Near an equilibrium it may fall below 0.</param>
/// <param name="StandardError">Its standard error, over the selves that were drawn.</param>
public sealed record GainEstimate(double ExpectedDeviationGain, double StandardError)
{
    /// <summary>
    /// For a learner's result, the gain as a share of what is at stake. That is the size of the policy's value or, if it is less,
    /// the sum over time of how far the best and the worst action lie apart.
    /// </summary>
    public double? Share { get; init; }

    /// <summary>What could not be checked, or why the estimate may mislead. It is null if there is nothing to add.</summary>
    public string? Caveat { get; init; }

    /// <summary>The estimate, and what it does not show.</summary>
    public override string ToString() =>
        FormattableString.Invariant($"Deviation gain {ExpectedDeviationGain:G4} ± {StandardError:G2}. ")
        + "It counts single steps only, and can be small for a poor policy: look at the policy's value too."
        + (Caveat is null ? "" : $" {Caveat}");
}
