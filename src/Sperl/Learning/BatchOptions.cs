using System.Text;

namespace Sperl;

/// <summary>How the learners that fit functions gather their episodes.</summary>
public record BatchOptions : LearningOptions
{
    private const int UsualCapacity = 100_000;

    // Setting an option to this instance, as copying an unset one does, leaves it unset.
    private protected static readonly IApproximator UsualNetwork = Approximator.Network();

    /// <summary>
    /// Fresh episodes in each iteration. Unless it is set, it reads as the paper's. Shared learners size their own batches, up to
    /// this if it is set.
    /// </summary>
    public int BatchSize
    {
        get => ChosenBatchSize ?? UsualBatchSize;
        init => ChosenBatchSize = Require.AtLeast(value, 1, nameof(BatchSize));
    }

    /// <summary><see cref="BatchSize"/> if it was set, and null if the learner decides.</summary>
    public int? ChosenBatchSize { get; private init; }

    /// <summary>The paper's κ: earlier episodes drawn again, without replacement, for each fresh one.</summary>
    public double Replay
    {
        get;
        init => field = Require.Between(value, 0, 1000, nameof(Replay));
    }

    /// <summary>How many of the latest episodes the paper's algorithm keeps for replay.</summary>
    public int ReplayCapacity
    {
        get => ChosenCapacity ?? UsualCapacity;
        init => ChosenCapacity = Require.AtLeast(value, 1, nameof(ReplayCapacity));
    }

    /// <summary>
    /// The paper's algorithm plays episodes in groups of five, with common random numbers and evenly spread exploration, so that
    /// the difference between two actions is not drowned by that between two lives. A batch is rounded up to whole groups.
    /// </summary>
    public bool SharedLuck { get; init; } = true;

    private protected int UsualBatchSize { get; init; } = 1000;

    internal override string? PaperOption =>
        Replay > 0 ? nameof(Replay)
        : !SharedLuck ? nameof(SharedLuck)
        : null;

    private int? ChosenCapacity { get; init; }

    internal override IEnumerable<string> Unused(LearningData data, LearningAlgorithm algorithm)
    {
        foreach (string warning in base.Unused(data, algorithm))
            yield return warning;
        if (ChosenBatchSize is not null && data == LearningData.Log)
            yield return Messages.Unused(nameof(BatchSize), "no fresh episodes are played on a log");
        if (ReplayCapacity != UsualCapacity && Replay == 0)
            yield return Messages.Unused(nameof(ReplayCapacity), "it is for the paper's algorithm with Replay above 0");
    }

    /// <inheritdoc/>
    protected override bool PrintMembers(StringBuilder builder) => base.PrintMembers(builder);

    private protected static IApproximator? Chosen(IApproximator value, string name) =>
        ReferenceEquals(value, UsualNetwork) ? null : value ?? throw new ArgumentNullException(name);

    private protected static IEnumerable<string> UnusedByOwnAgent(
        LearningData data,
        params (string Name, object? Value)[] options
    ) =>
        options
            .Where(option => data == LearningData.OwnAgent && option.Value is not null)
            .Select(option => Messages.Unused(option.Name, "your own agent brings its own"));

    private protected override IEnumerable<(string Name, object? Value)> Settings() =>
        [
            .. base.Settings(),
            (nameof(BatchSize), ChosenBatchSize),
            (nameof(Replay), Replay > 0 ? Replay : null),
            (nameof(ReplayCapacity), ChosenCapacity),
            (nameof(SharedLuck), SharedLuck ? null : false),
        ];
}
