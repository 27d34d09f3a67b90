using static System.FormattableString;

namespace Sperl;

/// <summary>The wording of the learners' warnings. Each says what was seen, and then its likely cause and what helps.</summary>
internal static class Messages
{
    public const string TooShort = "The policy has not settled: training was too short to tell how much it would still change.";

    public const string Growing =
        "Under the policy the states grow so fast that late periods were hardly seen. "
        + "Train for longer, or start from a stable policy.";

    public const string NoStepsToCheck = "Training was too short, or its budget too small, to try deviations.";

    public const string NotAsked = "CheckDeviations is off.";

    public const string BudgetTooSmall = "Training ended before it had settled: give it a larger budget, or none.";

    public const string Noisy =
        "Most likely its data are too few or too noisy to tell the actions apart. Give it a larger budget, or a longer log.";

    public const string LocalPeak =
        "The better actions lie far from its own, so it has most likely stopped at a local peak, or on flat ground. "
        + "Start from an InitialPolicy near them.";

    public const string HighLevel =
        "Most likely G needs differences that are tiny beside the level of its statistics, which a critic cannot resolve. "
        + "Use LearningAlgorithm.Shared, or measure the statistics from their usual level, as (x − 100)² in place of x².";

    public const string RestsOnQuantiles =
        "On an environment, choices under this criterion rest on a few learned quantiles, and could not be checked closely. "
        + "They may be several per cent off, and more if rare outcomes matter. A simulator does far better.";

    public const string PoorFit =
        "Most likely the networks cannot resolve these choices: the policy jumps, or the differences are small beside the "
        + "noise or the level of the values. Try a wider network, a larger budget, or payoffs measured from their usual level.";

    public const string PoorFeatures =
        "Most likely the approximators cannot express these choices. Use richer features, a larger budget, or LearningAlgorithm.Shared.";

    public const string FewOutcomes =
        "Most likely the table has seen too few outcomes of these choices, or the state leaves out something that matters. "
        + "Give it a larger budget, or fewer states.";

    public static string Percent(double share) => Invariant($"{100 * share:0.#} %");

    public static string StillChanging(string what, double change) =>
        $"The policy has not settled: its {what} still changed by {Percent(change)} over the last half of training.";

    public static string StillImproving(double loss) =>
        $"The policy has not settled: what its selves chose halfway through is now worse by {Percent(loss)} of its value.";

    public static string Untried(long actions) =>
        Invariant($"{actions:N0} actions of visited states were never tried. ")
        + "Train for longer or, if states rarely recur, use FittedQLearning.";

    public static string Undone(int times) =>
        $"Updates made the states explode {times} times, and were undone. Bound the actions, or start from a stable policy.";

    public static string JumpWithdrawn(string cause) =>
        "The policy gave up an action that paid, such as a bound, because the model failed while it was played. "
        + $"Mend the model, or narrow the bounds. {cause}";

    public static string Unreached(int lastTime) =>
        $"No episode went beyond time {lastTime}. "
        + "Later periods were learned on the assumption that the model behaves alike at every time.";

    public static string Contradicted(double expected, ValueEstimate played) =>
        Invariant($"The learner expects {expected:G4} of its policy, but fresh episodes give {played}.");

    public static string Unused(string option, string reason) => $"{option} had no effect: {reason}.";

    public static string StateChanged(string type) =>
        $"A state of type {type} changed after it was seen. If the part that changed matters, the table took different states "
        + "for one. Return a new state from each step, and never change it.";

    public static string CheckpointBehind(string path, string cause) =>
        $"The checkpoint '{path}' could not be written, so it does not hold the end of this run. Save the policy. {cause}";

    public static string CheckpointMissed(string path, int writes, string cause) =>
        Invariant($"The checkpoint '{path}' is current, but {writes:N0} of its earlier writes failed. {cause}");

    public static string ThinLog(double coverage) =>
        $"The log covers only {Percent(coverage)} of the learned policy's steps, so its value rests on little evidence.";
}
