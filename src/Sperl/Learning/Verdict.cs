using static System.FormattableString;

namespace Sperl;

/// <summary>What the checks of deviations and of actions made of a learned policy.</summary>
/// <param name="Gain">Null if no deviation could be tried.</param>
/// <param name="Unchecked">What could not be checked, or null.</param>
/// <param name="Steps">How many they took.</param>
internal sealed record Verdict(GainEstimate? Gain, string? Unchecked, long Steps)
{
    // A policy is right if it is off by less than the first share, and wrong if by more than the second. By judgement.
    private const double Material = 0.01;
    private const double Large = 0.03;

    // Chance alone passes two standard errors in about one run of 40. The error of actions has heavier tails.
    private const double StandardErrors = 2;
    private const double StandardErrorsOfActions = 3;

    /// <summary>For finite actions, the largest share of the stake that the gain may have, if every self could be checked.</summary>
    public double? Ceiling { get; init; }

    /// <summary>For continuous actions, their error, if it could be measured.</summary>
    public ActionError? Actions { get; init; }

    /// <summary>The time whose selves have most of the gain, if there is one.</summary>
    public int? MainTime { get; init; }

    /// <summary>Whether most of the gain comes from continuous actions far from the policy's.</summary>
    public bool IsFar { get; init; }

    /// <summary>Whether a G takes expectations whose level dwarfs all that the actions change.</summary>
    public bool HasHighLevel { get; init; }

    /// <summary>What <see cref="GainEstimate.Share"/> is a share of, or 0.</summary>
    public double Stake { get; init; }

    /// <summary>Whether the policy is off by enough to matter, and by too much for chance.</summary>
    public bool IsClear => IsGainClear || AreActionsOff;

    /// <summary>Whether the policy is clearly off, or likely so.</summary>
    public bool IsAdverse => IsClear || IsGainLikely;

    /// <summary>Whether it rules out a large error, so that a learner's own doubts need no warning.</summary>
    public bool Vouches => !IsAdverse && Unchecked is null && MostError < Large;

    /// <summary>Whether the gain seems to matter, but may be chance.</summary>
    public bool IsUnsure => Gain?.Share > Material && !IsGainClear;

    /// <summary>Whether a large gain has been neither shown nor ruled out.</summary>
    public bool IsLoose => Ceiling > Large && !IsGainClear;

    /// <summary>The verdict and its size, for a warning.</summary>
    public string? Sentence
    {
        get
        {
            if (Gain is not { Share: { } share })
                return null;
            string opening =
                IsClear ? "The policy is not an equilibrium: "
                : IsAdverse ? "The policy may not be an equilibrium: "
                : "The final check finds that, ";
            string actions = AreActionsOff
                ? $"its actions are about {Messages.Percent(Actions!.Value.Size)} from its selves' best responses, and "
                : "";
            string when = IsGainClear && MainTime is { } time ? Invariant($", most of it at time {time}") : "";
            string most =
                !IsClear && MostError is { } error and >= Large
                    ? $" It may be off by as much as {Messages.Percent(error)}{(Actions is null ? "" : " of its actions")}."
                    : "";
            return Invariant($"{opening}{actions}by deviating once, its selves gain ")
                + Invariant($"{Gain.ExpectedDeviationGain:G3} ± {Gain.StandardError:G2}, ")
                + $"which is {Messages.Percent(Math.Max(0, share))} of what is at stake{when}.{most}";
        }
    }

    private double? MostError => Actions?.Plus(StandardErrors) ?? Ceiling;

    private bool IsGainClear => IsGainOver(StandardErrors);

    private bool IsGainLikely => IsGainOver(standardErrors: 1);

    private bool AreActionsOff =>
        Actions is { Size: > (Material + Large) / 2 } error && error.Plus(-StandardErrorsOfActions) > Material;

    /// <summary>A cause that the deviations themselves point to, for a learner that fits functions, or null.</summary>
    public string? CauseFor(LearningAlgorithm algorithm) =>
        HasHighLevel && algorithm == LearningAlgorithm.Paper ? Messages.HighLevel
        : IsFar && IsGainLikely ? Messages.LocalPeak
        : null;

    /// <summary>The upper end of the usual interval for a mean.</summary>
    public static double AtMost(double mean, double standardError) => mean + StandardErrors * standardError;

    private bool IsGainOver(double standardErrors) =>
        Gain is { Share: > Material } && Gain.ExpectedDeviationGain > standardErrors * Gain.StandardError;
}
