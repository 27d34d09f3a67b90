namespace Sperl;

/// <summary>
/// The streams of <see cref="SeededRandom"/> that one seed is divided into. Episode n draws its start and its shocks from stream
/// n. The numbers are part of every stored checkpoint's meaning, so they must not change.
/// </summary>
internal static class Streams
{
    /// <summary>The one generator from which a learner or an estimator makes its own choices, over all episodes.</summary>
    public const long Choices = -1;

    /// <summary>The first of the episodes that compare a policy with its earlier self. Training never gets this far.</summary>
    public const long FirstMonitorEpisode = 1L << 59;

    /// <summary>The first of the episodes that assess a learned policy.</summary>
    public const long FirstAssessmentEpisode = 1L << 60;

    /// <summary>The first of the episodes in which the selves of a learned policy try to do better.</summary>
    public const long FirstVerdictEpisode = 1L << 61;

    /// <summary>The first of the episodes that measure the error of a learned policy's continuous actions.</summary>
    public const long FirstActionCheckEpisode = 1L << 62;

    // One step of a round of deviations has room for 2²⁰ selves.
    private const int SelfBits = 20;

    /// <summary>The choices that are made in an episode, or in the batch that begins with it, apart from its shocks.</summary>
    public static long ChoicesIn(long episode) => ~episode;

    /// <summary>When and how an episode on an environment explores.</summary>
    public static long ExplorationIn(long episode) => long.MinValue + episode;

    /// <summary>The samples that a network learner draws in one iteration.</summary>
    public static long Iteration(int iteration) => long.MaxValue - iteration;

    /// <summary>The shocks that all of a self's deviations meet at one step. Steps are numbered over all rounds.</summary>
    public static long Deviation(long step, int self) => -((step + 1) << SelfBits) + self;

    /// <summary>The first of a self's two sets of rollouts in a gain estimate. Stream 0 plays the paths of the selves.</summary>
    public static long FirstRollout(int self, int rollouts) => 1 + 2L * self * rollouts;
}
