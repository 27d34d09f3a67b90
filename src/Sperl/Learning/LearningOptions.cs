using System.Globalization;
using System.Text;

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

    /// <summary>
    /// Based on section 4 of Lesmana and Pun: each period has its own table or functions, which suits a few periods only. It
    /// differs from the paper in exploration, step sizes and other details, which docs/paper.md lists.
    /// </summary>
    Paper,
}

/// <summary>
/// What every learner takes. Without a budget, training stops when the policy has settled. No schedule depends on the budget, so
/// training can go on as if it had never stopped.
/// </summary>
public abstract record LearningOptions
{
    /// <summary>
    /// The budget, which is then spent in full. Learners that work in batches round it up to whole ones. Unless it is set, it
    /// reads as the most that a table or the paper's algorithm plays, and <see cref="ChosenEpisodes"/> is null.
    /// </summary>
    public int Episodes
    {
        get => ChosenEpisodes ?? UsualEpisodes;
        init => ChosenEpisodes = Require.AtLeast(value, 1, nameof(Episodes));
    }

    /// <summary><see cref="Episodes"/> if it was set, and null if the learner decides when to stop.</summary>
    public int? ChosenEpisodes { get; private init; }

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

    /// <summary>
    /// Whether training ends with a check of what selves gain by deviating, which gives <see cref="Training{TPolicy}.Gain"/>. Turn
    /// it off if steps are very slow, or if you check the policy yourself.
    /// </summary>
    public bool CheckDeviations { get; init; } = true;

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
    /// The most threads to use. Unless it is set, networks and Sperl's own models use all cores, and your simulator, environment,
    /// criterion and approximators are called only from the caller's thread. Setting it above 1 declares them thread-safe.
    /// Tables, and the paper's algorithms apart from their networks, always use one.
    /// </summary>
    public int MaxThreads
    {
        get => ChosenThreads ?? Environment.ProcessorCount;
        init => ChosenThreads = Require.AtLeast(value, 1, nameof(MaxThreads));
    }

    internal int? ChosenThreads { get; private init; }

    private protected int UsualEpisodes { get; init; } = 200_000;

    /// <summary>The name of an option that is set and that only the paper's algorithm takes.</summary>
    internal virtual string? PaperOption => null;

    /// <summary>Whether a simulator would be learned by the paper's algorithm.</summary>
    private protected bool IsPaper =>
        Algorithm == LearningAlgorithm.Paper
        || (Algorithm == LearningAlgorithm.Automatic && (SuggestsPaper || PaperOption is not null));

    private protected virtual bool SuggestsPaper => false;

    private protected virtual bool HasOwnApproximator => false;

    /// <summary>How many threads may call the model, the criterion and the approximators at once.</summary>
    internal int UserThreads<TState, TAction>(bool isModelSafe, Criterion criterion, int horizon)
    {
        var preferences = criterion.Bind<TState, TAction>(horizon);
        bool hasNoLambdas = preferences.DiscountWeights is not null || preferences.RiskAversion?.Constant is not null;
        return ChosenThreads ?? (isModelSafe && hasNoLambdas && !HasOwnApproximator ? MaxThreads : 1);
    }

    /// <summary>A warning for each option that is set, and that training on such data does not read.</summary>
    internal virtual IEnumerable<string> Unused(LearningData data, LearningAlgorithm algorithm)
    {
        if (data == LearningData.OwnAgent && Algorithm == LearningAlgorithm.Shared)
            yield return Messages.Unused(nameof(Algorithm), "your own agent runs in the paper's loop");
    }

    /// <summary>Settles <see cref="LearningAlgorithm.Automatic"/>, and refuses options that contradict the choice.</summary>
    internal bool ChoosesPaper()
    {
        bool paper = IsPaper;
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

    /// <summary>Prints the options that are set. What the others come to depends on the algorithm and the data.</summary>
    protected virtual bool PrintMembers(StringBuilder builder)
    {
        ArgumentNullException.ThrowIfNull(builder);
        var set = Settings().Where(setting => setting.Value is not null);
        builder.AppendJoin(
            ", ",
            set.Select(setting => string.Create(CultureInfo.InvariantCulture, $"{setting.Name} = {setting.Value}"))
        );
        return true;
    }

    /// <summary>Each option, with null for the value of one that is not set.</summary>
    private protected virtual IEnumerable<(string Name, object? Value)> Settings() =>
        [
            (nameof(Algorithm), Algorithm),
            (nameof(Seed), Seed),
            (nameof(Episodes), ChosenEpisodes),
            (nameof(Steps), Steps),
            (nameof(MaxThreads), ChosenThreads),
            (nameof(Checkpoint), Checkpoint),
            (nameof(CheckDeviations), CheckDeviations ? null : false),
            (nameof(InitialPolicy), InitialPolicy),
            (nameof(Progress), Progress),
        ];
}
