namespace Sperl;

/// <summary>The changing state of an algorithm, which <see cref="TrainingRun{TPolicy}"/> drives.</summary>
internal interface ILearner<out TPolicy>
{
    LearningAlgorithm Algorithm => LearningAlgorithm.Shared;

    long Episodes { get; }

    long Steps { get; }

    /// <summary>At most how many steps the next <see cref="Advance"/> takes.</summary>
    long MostStepsInBatch { get; }

    /// <summary>The share of its own budget that it has used, which counts when none is given.</summary>
    double Spent { get; }

    /// <summary>Whether more training would change too little to be worth it.</summary>
    bool HasSettled => false;

    /// <summary>Its own estimate, or NaN before it has any.</summary>
    double StartValue { get; }

    IEnumerable<string> Warnings { get; }

    /// <summary>A sign that it has not settled, which is a warning unless the final check vouches for the policy.</summary>
    string? Doubt => null;

    /// <summary>Why its selves might gain by deviating although it has used its own budget, and what helps.</summary>
    string UsualCause => Algorithm == LearningAlgorithm.Paper ? Messages.PoorFeatures : Messages.PoorFit;

    /// <summary>A likelier cause, that the verdict points to, or null.</summary>
    string? SeenCause(Verdict verdict) => verdict.CauseFor(Algorithm);

    /// <summary>Plays and learns from one episode or batch.</summary>
    void Advance();

    /// <summary>The policy so far. Taking it changes nothing in what is learned later.</summary>
    TPolicy Snapshot();

    /// <summary>Writes all that later training depends on, or reads it into a new learner.</summary>
    void Serialise(Archive archive);
}

/// <summary>A learner whose policy is a table.</summary>
internal interface ITabularLearner<TState, TAction> : ILearner<TabularPolicy<TState, TAction>>
    where TState : notnull
    where TAction : notnull
{
    string ILearner<TabularPolicy<TState, TAction>>.UsualCause => Messages.FewOutcomes;

    string? ILearner<TabularPolicy<TState, TAction>>.SeenCause(Verdict verdict) => null;

    /// <summary>Its own estimate of the policy's value, averaged over these first selves.</summary>
    double ValueTo(Self<TState>[] starts);
}
