namespace Sperl.Portfolio;

/// <summary>
/// Backward induction on one grid of wealth: each self responds best to the outlooks that the later ones leave.
/// </summary>
internal sealed class WealthSweep
{
    // A period with this many spline evaluations runs in parallel; the figure is by trial. Each worker warm-starts from its own
    // last answer, which affects rounding. Their number is therefore fixed, so that every machine gives the same result.
    private const int WorkWorthSharing = 5000;
    private const int Workers = 4;

    private readonly PortfolioProblem problem;
    private readonly WealthGrid grid;
    private readonly bool growsWithWealth;
    private readonly CancellationToken cancellation;
    private readonly WorkerPool pool = new(Environment.ProcessorCount);

    // By worker, then by regime.
    private readonly BestResponse[][] responses;

    // By time.
    private readonly double[][] points;

    // By time, then by regime.
    private readonly OutlookCurve[][] curves;
    private readonly Choice[][][] choices;
    private readonly Choice[][] atStart;

    public WealthSweep(
        PortfolioProblem problem,
        WealthGrid grid,
        double step,
        Scenarios[][] scenarios,
        CancellationToken cancellation
    )
    {
        this.problem = problem;
        this.grid = grid;
        Step = step;
        this.cancellation = cancellation;
        var investor = problem.Investor;
        MarketRegime[] regimes = problem.Market.Laws;
        double[] multiples = grid.Multiples(step);

        // A later deposit can lift the investor out of debt, and only then does the outlook at negative wealth vary.
        if (problem.CashFlows.HasDeposits && CanRunOut(problem, scenarios))
            multiples = [.. grid.Multiples(2 * step).Select(multiple => -multiple).Reverse(), .. multiples];
        points = [.. Enumerable.Range(0, investor.Periods).Select(time => grid.Points(time, multiples))];

        bool isShared = (long)multiples.Length * scenarios[0].Sum(group => group.Count) >= WorkWorthSharing;
        BestResponse Optimiser(MarketRegime regime, Scenarios[] groups) =>
            new(problem, regime, groups, grid.Target, cancellation);
        responses = new BestResponse[isShared ? Workers : 1][];
        for (int worker = 0; worker < responses.Length; worker++)
            responses[worker] = [.. regimes.Zip(scenarios, Optimiser)];
        growsWithWealth = (investor.RelativeGamma && grid.Target is null) || !problem.Bounds.AllowsAllCash;

        curves = new OutlookCurve[investor.Periods + 1][];
        choices = new Choice[investor.Periods][][];
        atStart = new Choice[investor.Periods][];
        curves[^1] = Array.ConvertAll(regimes, _ => OutlookCurve.Horizon);
        for (int time = investor.Periods - 1; time >= 0; time--)
        {
            curves[time] = new OutlookCurve[regimes.Length];
            choices[time] = new Choice[regimes.Length][];
            atStart[time] = new Choice[regimes.Length];
            for (int regime = 0; regime < regimes.Length; regime++)
                Solve(time, regime);
        }
    }

    public double Step { get; }

    public TerminalWealth TerminalWealth
    {
        get
        {
            var outlook = atStart[0][problem.Market.StartRegime].Outlook;
            return TerminalWealth.Of(problem.RisklessWealth(0, problem.Investor.Wealth) + outlook.Gain, outlook.Variance);
        }
    }

    /// <summary>
    /// Of the selves at a likely wealth: how many ran out of steps, how many there are, and the longest last step.
    /// </summary>
    public (int Count, int Total, double LastStep) Unconverged()
    {
        double[] steps =
        [
            .. from time in Enumerable.Range(0, choices.Length)
            from chosen in choices[time]
            from self in points[time].Zip(chosen)
            where grid.IsLikely(time, self.First)
            select self.Second.LastStep,
        ];
        return (steps.Count(step => step > 0), steps.Length, steps.DefaultIfEmpty().Max());
    }

    /// <summary>In the terminal wealth and, if asked, in any self's weights at the initial wealth.</summary>
    public GridDifference DifferenceFrom(WealthSweep other, bool ofWeights)
    {
        var ours = TerminalWealth;
        var theirs = other.TerminalWealth;
        double money = Math.Max(Math.Abs(ours.Mean - theirs.Mean), Math.Abs(ours.StandardDeviation - theirs.StandardDeviation));
        double relative = money == 0 ? 0 : money / Math.Max(ours.StandardDeviation, theirs.StandardDeviation);
        if (!ofWeights)
            return new(relative, money, 0);

        var pairs = atStart.SelectMany(period => period).Zip(other.atStart.SelectMany(period => period)).ToList();
        double position = pairs.Max(pair => Spans.SumOfMagnitudes(pair.First.Weights));
        double moved = pairs.Max(pair => Spans.LargestMagnitude(Spans.Difference(pair.First.Weights, pair.Second.Weights)));
        return new(position > 0 ? Math.Max(relative, moved / position) : relative, money, moved);
    }

    /// <summary>The policy, with more knots wherever the amounts bend between the grid's.</summary>
    public FeedbackPolicy Policy()
    {
        var schedules = new Schedule[choices.Length][];
        Share(schedules.Length, (own, time) =>
            schedules[time] = [.. own.Select((response, regime) => ScheduleOf(response, time, regime))]
        );
        return new(problem.Market, schedules);
    }

    private static bool CanRunOut(PortfolioProblem problem, Scenarios[][] scenarios)
    {
        if (problem.Investor.Wealth <= 0 || problem.CashFlows.Withdrawn > 0 || problem.Bounds.Low.Min() < 0)
            return true;
        double worst = scenarios.Min(groups => groups.Min(group => group.WorstExcess));
        return !(problem.Growth + problem.Bounds.Budget * worst > 0);
    }

    /// <summary>
    /// Deals the items out to the workers in turn. Each item gets its worker's optimisers, one for each regime.
    /// </summary>
    private void Share(int items, Action<BestResponse[], int> work)
    {
        void DoShareOf(int worker)
        {
            for (int item = worker; item < items; item += responses.Length)
                work(responses[worker], item);
        }
        pool.For(responses.Length, DoShareOf, cancellation);
    }

    private void Solve(int time, int regime)
    {
        foreach (var own in responses)
            own[regime].MoveTo(time, curves[time + 1]);
        bool isLast = time == choices.Length - 1;
        var coldStart = new Choice(problem.Bounds.Feasible(), default, 1);
        double[] wealths = points[time];
        var chosen = new Choice[wealths.Length];
        Share(wealths.Length, (own, i) =>
            chosen[i] = own[regime].At(wealths[i], isLast ? coldStart : choices[time + 1][regime][i])
        );
        choices[time][regime] = chosen;
        curves[time][regime] = new(wealths, Array.ConvertAll(chosen, choice => choice.Outlook), growsWithWealth);

        double start = problem.Investor.Wealth;
        int nearest = Array.FindIndex(wealths, wealth => wealth >= start);
        atStart[time][regime] = responses[0][regime].At(start, chosen[nearest >= 0 ? nearest : ^1]);
    }

    private Schedule ScheduleOf(BestResponse response, int time, int regime)
    {
        response.MoveTo(time, curves[time + 1]);
        var knots = points[time].Zip(choices[time][regime], (wealth, choice) => new Knot(wealth, choice));
        if (problem.Investor.Wealth < points[time][^1])
            knots = knots.Prepend(new(problem.Investor.Wealth, atStart[time][regime]));
        return new ScheduleBuilder(response, grid, time).Build(knots, growsWithWealth);
    }
}
