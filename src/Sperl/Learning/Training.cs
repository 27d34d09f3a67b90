namespace Sperl;

/// <summary>A point on the learning curve.</summary>
/// <param name="Episodes">How many have been played.</param>
/// <param name="StartValue">The learner's own estimate of what its policy is worth to the first self.</param>
public readonly record struct LearningPoint(long Episodes, double StartValue);

/// <summary>Where a learner stands. Its policy and curve never change, even when training goes on from it.</summary>
public sealed class Training<TPolicy> : IDisposable
{
    private readonly TrainingRun<TPolicy> run;
    private int wasContinued;

    internal Training(TrainingRun<TPolicy> run, TPolicy policy, Assessment assessment)
    {
        this.run = run;
        Policy = policy;
        Algorithm = run.Algorithm;
        Episodes = run.Episodes;
        Steps = run.Steps + assessment.Steps;
        Curve = [.. run.Curve];
        ResumedFrom = run.ResumedFrom;
        Value = assessment.Value;
        Gain = assessment.Verdict?.Gain;
        Unchecked = assessment.Verdict?.Unchecked;
        Coverage = assessment.Coverage;
        LoggerValue = assessment.LoggerValue;
        Warnings = assessment.Warnings;
    }

    /// <summary>The policy so far, without exploration.</summary>
    public TPolicy Policy { get; }

    /// <summary>Which algorithm ran: <see cref="LearningAlgorithm.Shared"/> or <see cref="LearningAlgorithm.Paper"/>.</summary>
    public LearningAlgorithm Algorithm { get; }

    /// <summary>How many episodes have been played in all.</summary>
    public long Episodes { get; }

    /// <summary>How many steps were taken: those of the episodes, of deviations from them, and of the final checks.</summary>
    public long Steps { get; }

    /// <summary>The learning curve from the first episode on.</summary>
    public IReadOnlyList<LearningPoint> Curve { get; }

    /// <summary>
    /// What the policy is worth to the first self, from fresh episodes, or from those of a log that did not choose it. It is
    /// null for a log of under 40 episodes, for your own agent, and when the budget of steps leaves none.
    /// </summary>
    public ValueEstimate? Value { get; }

    /// <summary>For a log, what its own whole episodes were worth to the first self, if it has 40. Otherwise null.</summary>
    public ValueEstimate? LoggerValue { get; }

    /// <summary>
    /// What the policy's selves gain by deviating once, summed over time: <see cref="Equilibrium.Estimate"/> on a small budget. A
    /// clear gain of more than 1 % of what is at stake brings a warning. It is null for a log, for your own agent, and where
    /// <see cref="Unchecked"/> says why.
    /// </summary>
    public GainEstimate? Gain { get; }

    /// <summary>Which deviations could not be tried, and why. It is null if all could, for a log, and for your own agent.</summary>
    public string? Unchecked { get; }

    /// <summary>
    /// For a log, the share of the learned policy's steps that it has evidence for, from 0 to 1. Otherwise null.
    /// </summary>
    public double? Coverage { get; }

    /// <summary>How many episodes the checkpoint held when training began, or 0.</summary>
    public long ResumedFrom { get; }

    /// <summary>Whether cancellation ended training before its budget did.</summary>
    public bool WasCancelled { get; internal init; }

    /// <summary>
    /// Signs that the policy has not settled or is no equilibrium, and faults that did not stop training. Their absence is no
    /// proof: <see cref="Equilibrium"/> checks a policy more closely.
    /// </summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Trains on, exactly as if training had not stopped. Each result can be continued once.</summary>
    public Training<TPolicy> Continue(int episodes, CancellationToken cancellation = default)
    {
        Require.AtLeast(episodes, 1);
        return Interlocked.Exchange(ref wasContinued, 1) == 0
            ? run.Continue(Episodes + episodes, cancellation)
            : throw new InvalidOperationException("Training has already gone on from this result. Continue the latest one.");
    }

    /// <summary>
    /// Disposes the environment that the policy has made to ask for actions or bounds. Those of training are disposed when it
    /// stops, and a result from a simulator or a log holds nothing to dispose.
    /// </summary>
    public void Dispose() => run.Release(isFinal: true);

    /// <summary>The effort and the value in one line, and each warning in another.</summary>
    public override string ToString()
    {
        string worth = Value is null ? "" : $" The policy is worth {Value}.";
        worth += LoggerValue is null ? "" : $" The logger's behaviour was worth {LoggerValue}.";
        string covered = Coverage is { } share ? $" The log covers {Messages.Percent(share)} of its steps." : "";
        string summary = FormattableString.Invariant(
            $"Learned from {Episodes:N0} episodes{(Algorithm == LearningAlgorithm.Paper ? " by the paper's algorithm" : "")}{(WasCancelled ? ", until cancelled" : "")}."
        );
        return string.Join(
            Environment.NewLine,
            Warnings.Select(warning => $"Warning: {warning}").Prepend(summary + worth + covered)
        );
    }
}
