using MathNet.Numerics.Interpolation;

namespace Sperl;

/// <summary>For a criterion of the whole lottery, which each node carries in the place of an outlook.</summary>
internal sealed class LotteryOutlooks<TState, TAction>(TableModel<TState, TAction> model, OutcomeCount[] counts)
    : TableOutlooks<TState, TAction>(model, counts)
    where TState : notnull
    where TAction : notnull
{
    // A sweep compounds about this many totals, which takes a second or so. That sets the length of a lottery, within limits.
    private const double TotalsPerSweep = 1e7;
    private const int ShortestLimit = 64;
    private const int LongestLimit = 4096;

    // Influences only size the caution, so they are measured coarsely: at this many totals, on lotteries this long.
    private const int MeasuredTotals = 12;
    private const int CoarseLength = 32;

    private readonly int mostTotals = (int)Math.Clamp(TotalsPerSweep / Branches(model), ShortestLimit, LongestLimit);
    private Lottery[] later = [];
    private Lottery?[] coarseLater = [];
    private Lottery[] current = [];
    private (Self<TState> Self, Lottery Lottery)? scored;
    private Func<double, double>? influenceOfTotal;
    private double mergingError;

    public override double MergingError => mergingError;

    public override double Score(int node, LoggedOption option)
    {
        scored = (Model.SelfAt(Time, node), Compound(option.Pool));
        influenceOfTotal = null;
        return Model.Preferences.Score(scored.Value.Self, scored.Value.Lottery);
    }

    protected override void Open(int nodes) =>
        (later, coarseLater, current) = (current, new Lottery?[current.Length], new Lottery[nodes]);

    protected override void End(int node, TState state, double payoff) => current[node] = Lottery.Sure(payoff);

    protected override void Keep(int node, LoggedOption option)
    {
        var lottery = Compound(option.Pool);
        mergingError = Math.Max(mergingError, lottery.MergingError);
        current[node] = Compounding.Shorten(lottery, mostTotals);
    }

    protected override double Influence(double reward, int next)
    {
        var curve = influenceOfTotal ??= InfluenceCurve(scored!.Value.Self, scored.Value.Lottery);
        return (coarseLater[next] ??= Compounding.Shorten(later[next], CoarseLength)).Expect(total => curve(reward + total));
    }

    private static double Branches(TableModel<TState, TAction> model) =>
        model.Nodes.Sum(period => period.Sum(node => node.Options.Sum(option => (double)option.Pool.End - option.Pool.First)));

    private Lottery Compound(Pool pool)
    {
        var known = Known(pool).ToList();
        double total = known.Sum(outcome => outcome.Weight);
        return Compounding.Of([
            .. known.Select(outcome => new LotteryBranch(outcome.Weight / total, outcome.Reward, later[outcome.Next])),
        ]);
    }

    /// <summary>Tukey's sensitivity curve, linear between evenly spaced totals.</summary>
    private Func<double, double> InfluenceCurve(Self<TState> self, Lottery lottery)
    {
        var coarse = Compounding.Shorten(lottery, CoarseLength);
        double score = Model.Preferences.Score(self, coarse);
        double Measure(double total) =>
            (
                Model.Preferences.Score(self, Compounding.Of([new(1 - Mixing, 0, coarse), new(Mixing, 0, Lottery.Sure(total))]))
                - score
            ) / Mixing;
        double[] totals =
        [
            .. MathNet.Numerics.Generate.LinearSpaced(MeasuredTotals, lottery.Span[0].Total, lottery.Span[^1].Total).Distinct(),
        ];
        return totals.Length < 2 ? _ => 0 : LinearSpline.InterpolateSorted(totals, Array.ConvertAll(totals, Measure)).Interpolate;
    }
}
