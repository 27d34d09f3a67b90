using static System.FormattableString;

namespace Sperl;

/// <summary>The warnings of learning from a log. Each says what was seen, and then what helps.</summary>
internal static class LogMessages
{
    public const string Continued = "The whole log had been learned from, so going on had no effect. Log more episodes.";

    public static string TooFewEpisodes(bool hasLeastNumber) =>
        "The log is too small to value the policy on episodes that did not choose it. "
        + (hasLeastNumber ? "Log more episodes." : Invariant($"Log at least {Fold.FewestEpisodes} from time 0."));

    public const string Uncautious =
        "The checkpoint is of a method that has no caution and holds no episodes out, so the policy may be worse than the logger's. "
        + "Delete it to learn afresh.";

    public const string LoneStarts = "Few episodes share a start, so it understates the risk.";

    public static string Merged(double error) =>
        Invariant($"Neighbouring totals were merged to keep the lotteries short, which moved none by more than {error:G2}. ")
        + "Round the rewards to avoid that.";

    public static string LeftOut(int truncated) =>
        Invariant($"It leaves out {truncated:N0} episodes that break off, which may be the longer ones.");

    public static string Contradicted(double forecast, ValueEstimate heldOut) =>
        Invariant($"The learner expects {forecast:G4} of its policy, but episodes that it had not seen give {heldOut}. ")
        + "Its choices rest on wrong values. Log more episodes.";

    public static string CannotTell(double gain, double margin) =>
        "The log cannot tell the learned policy from one that is worse than the logger's: "
        + Invariant($"its gain lies between {gain - margin:G3} and {gain + margin:G3}. Log more episodes.");

    public static string Worse(double loss, double margin) =>
        Invariant($"The learned policy is worse than the logger's, by {loss - margin:G3} to {loss + margin:G3}. ")
        + "Check that the state holds all that the logger knew.";

    public static string Uncertain(double margin) =>
        Invariant($"The log cannot tell the learned policy from one that is worse by {margin:G3}. Log more episodes.");
}
