using System.Diagnostics;

namespace Sperl;

/// <summary>
/// Sweeps a log once for each fold, which values the policy, and once whole, which gives it. Sweeps run side by side, one on each
/// thread. An advance takes them one period back, so that training can be cancelled.
/// </summary>
internal sealed class LogLearner<TPolicy> : ILearner<TPolicy>
{
    private readonly ILogModel<TPolicy> model;
    private readonly int episodes;
    private readonly Fold[][] rounds;
    private readonly CrossValidation validation;
    private ILogSweep<TPolicy>[] sweeps = [];
    private int periodsDone;
    private bool wasContinued;

    /// <param name="model">The prepared log.</param>
    /// <param name="episodes">How many it has.</param>
    /// <param name="validation">Collects the folds' estimates.</param>
    public LogLearner(ILogModel<TPolicy> model, int episodes, CrossValidation validation)
    {
        this.model = model;
        this.episodes = episodes;
        this.validation = validation;
        var folds = Enumerable.Range(0, validation.IsPossible ? Fold.Count : 0).Select(index => new Fold(index));
        rounds = [.. folds.Append(Fold.None).Chunk(model.Workers.UserThreads)];
    }

    public long Episodes { get; private set; }

    public long Steps { get; init; }

    public long MostStepsInBatch => 0;

    public double Spent => (double)periodsDone / (rounds.Length * model.Horizon);

    public double StartValue => Final?.StartValue ?? double.NaN;

    public IEnumerable<string> Warnings => (Final?.Warnings ?? []).Concat(wasContinued ? [LogMessages.Continued] : []);

    /// <summary>The sweep over the whole log, once it is done.</summary>
    private ILogSweep<TPolicy>? Final => periodsDone == rounds.Length * model.Horizon ? sweeps[^1] : null;

    public void Advance()
    {
        if (Final is not null)
        {
            // Another pass over the same log would give the same policy.
            wasContinued = true;
            Episodes += episodes;
            return;
        }

        var folds = rounds[periodsDone / model.Horizon];
        int time = model.Horizon - 1 - periodsDone % model.Horizon;
        if (time == model.Horizon - 1)
            sweeps = new ILogSweep<TPolicy>[folds.Length];
        model.Prepare(time);
        model.Workers.ForUserCode(folds.Length, index => (sweeps[index] ??= model.Sweep(folds[index])).Step(time));
        periodsDone++;
        if (time > 0)
            return;

        foreach (var (_, sweep) in folds.Zip(sweeps).Where(pair => pair.First != Fold.None))
            validation.Add(sweep.StartValue, sweep.HeldOutValues());
        if (Final is { StartValue: double.NaN })
            throw new ModelException("The log shows no way from a start to the horizon or to an end: every path breaks off.");
        Episodes = Final is null ? 0 : episodes;
    }

    public TPolicy Snapshot() => Final is null ? model.Imitation() : Final.Policy();

    public Assessment Assess() =>
        Final is null
            ? Assessment.OfLog(coverage: 0)
            : validation.Assess(Final.StartValue, Final.Coverage(), model.LoggerValue(), model.Misfit);

    public void Serialise(Archive archive) => throw new UnreachableException("A run of sweeps is never given a checkpoint.");
}
