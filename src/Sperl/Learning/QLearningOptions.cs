using System.Text;

namespace Sperl;

/// <summary>The schedules of <see cref="QLearning"/>.</summary>
public sealed record QLearningOptions : LearningOptions
{
    // By trial. The chance of exploring falls by one over this many episodes, until it reaches its final value.
    private const double ExplorationEpisodes = 20_000;
    private const double FinalExploration = 0.5;

    /// <summary>The chance that an episode explores, given how many came before. By default it falls from 1 to a half.</summary>
    public Func<long, double>? Exploration { get; init; }

    /// <summary>
    /// In the paper's algorithm, the step size at an action's n-th visit, above 0 and at most 1. By default it is
    /// (h + 1) / (h + n), where h counts the later periods, up to 10. An action that has always led to the same outcome takes
    /// full steps.
    /// </summary>
    public Func<long, double>? StepSize { get; init; }

    internal double ExplorationAfter(long episodes) =>
        Exploration is { } schedule
            ? Require.Between(schedule(episodes), 0, 1, nameof(Exploration))
            : Math.Max(FinalExploration, 1 - episodes / ExplorationEpisodes);

    internal override string? PaperOption => StepSize is null ? null : nameof(StepSize);

    /// <inheritdoc/>
    protected override bool PrintMembers(StringBuilder builder) => base.PrintMembers(builder);

    private protected override IEnumerable<(string Name, object? Value)> Settings() =>
        [.. base.Settings(), (nameof(Exploration), Exploration), (nameof(StepSize), StepSize)];
}
