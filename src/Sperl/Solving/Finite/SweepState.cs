namespace Sperl;

/// <summary>The threads of one running <see cref="Sperl.Sweep"/>, and what they share.</summary>
internal sealed class SweepState<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    // With fewer multiplications than this, waking a thread costs more than it saves. Found by trial.
    private const double WorkPerThread = 40_000;

    private readonly SweepWorker<TState, TAction>?[] workers;
    private double largestPayoff;

    public SweepState(
        Sweep sweep,
        Problem<TState, TAction> problem,
        Continuation<TState, TAction> continuation,
        SweepResult result
    )
    {
        workers = new SweepWorker<TState, TAction>?[Math.Min(problem.Options.MaxThreads, Environment.ProcessorCount * 4)];
        largestPayoff = problem.Model.LargestPayoff;
        Sweep = sweep;
        Problem = problem;
        Continuation = continuation;
        Result = result;
        Followed = sweep.Expected ?? result.Rules;
        TakesBest = sweep is { OnlyEvaluates: false, Rule: null, Observer: null } && problem.TasteShocks == 0;
        AfterValues = new double[problem.Model.Split?.Afters ?? 0];
        Gross = new(problem.Model, continuation, Followed, problem.TasteShocks, problem.Cancellation);
        if (continuation is not GeometricContinuation<TState, TAction> geometric)
            return;
        Wide = new(problem, geometric, Followed);
        if (TakesBest && sweep.Expected is null && problem.Model.Split is null)
            Settled = new(problem.Model, geometric, result);
    }

    public Sweep Sweep { get; }

    public Problem<TState, TAction> Problem { get; }

    public Continuation<TState, TAction> Continuation { get; }

    public SweepResult Result { get; }

    /// <summary>By time, what earlier selves expect to be done.</summary>
    public DecisionRule[] Followed { get; }

    /// <summary>Whether a self just takes its best action, so that no other action's value is of interest.</summary>
    public bool TakesBest { get; }

    /// <summary>What each post-decision state of a split model is worth in the period at hand.</summary>
    public double[] AfterValues { get; }

    public GrossValues<TState, TAction> Gross { get; }

    public WideValues<TState, TAction>? Wide { get; }

    public SettledChoices<TState, TAction>? Settled { get; }

    /// <summary>Lets all the selves of a period score their actions and choose, on as many threads as pay.</summary>
    public void Decide(int time)
    {
        Worker(0).Prepare(time);
        int threads = (int)Math.Min(workers.Length, Worker(0).Work(time) / WorkPerThread);
        Problem.Pool.Share(Worker(0).Items(time), threads, (number, from, to) =>
            Worker(number).Decide(time, from, to, largestPayoff)
        );
        foreach (var worker in workers)
            largestPayoff = Math.Max(largestPayoff, worker?.LargestReward ?? 0);
    }

    private SweepWorker<TState, TAction> Worker(int number) =>
        workers[number] ??= Problem.Model.Split is null
            ? new TableWorker<TState, TAction>(this)
            : new SplitWorker<TState, TAction>(this);
}
