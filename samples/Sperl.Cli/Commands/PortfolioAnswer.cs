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
    // Work is counted in steps of one path, each of which costs twice as much with this many assets.
    private const double AssetsPerStep = 20;

    // A tenth of a second usually buys enough paths for three digits. Long horizons get more time, up to a few seconds.
    private const double UsualSteps = 6e5;
    private const double MostSteps = 1e7;
    private const int MostPaths = 20_000;
    private const int EnoughPaths = 2500;
    private const int FewestPaths = 20;
    private const int RoundPaths = 500;

    // The other plans are simulated only while each takes less than about half a second.
    private const double MostStepsOfOthers = 3e6;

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
        bool showsOthers = isShown && paths * steps <= MostStepsOfOthers;
        Task<WealthFan?> Simulate(IPolicy<Vec, Vec>? policy, bool isWanted) =>
            Task.Run(() => isWanted && policy is not null ? WealthFan.Of(Problem, policy, paths, seed, cancellation) : null);
        var fans = Task.WhenAll(
                Simulate(run.Reference.Policy, isShown || !run.IsLearned),
                Simulate(run.Policy, run.IsLearned),
                Simulate(Comparison.FixedMix?.Policy, showsOthers),
                Simulate(Comparison.Precommitted?.Policy, showsOthers)
            )
            .GetAwaiter()
            .GetResult();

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
}
