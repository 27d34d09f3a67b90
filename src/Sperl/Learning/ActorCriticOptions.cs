using System.Text;

namespace Sperl;

/// <summary>The functions and the exploration of <see cref="ActorCritic"/>.</summary>
public sealed record ActorCriticOptions : BatchOptions
{
    private static readonly IApproximator PaperCritic = Approximator.Polynomial(3);
    private static readonly IApproximator PaperActor = Approximator.Polynomial(2);

    /// <summary>
    /// The paper's algorithm gets 2,000,000 episodes in batches of 5,000: a slope is harder to learn than a value.
    /// </summary>
    public ActorCriticOptions()
    {
        UsualEpisodes = 2_000_000;
        UsualBatchSize = 5000;
    }

    /// <summary>
    /// Unless it is set, the shared learner has a network, and the paper's a cubic. There its input is the state, then the
    /// action, then, in the tables of lambdas R and F, the earlier self's state.
    /// </summary>
    public IApproximator Critic
    {
        get => ChosenCritic ?? (IsPaper ? PaperCritic : UsualNetwork);
        init => ChosenCritic = Chosen(value, nameof(Critic));
    }

    /// <summary>
    /// Unless it is set, the shared learner has a network, and the paper's a quadratic. There its input is the state.
    /// </summary>
    public IApproximator Actor
    {
        get => ChosenActor ?? (IsPaper ? PaperActor : UsualNetwork);
        init => ChosenActor = Chosen(value, nameof(Actor));
    }

    /// <summary>
    /// The paper's λ: how far exploration departs from the policy, and how far one update may move it. By default it is a tenth of
    /// the bounds' width or, for an unbounded component, three quarters of the action's size and at least 0.75.
    /// </summary>
    public double? Radius
    {
        get;
        init => field = value is { } radius ? Require.Positive(radius, nameof(Radius)) : null;
    }

    internal IApproximator? ChosenCritic { get; private init; }

    internal IApproximator? ChosenActor { get; private init; }

    internal override string? PaperOption => Radius is null ? base.PaperOption : nameof(Radius);

    private protected override bool SuggestsPaper => ChosenActor.IsPerPeriod() || ChosenCritic.IsPerPeriod();

    private protected override bool HasOwnApproximator => !ChosenActor.IsBuiltIn() || !ChosenCritic.IsBuiltIn();

    private (string Name, object? Value)[] Own =>
        [(nameof(Critic), ChosenCritic?.Describe()), (nameof(Actor), ChosenActor?.Describe()), (nameof(Radius), Radius)];

    internal override IEnumerable<string> Unused(LearningData data, LearningAlgorithm algorithm) =>
        [.. base.Unused(data, algorithm), .. UnusedByOwnAgent(data, Own)];

    /// <inheritdoc/>
    protected override bool PrintMembers(StringBuilder builder) => base.PrintMembers(builder);

    private protected override IEnumerable<(string Name, object? Value)> Settings() => [.. base.Settings(), .. Own];
}
