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
    private readonly ConcurrentDictionary<Vec, Candidate> known = new();

    public SecondAmounts(GridIntegrator integrator, DiscountedValuation chooser, int status, int option)
    {
        this.integrator = integrator;
        Resolution finest = integrator.Resolution;
        searchRules = integrator with { Resolution = finest.Raised(finest.Lead, -Math.Max(0, finest.LevelOf(finest.Lead) - 1)) };
        this.chooser = chooser;
        this.status = status;
        this.option = option;
        split = integrator.Model.Split(integrator.Time, status, option);
    }

    public int Width => 2;

    public int MainColumn => 0;

    public void Read(double x, double y, GridWorker worker, Span<double> row)
    {
        Candidate best = Best(new PostDecision(x, y, 0).Position, worker.Lottery);
        (row[MainColumn], row[AmountColumn]) = (best.Value, best.Action);
    }

    /// <summary>The best amount, and its weighted reward plus the weighted expectation.</summary>
    public Candidate Best(Vec after, GridLottery lottery) => known.GetOrAdd(after, position => Search(position, lottery));

    private Candidate Search(Vec after, GridLottery lottery)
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
            return new Candidate(amount, fine.At(amount)).OrBetter(new(low, fine.At(low)));
        }
        if (integrator.Resolution.IsCoarsest)
            return start;
        var medium = new Worth(this, searchRules, after, lottery);
        if (
            !rough.LooksConcave
            || !NewtonSearch.TryFrom(ref medium, start.Action, (low, high), high - low, Tolerance, out Candidate peak)
        )
        {
            var search = new Argmax<Worth>(medium, ScanPoints, zooms: false);
            peak = search.Over(low, high, search.Try(start.Action));
        }
        return searchRules.Resolution == integrator.Resolution ? peak : peak with { Value = fine.At(peak.Action) };
    }

    private double WorthOf(GridIntegrator rules, in Vec after, double amount, GridLottery lottery)
    {
        var (moved, reward) = split.ChooseSecond(after, amount);
        if (double.IsNegativeInfinity(reward))
            return reward;
        int time = rules.Time;
        using var row = new Borrowed(chooser.Width(time + 1));
        double expectation = 0;
        foreach (var (branch, chance) in rules.Model.Branches(time, status, new(option, 0, amount)))
        {
            if (branch.Dies && !rules.Model.HasBequest)
                continue;
            rules.Expect(split, branch, moved, lottery, row.Span);
            expectation += chance * row.Span[chooser.MainColumn(time)];
        }
        var (present, later) = chooser.OwnWeights(time);
        double worth = present * reward + later * expectation;
        return double.IsFinite(worth) ? worth : double.NegativeInfinity;
    }

    private readonly struct Worth(SecondAmounts owner, GridIntegrator rules, Vec after, GridLottery lottery) : IActionValue
    {
        public bool HasSurrogate => false;

        public double At(double action) => owner.WorthOf(rules, after, action, lottery);

        public double Roughly(double action) => At(action);
    }
}
