using System.Collections.Concurrent;

namespace Sperl;

/// <summary>
/// The best second amount at each post-decision position, under one option. As the source of a table, it gives the worth of that
/// choice in the place of an expectation, so that the first amount is then chosen as in any other model.
/// </summary>
internal sealed class SecondAmounts : ITableRows
{
    /// <summary>The column of the table that holds the amount. The main column holds its worth.</summary>
    public const int AmountColumn = 1;

    /// <summary>The columns from this one on hold what the choice adds to the row that is carried back.</summary>
    public const int FirstCarriedColumn = 2;

    // Each value is an integral, so the scan is coarse, and a share or an effort is not sought beyond this accuracy.
    private const int ScanPoints = 7;
    private const double Tolerance = 1e-3;

    // With no savings, every share of them is as good as any other. Such a self takes the amount that is best at this share of
    // the grid's first cell further on, so that the amounts can be interpolated.
    private const double TieBreak = 0.01;

    private readonly GridIntegrator integrator;

    // An error in the amount costs its chooser only in second order, so the search needs no rule as fine as its worth does.
    private readonly GridIntegrator searchRules;
    private readonly DiscountedValuation chooser;
    private readonly StepSplit split;
    private readonly int status;
    private readonly int option;
    private readonly SecondAmounts? lender;
    private readonly ConcurrentDictionary<Vec, Outcome> known = new();

    /// <param name="integrator">Takes the expectations.</param>
    /// <param name="chooser">How the selves score them.</param>
    /// <param name="status">The selves' status.</param>
    /// <param name="option">Their option.</param>
    /// <param name="lender">
    /// The choices of other selves who face the same future, and differ only in its weight. They serve wherever the amount has no
    /// reward of its own.
    /// </param>
    public SecondAmounts(GridIntegrator integrator, DiscountedValuation chooser, int status, int option, SecondAmounts? lender)
    {
        bool areCarried = integrator.Role == SweepRole.Solves && chooser == integrator.Valuation;
        Width = FirstCarriedColumn + (areCarried ? chooser.Width(integrator.Time) : 0);
        this.lender = lender;
        this.integrator = integrator;
        Resolution finest = integrator.Resolution;
        searchRules = integrator with { Resolution = finest.Raised(finest.Lead, -Math.Max(0, finest.LevelOf(finest.Lead) - 1)) };
        this.chooser = chooser;
        this.status = status;
        this.option = option;
        split = integrator.Model.Split(integrator.Time, status, option);
    }

    public int Width { get; }

    public int MainColumn => 0;

    public void Read(ReadOnlySpan<double> places, double y, GridWorker worker, Span<double> rows)
    {
        for (int i = 0; i < places.Length; i++)
        {
            worker.ThrowIfCancelled();
            Outcome best = BestOutcome(new PostDecision(places[i], y, 0).Position, worker.Lottery);
            Span<double> row = rows.Slice(i * Width, Width);
            (row[MainColumn], row[AmountColumn]) = (WorthOf(best.Reward, best.Expected), best.Amount);
            for (int column = 0; FirstCarriedColumn + column < Width; column++)
                row[FirstCarriedColumn + column] = chooser.Carry(integrator.Time, column, best.Reward, best.Expected[column]);
        }
    }

    /// <summary>The best amount, and its weighted reward plus the weighted expectation.</summary>
    public Candidate Best(Vec after, GridLottery lottery)
    {
        Outcome best = BestOutcome(after, lottery);
        return new(best.Amount, WorthOf(best.Reward, best.Expected));
    }

    private Outcome BestOutcome(Vec after, GridLottery lottery) => known.GetOrAdd(after, _ =>
        {
            if (lender is not null && HasNoReward(after))
                return lender.BestOutcome(after, lottery);
            double amount = Search(after, lottery);
            double[] expected = new double[chooser.Width(integrator.Time + 1)];
            return new(amount, Expect(integrator, after, amount, lottery, expected), expected);
        });

