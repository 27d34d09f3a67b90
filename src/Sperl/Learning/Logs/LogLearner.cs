using System.Diagnostics;

namespace Sperl;

/// <summary>
/// Sweeps a log once for each fold, which values the policy, and once whole, which gives it. Each advance is one period of one
/// sweep, so that training can be cancelled.
/// </summary>
internal sealed class LogLearner<TPolicy> : ILearner<TPolicy>
{
    private readonly ILogModel<TPolicy> model;
    private readonly int horizon;
    private readonly int episodes;
    private readonly Fold[] folds;
    private readonly CrossValidation validation;
    private ILogSweep<TPolicy>? sweep;
    private int periodsDone;
    private bool wasContinued;

    /// <param name="model">The prepared log.</param>
    /// <param name="horizon">The number of decisions.</param>
    /// <param name="episodes">How many the log has.</param>
    /// <param name="validation">Collects the folds' estimates.</param>
    public LogLearner(ILogModel<TPolicy> model, int horizon, int episodes, CrossValidation validation)
    {
        this.model = model;
        this.horizon = horizon;
        this.episodes = episodes;
        this.validation = validation;
        folds = [.. Enumerable.Range(0, validation.IsPossible ? Fold.Count : 0).Select(index => new Fold(index)), Fold.None];
    }

    public long Episodes { get; private set; }

    public long Steps { get; init; }

    public long MostStepsInBatch => 0;

    public double Spent => (double)periodsDone / (folds.Length * horizon);

    public double StartValue => IsDone ? sweep!.StartValue : double.NaN;

    public IEnumerable<string> Warnings => (IsDone ? sweep!.Warnings : []).Concat(wasContinued ? [LogMessages.Continued] : []);

    private bool IsDone => periodsDone == folds.Length * horizon;

    public void Advance()
    {
        if (IsDone)
        {
            // Another pass over the same log would give the same policy.
            wasContinued = true;
            Episodes += episodes;
            return;
        }

        var fold = folds[periodsDone / horizon];
        int time = horizon - 1 - periodsDone % horizon;
        if (time == horizon - 1)
            sweep = model.Sweep(fold);
        sweep!.Step(time);
        periodsDone++;
        if (time > 0)
            return;

        if (fold != Fold.None)
            validation.Add(sweep.StartValue, sweep.HeldOutValues());
        else if (double.IsNaN(sweep.StartValue))
            throw new ModelException("The log shows no way from a start to the horizon or to an end: every path breaks off.");
        else
            Episodes = episodes;
    }

    public TPolicy Snapshot() => IsDone ? sweep!.Policy() : model.Imitation();

    public Assessment Assess() =>
        IsDone ? validation.Assess(sweep!.StartValue, sweep.Coverage(), model.LoggerValue()) : Assessment.OfLog(coverage: 0);

    public void Serialise(Archive archive) => throw new UnreachableException("A run of sweeps is never given a checkpoint.");
}
