namespace Sperl;

/// <summary>What a learner learns from.</summary>
internal enum LearningData
{
    Simulator,
    Environment,
    Log,

    /// <summary>A simulator, played for a user's own agent.</summary>
    OwnAgent,
}

/// <summary>The totals at which training stops. With neither, the learner decides.</summary>
internal readonly record struct Budget(long? Episodes, long? Steps);

/// <summary>What an assessment may spend.</summary>
/// <param name="TrainingSteps">It takes a small share of these.</param>
/// <param name="MostSteps">And never more than these.</param>
/// <param name="Cancellation">Cuts it short.</param>
internal readonly record struct Allowance(long TrainingSteps, long MostSteps, CancellationToken Cancellation);

/// <summary>Judges a policy.</summary>
internal delegate Assessment Assessor<in TPolicy>(TPolicy policy, Allowance allowance);

/// <summary>What a <see cref="TrainingRun{TPolicy}"/> needs to know of the problem.</summary>
/// <param name="Data">Decides which options have an effect.</param>
/// <param name="Identify">Describes the problem, if a checkpoint must be matched with it.</param>
/// <param name="Assess">Null if a policy cannot be judged.</param>
internal sealed record TrainingTask<TPolicy>(LearningData Data, Func<Fingerprint> Identify, Assessor<TPolicy>? Assess)
{
    /// <summary>Steps that were taken to check the problem, which count against the budget.</summary>
    public long StepsBefore { get; init; }

    /// <summary>Disposes the environments, finally or until they are needed again, and returns any warnings.</summary>
    public Func<bool, IReadOnlyList<string>> Release { get; init; } = _ => [];
}
