namespace Sperl.Portfolio;

/// <summary>
/// The plan with the highest mean for a standard deviation, for an investor who can bind their later selves. It minimises
/// E[(X − K)²] for some target K of terminal wealth X (Li and Ng, 2000), which is ordinary backward induction.
/// </summary>
internal static class PrecommittedPlan
{
    // The search makes about ten sweeps. This much work in each keep it to a few seconds.
    private const double MostWork = 1.5e7;
    private const int MostAssets = 50;

    // A typical distance from the least risky mean to the target, by trial.
    private const double GuessInDeviations = 5;

    /// <summary>Why the plan is not computed for this problem, or null if it is.</summary>
    public static string? Obstacle(PortfolioProblem problem, CancellationToken cancellation)
    {
        if (IsUnbounded(problem.Investor))
            return null;
        if (!problem.Bounds.Reachable().All(double.IsFinite))
            return "With bounds but no leverage cap, the precommitted plan is not computed.";
        return problem.AssetCount > MostAssets || new WealthSolver(problem, cancellation).CoarseWork > MostWork
            ? "Within bounds, the precommitted plan would take too long for this many assets and periods."
            : null;
    }

    public static PortfolioSolution At(PortfolioProblem problem, double deviation, CancellationToken cancellation)
    {
        if (IsUnbounded(problem.Investor))
            return WithoutBounds(problem, deviation);

        // The target is sought by its distance from the mean of the least risky plan that the bounds allow.
        double least = FixedMix.At(problem, 0, cancellation).Solution.TerminalWealth.Mean;
        double anchor = Math.Min(least, problem.RisklessWealth(0, problem.Investor.Wealth));
        var solver = new WealthSolver(problem, cancellation);
        var search = new DeviationSearch(deviation, guess: 1 / (least - anchor + GuessInDeviations * deviation));
        return search.OnGrid(nearness => solver.WithTarget(anchor + 1 / nearness), GridAccuracy.Comparison).Result.ToSolution();
    }

    private static bool IsUnbounded(Investor investor) => !investor.LongOnly && !investor.HasWeightBounds;

    /// <summary>
    /// Amounts are proportional to the shortfall from the target, and the least E[(X − K)²] is a multiple a of its square. The
    /// plan then gains (1 − a) times the first shortfall, with a variance of a(1 − a) times its square.
    /// </summary>
    private static PortfolioSolution WithoutBounds(PortfolioProblem problem, double deviation)
    {
        MarketRegime[] regimes = problem.Market.Laws;
        var perShortfall = new double[problem.Investor.Periods][][];
        double[] multiples = Array.ConvertAll(regimes, _ => 1.0);
        (double[] Amounts, double Multiple)[] steps = [];
        for (int time = perShortfall.Length - 1; time >= 0; time--)
        {
            if (problem.Market.Switches || steps.Length == 0)
            {
                steps = Array.ConvertAll(regimes, regime => BestStep(problem, regime, multiples));
                multiples = Array.ConvertAll(steps, step => step.Multiple);
            }
            else
            {
                // Without regimes every period has the same amounts, and shrinks the multiple by the same factor.
                multiples[0] *= steps[0].Multiple;
            }
            perShortfall[time] = Array.ConvertAll(steps, step => step.Amounts);
        }

        double multiple = multiples[problem.Market.StartRegime];
        double shortfall = deviation / Math.Sqrt(multiple * (1 - multiple));
        double riskless = problem.RisklessWealth(0, problem.Investor.Wealth);
        if (!double.IsFinite(shortfall))
            throw TooGood();
        var terminal = TerminalWealth.Of(riskless + (1 - multiple) * shortfall, deviation * deviation);
        Schedule ScheduleOf(double[] amounts, int time)
        {
            double atZero = (riskless + shortfall - problem.RisklessWealth(time, 0)) / problem.Compounding(time);
            return Schedule.Affine(Spans.Scaled(amounts, atZero), Spans.Scaled(amounts, -problem.Growth));
        }
        Schedule[][] schedules =
        [
            .. perShortfall.Select((period, time) => Array.ConvertAll(period, one => ScheduleOf(one, time))),
        ];
        return new(problem, new FeedbackPolicy(problem.Market, schedules), terminal);
    }

    private static SperlException TooGood() => new("Without bounds, its mean in this market is beyond any number.");

    /// <summary>Minimises E[a′(1 − u·Z)²] over u, where a′ is the next regime's multiple.</summary>
    private static (double[] Amounts, double Multiple) BestStep(PortfolioProblem problem, MarketRegime regime, double[] later)
    {
        var first = new double[problem.AssetCount];
        double[][] second = Matrices.Zeros(problem.AssetCount, problem.AssetCount);
        foreach (var (chance, next, returns) in regime.Branches)
        {
            double[] excess = problem.Excess(returns.Mean);
            Spans.AddScaled(first, chance * later[next], excess);
            Matrices.AddMatrix(second, chance * later[next], returns.Covariance);
            Matrices.AddOuter(second, chance * later[next], excess);
        }
        var factor = Cholesky.Of(second);
        if (factor.Size < problem.AssetCount)
            throw TooGood();
        double[] amounts = [.. first];
        factor.Solve(amounts);
        return (amounts, regime.Expect(later) - Spans.Dot(first, amounts));
    }
}
