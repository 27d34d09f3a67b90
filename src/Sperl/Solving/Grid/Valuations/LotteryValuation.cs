using MathNet.Numerics.Distributions;

namespace Sperl;

/// <summary>
/// A criterion of the whole lottery. A row holds the means of the lottery's <see cref="Strata"/>, each of which is interpolated
/// between points as any value is.
/// </summary>
internal sealed class LotteryValuation<TState, TAction> : GridValuation
{
    // The step between a row's strata, in normal scores. By trial: it holds normal totals' actions within a few tenths of a per cent.
    private const double StepWithDensity = 0.25;

    // Finite shocks have few outcomes and lotteries with steps, so they can afford, and need, about this many strata in all.
    private const double StrataOfAllOutcomes = 2048;
    private const double FinestStep = 1.0 / 32;

    // The lottery that the criterion sees has strata at most this far apart, which loses 0.03 % of a normal variance.
    private const double StepOfScoring = 1.0 / 16;

    // The rough solution has wider strata, so that the estimate of the error includes theirs.
    private const double RoughFactor = 4.0 / 3;

    // Each tail beyond this score has a chance of 3e-5. Under mean-CVaR the strata reach well beyond its level.
    private const double LeastReach = 4;
    private const double ReachBeyondLevel = 1.5;
    private const double GreatestReach = 6;

    private readonly GridDynamics<TState, TAction> model;
    private readonly Preferences<TState, TAction> preferences;
    private readonly Strata carried;
    private readonly Strata scored;
    private bool isSketch;

    public LotteryValuation(GridDynamics<TState, TAction> model, Preferences<TState, TAction> preferences, bool isRough)
    {
        this.model = model;
        this.preferences = preferences;
        double step = StepFor(model) * (isRough ? RoughFactor : 1);

        // With a cut at its level, the strata give CVaR exactly.
        double anchor = preferences.MeanCvar is { Level: < 1 and var level } ? Normal.InvCDF(0, 1, level) : 0;
        double reach = Math.Clamp(Math.Abs(anchor) + ReachBeyondLevel, LeastReach, GreatestReach);
        carried = new(step, reach, anchor);
        scored = new(Math.Min(step, StepOfScoring), reach, anchor);
    }

    public override bool IsConsistent => false;

    public override bool KeepsLotteries => true;

    public override GridValuation Sketch => field ??= Sketched();

    public override int Width(int time) => carried.Count;

    public override double Score(int time, in GridSite site, GridChoice choice, GridLottery lottery)
    {
        if (lottery.Totals.Of(lottery, carried, isSketch) is not { } totals)
            return double.NegativeInfinity;
        return preferences.Score(new(time, model.StateOf(site)), LotteryOf(totals, lottery.Scratch(scored.Count)));
    }

    public override void Row(int time, in GridSite site, GridChoice choice, GridLottery lottery, Span<double> row)
    {
        if (lottery.Totals.Of(lottery, carried, isSketch: false) is { } totals)
            totals.Slice(carried, row);
        else
            row.Fill(double.NegativeInfinity);
    }

    // Strata cannot be averaged one by one, so no table of expectations is built.
    public override void Expect(int time, GridLottery lottery, Span<double> row) => throw new NotSupportedException();

    private static double StepFor(GridDynamics model)
    {
        int most = 1;
        for (int time = 0; time < model.Horizon; time++)
        {
            foreach (var branches in Enumerable.Range(0, model.Statuses).SelectMany(status => model.Options(time, status)))
            {
                if (branches.Any(branch => branch.Value.Shock.CanBeRefined))
                    return StepWithDensity;
                most = Math.Max(most, branches.Sum(branch => branch.Value.Shock.Outcomes.Count));
            }
        }
        return Math.Clamp(2 * LeastReach * most / StrataOfAllOutcomes, FinestStep, StepWithDensity);
    }

    /// <summary>The mixture itself if it is a few points, as in the last period of a finite shock, and otherwise its strata.</summary>
    private Lottery LotteryOf(TrapezoidMixture totals, Span<double> means)
    {
        bool isFewPoints = totals.Count <= scored.Count;
        foreach (var part in isFewPoints ? totals.Parts : [])
            isFewPoints &= part.Deviation == 0;
        var outcomes = new (double Total, double Probability)[isFewPoints ? totals.Count : scored.Count];
        if (!isFewPoints)
            totals.Slice(scored, means);
        for (int i = 0; i < outcomes.Length; i++)
            outcomes[i] = isFewPoints ? (totals.Parts[i].Mean, totals.Parts[i].Chance) : (means[i], scored.Chances[i]);
        return isFewPoints ? Compounding.OfWeights(outcomes) : Compounding.OfSortedWeights(outcomes);
    }

    private LotteryValuation<TState, TAction> Sketched()
    {
        var copy = (LotteryValuation<TState, TAction>)MemberwiseClone();
        copy.isSketch = true;
        return copy;
    }
}
