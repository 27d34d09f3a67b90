namespace Sperl.Portfolio;

/// <summary>
/// Backward induction on one grid of wealth: each self responds best to the outlooks that the later ones leave.
/// </summary>
internal sealed class WealthSweep
{
    // How far a straight line between two knots may miss the amounts, relative to the whole position. It equals the
    // tolerance of the grid.
    private const double LineTolerance = 3e-4;
    private const int MostHalvings = 6;

    // A period with this many spline evaluations runs in parallel; the figure is by trial. Each worker warm-starts from its own
    // last answer, which affects rounding. Their number is therefore fixed, so that every machine gives the same result.
    private const int WorkWorthSharing = 5000;
    private const int Workers = 4;

    private readonly PortfolioProblem problem;
    private readonly WealthGrid grid;
    private readonly double[] points;
    private readonly bool growsWithWealth;
    private readonly CancellationToken cancellation;

    // By worker, then by regime.
    private readonly BestResponse[][] responses;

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
        this.cancellation = cancellation;
        var investor = problem.Investor;
        MarketRegime[] regimes = problem.Market.Laws;
        points = grid.Points(step);

        // A later deposit can lift the investor out of debt, and only then does the outlook at negative wealth vary.
        if (problem.CashFlows.HasDeposits)
            points = [.. grid.Points(2 * step).Select(point => -point).Reverse(), .. points];
        bool isShared = (long)points.Length * scenarios[0].Sum(group => group.Count) >= WorkWorthSharing;
        responses = new BestResponse[isShared ? Workers : 1][];
        for (int worker = 0; worker < responses.Length; worker++)
            responses[worker] = [.. regimes.Select((regime, i) => new BestResponse(problem, regime, scenarios[i], cancellation))];
        growsWithWealth = investor.RelativeGamma || !problem.Bounds.AllowsAllCash;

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

    public TerminalWealth TerminalWealth
    {
        get
        {
            var outlook = atStart[0][problem.Market.StartRegime].Outlook;
            return TerminalWealth.Of(problem.RisklessWealth(0, problem.Investor.Wealth) + outlook.Gain, outlook.Variance);
        }
    }

    /// <summary>How many selves at a likely wealth ran out of steps.</summary>
    public int UnconvergedCount =>
        choices
            .SelectMany(period => period)
            .Sum(chosen => points.Where((wealth, i) => !chosen[i].Converged && grid.IsLikely(wealth)).Count());

    /// <summary>
    /// The largest relative difference in the terminal wealth, and in any self's weights at the initial wealth.
    /// </summary>
    public double DistanceTo(WealthSweep other)
    {
        var ours = TerminalWealth;
        var theirs = other.TerminalWealth;
        double apart = Math.Max(Math.Abs(ours.Mean - theirs.Mean), Math.Abs(ours.StandardDeviation - theirs.StandardDeviation));
        double distance = apart == 0 ? 0 : apart / Math.Max(ours.StandardDeviation, theirs.StandardDeviation);

        var pairs = atStart.SelectMany(period => period).Zip(other.atStart.SelectMany(period => period)).ToList();
        double position = pairs.Max(pair => Spans.SumOfMagnitudes(pair.First.Weights));
        double moved = pairs.Max(pair => Spans.LargestMagnitude(Spans.Difference(pair.First.Weights, pair.Second.Weights)));
        return position > 0 ? Math.Max(distance, moved / position) : distance;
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
        WorkerPool.ForAll(responses.Length, DoShareOf, cancellation);
    }

    private void Solve(int time, int regime)
    {
        foreach (var own in responses)
            own[regime].MoveTo(time, curves[time + 1]);
        bool isLast = time == choices.Length - 1;
        var coldStart = new Choice(problem.Bounds.Feasible(), default, 1);
        var chosen = new Choice[points.Length];
        Share(points.Length, (own, i) =>
            chosen[i] = own[regime].At(points[i], isLast ? coldStart : choices[time + 1][regime][i])
        );
        choices[time][regime] = chosen;
        curves[time][regime] = new(points, Array.ConvertAll(chosen, choice => choice.Outlook), growsWithWealth);

        double start = problem.Investor.Wealth;
        atStart[time][regime] = responses[0][regime].At(start, chosen[Array.FindIndex(points, point => point >= start)]);
    }

    private Schedule ScheduleOf(BestResponse response, int time, int regime)
    {
        response.MoveTo(time, curves[time + 1]);
        double start = problem.Investor.Wealth;
        var nothing = new double[problem.AssetCount];
        Knot[] coarse =
        [
            .. points
                .Zip(choices[time][regime], (wealth, choice) => new Knot(wealth, choice))
                .Prepend(new(start, atStart[time][regime]))
                .Where(knot => knot.Wealth > 0)
                .DistinctBy(knot => knot.Wealth)
                .OrderBy(knot => knot.Wealth),
        ];

        List<Knot> knots = [coarse[0]];
        for (int i = 1; i < coarse.Length; i++)
        {
            bool bendsBefore = i > 1 && IsOffLine(coarse[i - 2], coarse[i - 1], coarse[i]);
            bool bendsAfter = i + 1 < coarse.Length && IsOffLine(coarse[i - 1], coarse[i], coarse[i + 1]);
            if (grid.IsWithinReach(coarse[i].Wealth) && (bendsBefore || bendsAfter))
                Subdivide(coarse[i - 1], coarse[i], MostHalvings);
            knots.Add(coarse[i]);
        }
        return new(
            [0, .. knots.Select(knot => knot.Wealth)],
            [nothing, .. knots.Select(knot => Spans.Scaled(knot.Choice.Weights, knot.Wealth))],
            nothing,
            growsWithWealth ? knots[^1].Choice.Weights : nothing
        );

        void Subdivide(Knot left, Knot right, int halvings)
        {
            double wealth = (left.Wealth + right.Wealth) / 2;
            var middle = new Knot(wealth, response.At(wealth, left.Choice));
            if (!IsOffLine(left, middle, right))
                return;
            if (halvings > 1)
                Subdivide(left, middle, halvings - 1);
            knots.Add(middle);
            if (halvings > 1)
                Subdivide(middle, right, halvings - 1);
        }
    }

    private static bool IsOffLine(Knot left, Knot middle, Knot right)
    {
        double share = (middle.Wealth - left.Wealth) / (right.Wealth - left.Wealth);
        double[] miss = Spans.Scaled(middle.Choice.Weights, middle.Wealth);
        double position = Spans.SumOfMagnitudes(miss);
        Spans.AddScaled(miss, -(1 - share) * left.Wealth, left.Choice.Weights);
        Spans.AddScaled(miss, -share * right.Wealth, right.Choice.Weights);
        return Spans.LargestMagnitude(miss) > LineTolerance * position;
    }

    private sealed record Knot(double Wealth, Choice Choice);
}
