namespace Sperl;

/// <summary>A point on the learning curve.</summary>
/// <param name="Episodes">How many have been played.</param>
/// <param name="StartValue">The learner's own estimate of what its policy is worth to the first self.</param>
public readonly record struct LearningPoint(long Episodes, double StartValue);

/// <summary>Where a learner stands. Its policy and curve never change, even when training goes on from it.</summary>
public sealed class Training<TPolicy>
{
    private const int CurvePoints = 100;

    private readonly IProgress<LearningPoint>? progress;
    private ILearner<TPolicy>? learner;

    internal Training(
        ILearner<TPolicy> learner,
        int episodes,
        IProgress<LearningPoint>? progress,
        List<LearningPoint> curve,
        CancellationToken cancellation
    )
    {
        long first = learner.Episodes;
        for (int point = 1; point <= CurvePoints && !cancellation.IsCancellationRequested; point++)
        {
            long before = learner.Episodes,
                goal = first + (long)episodes * point / CurvePoints;
            while (learner.Episodes < goal && !cancellation.IsCancellationRequested)
                learner.Advance();
            if (learner.Episodes == before)
                continue;
            curve.Add(new(learner.Episodes, learner.StartValue));
            if (!double.IsFinite(curve[^1].StartValue))
            {
                throw new DivergenceException(
                    $"After {learner.Episodes:N0} episodes, the first self's value is {curve[^1].StartValue}."
                );
            }

            progress?.Report(curve[^1]);
        }
        (this.learner, this.progress, Episodes, Curve) = (learner, progress, learner.Episodes, curve.AsReadOnly());
        (Policy, Warnings, WasCancelled) = (learner.Snapshot(), [.. learner.Warnings], learner.Episodes < first + episodes);
    }

    /// <summary>The policy so far, without exploration.</summary>
    public TPolicy Policy { get; }

    /// <summary>How many episodes have been played in all.</summary>
    public long Episodes { get; }

    /// <summary>The learning curve from the first episode on.</summary>
    public IReadOnlyList<LearningPoint> Curve { get; }

    /// <summary>Whether cancellation ended training before its budget did.</summary>
    public bool WasCancelled { get; }

    /// <summary>
    /// Signs that the policy has not settled. Their absence is no proof: <see cref="Equilibrium"/> checks a policy.
    /// </summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Trains on, exactly as if training had not stopped. Each result can be continued once.</summary>
    public Training<TPolicy> Continue(int episodes, CancellationToken cancellation = default)
    {
        Require.AtLeast(episodes, 1);
        var taken = Interlocked.Exchange(ref learner, null)
            ?? throw new InvalidOperationException("Training has already gone on from this result. Continue the latest one.");
        return new(taken, episodes, progress, [.. Curve], cancellation);
    }
}

/// <summary>The changing state of an algorithm, which <see cref="Training{TPolicy}"/> drives.</summary>
internal interface ILearner<out TPolicy>
{
    long Episodes { get; }

    double StartValue { get; }

    IEnumerable<string> Warnings { get; }

    /// <summary>Plays and learns from one episode or batch.</summary>
    void Advance();

    TPolicy Snapshot();
}