    private bool HasNoReward(Vec after)
    {
        var (low, high) = split.SecondBounds(after);
        double Amount(int i) => Math.Min(high, low + (high - low) * i / (integrator.Run.ScanPoints - 1));
        return Enumerable.Range(0, integrator.Run.ScanPoints).All(i => split.ChooseSecond(after, Amount(i)).Reward == 0);
    }

    private double Search(Vec after, GridLottery lottery)
    {
        var (low, high) = split.SecondBounds(after);
        var fine = new Worth(this, integrator, after, lottery);
        var rough = new Argmax<Worth>(new(this, integrator.Coarsest, after, lottery), ScanPoints, zooms: false);
        Candidate start = rough.Over(low, high, rough.Try(low));
        if (low < high && start.Action == low && double.IsFinite(start.Value) && !start.Beats(rough.Try(high)))
        {
            double[] points = integrator.Run.Grid.Along.Points;
            double further = after[0] + TieBreak * (points[1] - points[0]);
            var beside = new Argmax<Worth>(
                new(this, integrator.Coarsest, after.Length == 1 ? further : [further, after[1]], lottery),
                ScanPoints,
                false
            );
            double amount = beside.Over(low, high, beside.Try(low)).Action;
            return new Candidate(amount, fine.At(amount)).OrBetter(new(low, fine.At(low))).Action;
        }
        if (integrator.Resolution.IsCoarsest)
            return start.Action;
        var medium = new Worth(this, searchRules, after, lottery);
        if (
            !rough.LooksConcave
            || !NewtonSearch.TryFrom(ref medium, start.Action, (low, high), high - low, Tolerance, out Candidate peak)
        )
        {
            var search = new Argmax<Worth>(medium, ScanPoints, zooms: false);
            peak = search.Over(low, high, search.Try(start.Action));
        }
        return peak.Action;
    }

    /// <summary>Returns an amount's reward, and fills in the expected row of the next period.</summary>
    private double Expect(GridIntegrator rules, in Vec after, double amount, GridLottery lottery, Span<double> expected)
    {
        expected.Clear();
        var (moved, reward) = split.ChooseSecond(after, amount);
        if (double.IsNegativeInfinity(reward))
            return reward;
        using var row = new Borrowed(expected.Length);
        foreach (var (branch, chance) in rules.Model.Branches(rules.Time, status, new(option, 0, amount)))
        {
            if (branch.Dies && !rules.Model.HasBequest)
                continue;
            rules.Expect(split, branch, moved, lottery, row.Span);
            for (int column = 0; column < expected.Length; column++)
                expected[column] += chance * row.Span[column];
        }
        return reward;
    }

    private double WorthOf(GridIntegrator rules, in Vec after, double amount, GridLottery lottery)
    {
        using var expected = new Borrowed(chooser.Width(rules.Time + 1));
        return WorthOf(Expect(rules, after, amount, lottery, expected.Span), expected.Span);
    }

    private double WorthOf(double reward, ReadOnlySpan<double> expected)
    {
        var (present, later) = chooser.OwnWeights(integrator.Time);
        double worth = present * reward + later * expected[chooser.MainColumn(integrator.Time)];
        return double.IsFinite(worth) ? worth : double.NegativeInfinity;
    }

    /// <summary>An amount, its own reward, and the row that it expects of the next period.</summary>
    private sealed record Outcome(double Amount, double Reward, double[] Expected);

    private readonly struct Worth(SecondAmounts owner, GridIntegrator rules, Vec after, GridLottery lottery) : IActionValue
    {
        public bool HasSurrogate => false;

        public double At(double action) => owner.WorthOf(rules, after, action, lottery);

        public void Scan(ReadOnlySpan<double> actions, Span<double> values)
        {
            for (int i = 0; i < actions.Length; i++)
                values[i] = At(actions[i]);
        }
    }
}
