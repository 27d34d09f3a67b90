namespace Sperl;

/// <summary>Whether periods share what they learn.</summary>
public enum LearningAlgorithm
{
    /// <summary>
    /// <see cref="Shared"/>, unless the options set what only the paper's algorithms take: a step size, a radius, replay, no
    /// common random numbers, or an approximator that is neither a network nor an <see cref="IMutableApproximator"/>.
    /// </summary>
    Automatic,

    /// <summary>One function, or one table of outcomes, serves all periods, as far as the data allow.</summary>
    Shared,

    /// <summary>Lesmana and Pun's section 4: each period has its own table or functions. It suits a few periods only.</summary>
    Paper,
}

/// <summary>
/// What every learner takes. Without a budget, training stops when the policy has settled. No schedule depends on the budget, so
/// training can go on as if it had never stopped.
/// </summary>
public abstract record LearningOptions
{
    /// <summary>
    /// The budget, which is then spent in full. Learners that work in batches round it up to whole ones. Unless it is set, this
    /// is the budget of the paper's algorithm.
    /// </summary>
    public int Episodes
    {
        get => ChosenEpisodes ?? UsualEpisodes;
        init => ChosenEpisodes = Require.AtLeast(value, 1, nameof(Episodes));
    }

    /// <summary>A budget in steps, which is never exceeded. It includes those that test the policy at the end.</summary>
    public long? Steps
    {
        get;
        init => field = value is { } steps ? (long)Require.Positive(steps, nameof(Steps)) : null;
    }

    /// <summary>The same seed gives the same result, with any number of threads.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>Told each point of the learning curve, about a hundred times over a budget.</summary>
    public IProgress<LearningPoint>? Progress { get; init; }

    /// <summary>
    /// A file to resume from if it exists, and to keep current. The budget is then the total, and the result is exactly that of
    /// one run. A checkpoint of another model, criterion, seed or method is refused.
    /// </summary>
    public string? Checkpoint { get; init; }

    /// <summary>Whether periods share what they learn.</summary>
    public LearningAlgorithm Algorithm
    {
        get;
        init =>
            field = Enum.IsDefined(value)
                ? value
                : throw new ArgumentOutOfRangeException(nameof(Algorithm), $"{value} is not an algorithm.");
    }

    /// <summary>A policy to start from, over the model's types of state and action. The paper's algorithms take none.</summary>
    public IPolicy? InitialPolicy { get; init; }

    /// <summary>
    /// The most threads to use; all cores by default. With more than one, lambdas are called from several at once.
    /// </summary>
    public int MaxThreads
    {
        get;
        init => field = Require.AtLeast(value, 1, nameof(MaxThreads));
    } = Environment.ProcessorCount;

    internal int? ChosenEpisodes { get; private init; }

    private protected int UsualEpisodes { get; init; } = 200_000;

    /// <summary>The name of an option that is set and that only the paper's algorithm takes.</summary>
    internal virtual string? PaperOption => null;

    /// <summary>Settles <see cref="LearningAlgorithm.Automatic"/>, and refuses options that would have no effect.</summary>
    internal bool ChoosesPaper(bool suggested = false)
    {
        bool paper =
            Algorithm == LearningAlgorithm.Paper
            || (Algorithm == LearningAlgorithm.Automatic && (suggested || PaperOption is not null));
        if (!paper && PaperOption is { } name)
            throw new ArgumentException($"{name} belongs to the paper's algorithm, and would have no effect on the shared one.");
        if (paper && InitialPolicy is not null)
            throw new ArgumentException("The paper's algorithm takes no InitialPolicy. Use LearningAlgorithm.Shared.");
        return paper;
    }

    internal void RequireShared(string source)
    {
        if (Algorithm == LearningAlgorithm.Paper || PaperOption is not null)
            throw new ArgumentException($"{PaperOption ?? "LearningAlgorithm.Paper"} needs a simulator, and this is {source}.");
    }

    internal IPolicy<TState, TAction>? InitialPolicyOf<TState, TAction>() =>
        InitialPolicy is null or IPolicy<TState, TAction>
            ? (IPolicy<TState, TAction>?)InitialPolicy
            : throw new ArgumentException(
                $"InitialPolicy must map {typeof(TState).Name} states to {typeof(TAction).Name} actions."
            );
}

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
}

/// <summary>How the learners that fit functions gather their episodes.</summary>
public record BatchOptions : LearningOptions
{
    /// <summary>Fresh episodes in each iteration. Shared learners size their own batches, up to this if it is set.</summary>
    public int BatchSize
    {
        get => ChosenBatchSize ?? UsualBatchSize;
        init => ChosenBatchSize = Require.AtLeast(value, 1, nameof(BatchSize));
    }

    /// <summary>The paper's κ: earlier episodes drawn again, without replacement, for each fresh one.</summary>
    public double Replay
    {
        get;
        init => field = Require.Between(value, 0, 1000, nameof(Replay));
    }

    /// <summary>How many of the latest episodes the paper's algorithm keeps for replay.</summary>
    public int ReplayCapacity
    {
        get;
        init => field = Require.AtLeast(value, 1, nameof(ReplayCapacity));
    } = 100_000;

    /// <summary>
    /// The paper's algorithm plays episodes in groups of five, with common random numbers and evenly spread exploration, so that
    /// the difference between two actions is not drowned by that between two lives. A batch is rounded up to whole groups.
    /// </summary>
    public bool SharedLuck { get; init; } = true;

    internal int? ChosenBatchSize { get; private init; }

    private protected int UsualBatchSize { get; init; } = 1000;

    internal override string? PaperOption =>
        Replay > 0 ? nameof(Replay)
        : !SharedLuck ? nameof(SharedLuck)
        : null;
}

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
        get => ChosenCritic ?? PaperCritic;
        init => ChosenCritic = value ?? throw new ArgumentNullException(nameof(Critic));
    }

    /// <summary>
    /// Unless it is set, the shared learner has a network, and the paper's a quadratic. There its input is the state.
    /// </summary>
    public IApproximator Actor
    {
        get => ChosenActor ?? PaperActor;
        init => ChosenActor = value ?? throw new ArgumentNullException(nameof(Actor));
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
}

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
        get => ChosenCritic ?? PaperCritic;
        init => ChosenCritic = value ?? throw new ArgumentNullException(nameof(Critic));
    }

    /// <summary>
    /// The chance of a random action, given the episodes so far. By default it falls from 1 to about 0.3. On a simulator, setting
    /// it chooses the paper's algorithm, as the shared one tries every action.
    /// </summary>
    public Func<long, double>? Exploration { get; init; }

    internal IApproximator? ChosenCritic { get; private init; }
}
