using System.Text;

namespace Sperl;

/// <summary>The functions and the exploration of <see cref="FittedQLearning"/>.</summary>
public sealed record FittedQOptions : BatchOptions
{
    private static readonly IApproximator PaperCritic = Approximator.Polynomial(4);

    /// <summary>
    /// One is fitted for each action. Unless it is set, the shared learner has networks, and the paper's quartics. There its
    /// input is the state, then, in the tables of lambdas R and F, the earlier self's state.
    /// </summary>
    public IApproximator Critic
    {
        get => ChosenCritic ?? (IsPaper ? PaperCritic : UsualNetwork);
        init => ChosenCritic = Chosen(value, nameof(Critic));
    }

    /// <summary>
    /// The chance of a random action, given the episodes so far. By default it falls from 1 to about 0.3. On a simulator, setting
    /// it chooses the paper's algorithm, as the shared one tries every action.
    /// </summary>
    public Func<long, double>? Exploration { get; init; }

    internal IApproximator? ChosenCritic { get; private init; }

    private protected override bool SuggestsPaper => ChosenCritic.IsPerPeriod() || Exploration is not null;

    private protected override bool HasOwnApproximator => !ChosenCritic.IsBuiltIn();

    private (string Name, object? Value)[] Own =>
        [(nameof(Critic), ChosenCritic?.Describe()), (nameof(Exploration), Exploration)];

    internal override IEnumerable<string> Unused(LearningData data, LearningAlgorithm algorithm)
    {
        foreach (string warning in base.Unused(data, algorithm).Concat(UnusedByOwnAgent(data, Own)))
            yield return warning;
        if (Exploration is not null && data == LearningData.Log)
            yield return Messages.Unused(nameof(Exploration), "no episodes are played on a log");
        if (Exploration is not null && data == LearningData.Simulator && algorithm == LearningAlgorithm.Shared)
            yield return Messages.Unused(nameof(Exploration), "on a simulator the shared algorithm tries every action");
    }

    /// <inheritdoc/>
    protected override bool PrintMembers(StringBuilder builder) => base.PrintMembers(builder);

    private protected override IEnumerable<(string Name, object? Value)> Settings() => [.. base.Settings(), .. Own];
}
