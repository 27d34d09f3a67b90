using MathNet.Numerics.Distributions;

namespace Sperl;

/// <summary>
/// A criterion of the whole lottery. A row holds the means of the lottery's <see cref="Strata"/>, each of which is interpolated
/// between points as any value is.
/// </summary>
internal sealed class LotteryValuation<TState, TAction> : GridValuation
{
    // The step between a row's strata, in normal scores. By trial: it holds normal totals' actions within a few tenths of a per
    // cent.
    private const double StepWithDensity = 0.25;

    // Finite shocks have few outcomes and lotteries with steps, so they can afford, and need, about this many strata in all.
    private const double StrataOfAllOutcomes = 2048;
    private const double FinestStep = 1.0 / 32;

    // The lottery that the criterion sees has strata at most this far apart, which loses 0.03 % of a normal variance.
    private const double StepOfScoring = 1.0 / 16;

    // The rough solution has wider strata, so that the estimate of the error includes theirs.
    private const double RoughFactor = 2;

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
        scored = new(Math.Min(step, StepOfScoring * (isRough ? RoughFactor : 1)), reach, anchor);
    }

    public override bool IsConsistent => false;

    public override bool KeepsLotteries => true;

    // A thin stratum's mean is the ratio of two tiny sums, and keeps only about ten digits.
    public override bool IsNoisy => true;

    public override GridValuation Sketch => field ??= Sketched();

    public override int Width(int time) => carried.Count;

    public override double Score(int time, in GridSite site, GridChoice choice, GridLottery lottery)
    {
        if (lottery.Totals.Of(lottery, carried, isSketch) is not { } totals)
            return double.NegativeInfinity;
        var self = new Self<TState>(time, model.StateOf(site));
        return preferences.Score(
            self,
            FewPoints(totals) ?? Sliced(totals, preferences.Reference(self), lottery.Scratch(scored.Count))
        );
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

    /// <summary>The mixture itself if it is a few points, as in the last period of a finite shock. Otherwise null.</summary>
    private Lottery? FewPoints(TrapezoidMixture totals)
    {
        if (totals.Count > scored.Count)
            return null;
        Trapezoid[] parts = [.. totals.Parts];
        return Array.TrueForAll(parts, part => part.Deviation == 0)
            ? Compounding.OfWeights(Array.ConvertAll(parts, part => (part.Mean, part.Chance)))
            : null;
    }

    /// <summary>
    /// The means of the mixture's strata. The one that holds a reference point is cut there, or Q would have a kink wherever a
    /// stratum's mean passes that point.
    /// </summary>
    private Lottery Sliced(TrapezoidMixture totals, double? reference, Span<double> means)
    {
        totals.Slice(scored, means);
        var outcomes = new List<(double Total, double Probability)>(scored.Count + 2);
        for (int i = 0; i < scored.Count; i++)
        {
            double half = reference is null ? 0 : Math.Sqrt(3) * scored.DeviationOf(means, i);
            if (reference is { } point && Math.Abs(point - means[i]) < half)
            {
                double below = (point - means[i] + half) / (2 * half);
                outcomes.Add((point - below * half, below * scored.Chances[i]));
                outcomes.Add((point + (1 - below) * half, (1 - below) * scored.Chances[i]));
            }
            else
            {
                outcomes.Add((means[i], scored.Chances[i]));
            }
        }
        return Compounding.OfWeights(outcomes.AsSpan());
    }

    private LotteryValuation<TState, TAction> Sketched()
    {
        var copy = (LotteryValuation<TState, TAction>)MemberwiseClone();
        copy.isSketch = true;
        return copy;
    }
}
