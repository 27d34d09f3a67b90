using static System.FormattableString;

namespace Sperl;

/// <summary>What the check of deviations made of a learned policy.</summary>
/// <param name="Gain">Null if no deviation could be tried.</param>
/// <param name="Unchecked">What could not be checked, or null.</param>
/// <param name="Steps">How many it took.</param>
internal sealed record Verdict(GainEstimate? Gain, string? Unchecked, long Steps)
{
    /// <summary>A gain matters from this share of what is at stake. By judgement.</summary>
    public const double Material = 0.01;

    // From this share on, a gain is reported even if it is only one standard error above 0. By judgement.
    private const double Large = 0.03;

    // Chance alone passes two standard errors in about one run of 40.
    private const double StandardErrors = 2;

    /// <summary>The time whose selves have most of the gain, if there is one.</summary>
    public int? MainTime { get; init; }

    /// <summary>Whether most of the gain comes from continuous actions far from the policy's.</summary>
    public bool IsFar { get; init; }

    /// <summary>Whether a G takes expectations whose level dwarfs all that the actions change.</summary>
    public bool HasHighLevel { get; init; }

    /// <summary>A cause that the deviations themselves point to, for a learner that fits functions, or null.</summary>
    public string? SeenCause =>
        HasHighLevel ? Messages.HighLevel
        : IsFar ? Messages.LocalPeak
        : null;

    /// <summary>Whether the gain is large enough to matter, and too large for chance.</summary>
    public bool IsClear => Gain is { Share: > Material } && Gain.ExpectedDeviationGain > StandardErrors * Gain.StandardError;

    /// <summary>Whether the gain is large, although it may be chance.</summary>
    public bool IsSuspect => Gain is { Share: > Large } && Gain.ExpectedDeviationGain > Gain.StandardError;

    /// <summary>The verdict and the size of the gain, for a warning.</summary>
    public string? Sentence
    {
        get
        {
            if (Gain is not { Share: { } share })
                return null;
            string opening =
                IsClear ? "The policy is not an equilibrium: by"
                : IsSuspect ? "The policy may not be an equilibrium: by"
                : "By";
            string when = IsClear && MainTime is { } time ? Invariant($", most of it at time {time}") : "";
            return Invariant(
                    $"{opening} deviating once, its selves gain {Gain.ExpectedDeviationGain:G3} ± {Gain.StandardError:G2}, "
                ) + $"which is {Messages.Percent(Math.Max(0, share))} of what is at stake{when}.";
        }
    }
}
