using System.Runtime.ExceptionServices;
using Sperl.Portfolio;

namespace Sperl.Cli;

/// <summary>One way to invest, and what comes of it.</summary>
/// <param name="Name">For tables and charts.</param>
/// <param name="TerminalWealth">Computed, not simulated.</param>
/// <param name="Paths">Null if they were not needed, or would take too long.</param>
internal sealed record Plan(string Name, TerminalWealth TerminalWealth, WealthFan? Paths);

/// <summary>What the investor will live through under the answer, and under the plans that it is compared with.</summary>
internal sealed class PortfolioAnswer
{
    /// <summary>This many stratified paths give chances to about a tenth of a percentage point.</summary>
    public const int EnoughPaths = 2500;

    // Work is counted in steps of one path, each of which costs twice as much with this many assets.
    private const double AssetsPerStep = 20;

    // A tenth of a second usually buys enough paths for three digits. Long horizons get up to about half a second.
    private const double UsualSteps = 6e5;
    private const double MostSteps = 4e6;
    private const int MostPaths = 20_000;
    private const int FewestPaths = 20;
    private const int RoundPaths = 500;

    /// <param name="run">The method's answer.</param>
    /// <param name="isShown">Whether tables are wanted. The JSON needs only the method's own paths.</param>
    /// <param name="seed">Of the paths.</param>
    /// <param name="cancellation">Stops the work.</param>
    public PortfolioAnswer(PortfolioRun run, bool isShown, int seed, CancellationToken cancellation)
    {
        Run = run;
        Comparison = PlanComparison.Of(run.Reference, cancellation);

        double steps = Problem.Investor.Periods * (1 + Problem.Market.Assets.Count / AssetsPerStep);
        int paths = (int)Math.Clamp(UsualSteps / steps, Math.Clamp(MostSteps / steps, FewestPaths, EnoughPaths), MostPaths);
        if (paths > EnoughPaths)
            paths -= paths % RoundPaths;
        bool showsOthers = isShown && paths >= EnoughPaths;
        IPolicy<Vec, Vec>?[] policies =
        [
            isShown || !run.IsLearned ? run.Reference.Policy : null,
            run.IsLearned ? run.Policy : null,
            showsOthers ? Comparison.FixedMix?.Policy : null,
            showsOthers ? Comparison.Precommitted?.Policy : null,
        ];
        var fans = InParallel(policies, policy => WealthFan.Of(Problem, policy, paths, seed, cancellation));

        Equilibrium = new("equilibrium", run.Reference.TerminalWealth, fans[0]);
        Learned = run.IsLearned ? new("as learned", run.TerminalWealth, fans[1]) : null;
        FixedMix = Comparison.FixedMix is { } mix ? new("best fixed mix", mix.TerminalWealth, fans[2]) : null;
        Precommitted = Comparison.Precommitted is { } plan ? new("precommitted", plan.TerminalWealth, fans[3]) : null;
    }

    public PortfolioRun Run { get; }

    public PortfolioProblem Problem => Run.Problem;

    public PlanComparison Comparison { get; }

    public Plan Equilibrium { get; }

    public Plan? Learned { get; }

    public Plan? FixedMix { get; }

    public Plan? Precommitted { get; }

    /// <summary>Under the method's own policy, to which the JSON refers.</summary>
    public WealthFan OwnPaths => (Learned ?? Equilibrium).Paths!;

    private static WealthFan?[] InParallel(IPolicy<Vec, Vec>?[] policies, Func<IPolicy<Vec, Vec>, WealthFan> simulate)
    {
        var fans = new WealthFan?[policies.Length];
        try
        {
            Parallel.For(0, policies.Length, i => fans[i] = policies[i] is { } policy ? simulate(policy) : null);
        }
        catch (AggregateException failures)
        {
            ExceptionDispatchInfo.Throw(failures.InnerExceptions[0]);
        }
        return fans;
    }
}
