namespace Sperl;

/// <summary>
/// A log, prepared for backward sweeps. What it holds depends on the logger's choices, which every fold may see. Only a sweep
/// looks at how well they turned out.
/// </summary>
internal interface ILogModel<out TPolicy>
{
    int Horizon { get; }

    /// <summary>Its threads for user code are those that may run sweeps.</summary>
    WorkerPool Workers { get; }

    /// <summary>An allowance for bias that no resampling shows, as a share of the value's margin of error.</summary>
    double Misfit => 0;

    ILogSweep<TPolicy> Sweep(Fold fold);

    /// <summary>Works out what all sweeps need of a period, so that they only read it.</summary>
    void Prepare(int time) { }

    /// <summary>The logger's usual actions, for training that is cancelled.</summary>
    TPolicy Imitation();

    /// <summary>What the logged episodes were worth.</summary>
    GroupedEstimate? LoggerValue();
}

/// <summary>Backward induction on the episodes that a fold leaves in. Its results are read after time 0.</summary>
internal interface ILogSweep<out TPolicy>
{
    /// <summary>Its own estimate of the first self's value, which choosing the best of noisy values inflates. NaN if unknown.</summary>
    double StartValue { get; }

    IEnumerable<string> Warnings => [];

    /// <summary>Lets the selves of one period choose. Times run from the last to 0.</summary>
    void Step(int time);

    TPolicy Policy();

    double Coverage();

    /// <summary>
    /// For each held-out group, the value of the same policy if the outcomes are like that group's. It is the jackknife's
    /// pseudo-value: the start value, plus the change that adding the group makes, over the group's share. To first order the
    /// episodes that chose the policy cancel.
    /// </summary>
    double[] HeldOutValues();
}
