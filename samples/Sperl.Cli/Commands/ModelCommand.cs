using System.CommandLine;
using System.Diagnostics;

namespace Sperl.Cli;

/// <summary>What the commands that take a model file share.</summary>
internal abstract class ModelCommand(CommonFlags flags) : ICommand
{
    public abstract string Name { get; }

    public abstract string Description { get; }

    public virtual void Declare(Command command)
    {
        command.Arguments.Add(flags.Model);
        command.Options.Add(flags.Summary);
        command.Options.Add(flags.Threads);
        command.Options.Add(flags.Decimal);
        command.Options.Add(flags.Sheet);
    }

    public Result Run(Invocation call)
    {
        var source = ModelFile.Read(call.Parsed.GetRequiredValue(flags.Model), call.Reading, call.Cancellation);
        call.Warn(source.Warnings);
        return Run(call, source);
    }

    protected abstract Result Run(Invocation call, ModelFile source);

    protected static SolveOptions<string, string> Options(Invocation call, IProgress<double>? progress = null)
    {
        var defaults = new SolveOptions();
        return new()
        {
            MaxThreads = call.Get(call.Flags.Threads) ?? defaults.MaxThreads,
            MaxOutcomes = call.Get(call.Flags.MaxOutcomes) ?? defaults.MaxOutcomes,
            MaxPlans = call.Get(call.Flags.MaxPlans) ?? defaults.MaxPlans,
            Progress = progress,
        };
    }

    /// <summary>Says so if a limit was given that only a criterion of risk reads.</summary>
    protected static void WarnOfIdleLimits(Invocation call, ModelFile source)
    {
        Option[] limits = [call.Flags.MaxOutcomes, call.Flags.MaxPlans];
        call.Warn(
            from limit in limits
            where !source.ScoresRisk && call.Has(limit)
            select $"{limit.Name} has no effect under a criterion that discounts."
        );
    }

    protected static Verdict Solve(Invocation call, ModelFile source, Beliefs beliefs, bool asLimit = false)
    {
        ModelFile solved = beliefs == Beliefs.Precommitted ? source.ForCommitment(call.Cancellation) : source;
        var verdict = Judge(call, solved, $"Solving for the {beliefs} agent", $"for the {beliefs} agent, ", options =>
            DecisionMaker.Solve(
                solved.Model,
                solved.Criterion,
                beliefs,
                options with
                {
                    LimitOfFiniteHorizons = asLimit,
                },
                call.Cancellation
            )
        );
        return verdict with { HasExtendedStates = solved != source };
    }

    protected static Verdict Evaluate(Invocation call, ModelFile source, IPolicy<string, string> policy) =>
        Judge(call, source, "Evaluating", subject: "", options =>
            PolicyEvaluation.Evaluate(source.Model, source.Criterion, policy, options, call.Cancellation)
        );

    private static Verdict Judge(
        Invocation call,
        ModelFile source,
        string label,
        string subject,
        Func<SolveOptions<string, string>, Solution<string, string>> solve
    )
    {
        var (solution, seconds) = call.Terminal.WithProgress(label, progress =>
        {
            var clock = Stopwatch.StartNew();
            return (solve(Options(call, progress)), clock.Elapsed.TotalSeconds);
        });
        var check = call.Terminal.WithProgress("Checking", progress =>
            Equilibrium.Check(source.Model, source.Criterion, solution.Policy, Options(call, progress), call.Cancellation)
        );

        // Looking for ties takes no token, so Ctrl-C abandons it.
        var warnings = Task.Run(() => solution.Warnings).WaitAsync(call.Cancellation).GetAwaiter().GetResult();
        call.Warn(
            warnings.Select(warning => subject == "" ? warning : $"{subject}{char.ToLowerInvariant(warning[0])}{warning[1..]}")
        );
        bool isBrief = call.Get(call.Flags.Summary);
        bool wantsLongRun = source.Model.IsInfinite && (call.WantsReport || (call.Get(call.Flags.Json) && !isBrief));
        return new(source.Model, solution, check, seconds, isBrief)
        {
            Cancellation = call.Cancellation,
            ScoresRisk = source.ScoresRisk,
            HasChances = source.TasteShocks > 0 || source.Model.IsInfinite || solution.Policy.IsMixed,
            LongRun = wantsLongRun ? solution.Policy.StationaryDistribution(source.Model, call.Cancellation) : null,
        };
    }
}
