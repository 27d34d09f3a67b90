namespace Sperl;

/// <summary>A model of finitely many periods with a criterion bound to it: what each sweep starts from.</summary>
internal sealed record Problem<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    public Problem(FiniteMdp<TState, TAction> model, Criterion criterion, SolveOptions? options, CancellationToken cancellation)
    {
        Model = model;
        Preferences = criterion.BindRewards<TState, TAction>(model.Horizon);
        TasteShocks = criterion.TasteShocks;
        Options = options ?? SolveOptions.Default;
        Cancellation = cancellation;
        Pool = new(Options.MaxThreads);
    }

    public FiniteMdp<TState, TAction> Model { get; }

    public Preferences<TState, TAction> Preferences { get; }

    public double TasteShocks { get; }

    public SolveOptions Options { get; init; }

    public CancellationToken Cancellation { get; init; }

    /// <summary>If the periods are the first of an infinite horizon, what the rest is worth.</summary>
    public LongRunValues? Beyond { get; init; }

    public WorkerPool Pool { get; private init; }

    /// <summary>
    /// The same problem for work that is done later, on request, when the caller's token and progress are gone.
    /// </summary>
    public Problem<TState, TAction> Detached() =>
        this with
        {
            Options = new()
            {
                MaxThreads = Options.MaxThreads,
                MaxOutcomes = Options.MaxOutcomes,
                MaxPlans = Options.MaxPlans,
            },
            Cancellation = default,
            Pool = new(Options.MaxThreads),
        };

    public Continuation<TState, TAction> FromHorizon() => Continuation<TState, TAction>.For(this);

    public SweepResult Evaluate(DecisionRule[] rules, Observer? observer = null) =>
        new Sweep
        {
            Incumbents = rules,
            OnlyEvaluates = true,
            Observer = observer,
        }.Run(this);
}
