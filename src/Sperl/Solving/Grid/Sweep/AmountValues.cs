using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// Q under one option, at one time and status. It is read from a table of expectations where there is one, and otherwise
/// integrated. It is −∞ for an action that is ruled out.
/// </summary>
internal sealed class AmountValues
{
    private readonly GridIntegrator integrator;
    private readonly GridValuation chooser;
    private readonly SecondAmounts? seconds;

    // With a table and a discounted sum, Q is just present · reward + later · expectation, and needs no lottery.
    private readonly PostDecisionTable? separable;
    private readonly BatchValues? batch;
    private readonly double present;
    private readonly double later;
    private readonly int column;

    public AmountValues(
        GridIntegrator integrator,
        PostDecisionTable? table,
        GridValuation chooser,
        int status,
        int option,
        SecondAmounts? seconds = null
    )
    {
        this.integrator = integrator;
        this.chooser = chooser;
        this.seconds = seconds;
        Table = table;
        Status = status;
        Option = option;
        if (chooser is DiscountedValuation discounted)
        {
            separable = table;
            (present, later) = discounted.OwnWeights(integrator.Time);
            column = chooser.MainColumn(integrator.Time);

            // The worth of a second amount is weighted already.
            later = seconds is null ? later : 1;
            batch = table?.Unbroken is { } spline ? new(table.Split, spline, (present, later)) : null;
        }
    }

    public PostDecisionTable? Table { get; }

    /// <summary>The best second amounts, if Q takes them for granted.</summary>
    public SecondAmounts? Seconds => seconds;

    public int Status { get; }

    public int Option { get; }

    /// <summary>Whether Q is a weighted sum of the reward and a function of the post-decision position.</summary>
    public bool IsSeparable => separable is not null;

    /// <summary>Whether each value integrates a density by a finer rule than the starting one, or builds a lottery.</summary>
    public bool IsDear => Table is null && seconds is null && (!integrator.Resolution.IsCoarsest || chooser.KeepsLotteries);

    /// <inheritdoc cref="GridValuation.IsNoisy"/>
    public bool IsNoisy => chooser.IsNoisy;

    /// <summary>Whether the future's breaks may give Q several peaks close together.</summary>
    public bool MayHaveClosePeaks => integrator.Future.HasBreaks && !(Table?.IsConcave ?? integrator.Future.IsConcave);

    /// <summary>Q as a function of one self's amount.</summary>
    public Objective Of(in Vec position, GridWorker worker) => new(this, position, worker.Lottery);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double At(in Vec position, double amount, GridLottery lottery)
    {
        if (separable is not null)
        {
            PostDecision decision = separable.Split.Choose(position, amount);
            if (decision.Reward == double.NegativeInfinity)
                return double.NegativeInfinity;
            if (separable.Covers(decision))
                return Sum(decision.Reward, separable.MainAt(decision));
        }
        return WithoutTable(position, amount, lottery);
    }

    /// <summary>Q of many selves on one line, each at its own amount.</summary>
    /// <param name="line">Any position on the line.</param>
    /// <param name="places">The first variable of each self.</param>
    /// <param name="amounts">The amount of each. A self with NaN is left out, and gets NaN.</param>
    /// <param name="values">Gets Q.</param>
    /// <param name="lottery">Room for outcomes.</param>
    public void AtEach(
        in Vec line,
        ReadOnlySpan<double> places,
        ReadOnlySpan<double> amounts,
        Span<double> values,
        GridLottery lottery
    )
    {
        if (batch is null)
            values.Fill(double.NaN);
        for (int i = batch?.At(line, places, amounts, values) ?? 0; i < values.Length; i++)
        {
            if (double.IsFinite(values[i]) || double.IsNaN(amounts[i]))
                continue;
            integrator.Run.Cancellation.ThrowIfCancellationRequested();
            values[i] = new Objective(this, line.WithFirst(places[i]), lottery).At(amounts[i]);
        }
    }

    /// <summary>The best second amount after this first one.</summary>
    public double SecondAt(in Vec position, double amount, GridLottery lottery)
    {
        StepSplit split = integrator.Model.Split(integrator.Time, Status, Option);
        PostDecision decision = split.Choose(position, amount);
        if (double.IsNegativeInfinity(decision.Reward))
            return 0;
        var (low, high) = split.SecondBounds(decision.Position);
        double second =
            Table?.Covers(decision) == true
                ? Table.At(SecondAmounts.AmountColumn, decision)
                : seconds!.Best(decision.Position, lottery).Action;
        return Math.Clamp(second, low, high);
    }

    /// <summary>A separable Q, from its two parts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Sum(double reward, double expectation)
    {
        double value = present * reward + later * expectation;
        return double.IsFinite(value) ? value : double.NegativeInfinity;
    }

    /// <summary>Q, and unless that is −∞, the row that the action leaves for earlier selves.</summary>
    public double Follow(in Vec position, GridChoice choice, GridLottery lottery, Span<double> row)
    {
        if (separable?.Split.Choose(position, choice.Amount) is { } decision && separable.Covers(decision))
        {
            var (valuation, time) = ((DiscountedValuation)chooser, integrator.Time);
            double main = separable.MainAt(decision);
            for (int i = 0; i < row.Length; i++)
            {
                row[i] = seconds is null
                    ? valuation.Carry(time, i, decision.Reward, i == column ? main : separable.At(i, decision))
                    : valuation.Carry(time, i, decision.Reward, 0) + separable.At(SecondAmounts.FirstCarriedColumn + i, decision);
            }
            return Sum(decision.Reward, main);
        }
        // Under β-δ, the row and Q are sums of the same two means.
        if (Table is null && chooser is GeometricValuation geometric)
        {
            integrator.Fill(new(Status, position), choice, lottery);
            if (geometric.ScoreAndRow(integrator.Time, lottery, row) is var score && double.IsFinite(score))
                return score;
        }

        double value = Of(position, choice, lottery);
        if (!double.IsNegativeInfinity(value))
            chooser.Row(integrator.Time, new(Status, position), choice, lottery, row);
        return value;
    }

    /// <summary>
    /// The same for many selves on one line, where the row is one number that comes from the table. Otherwise it does nothing. A
    /// value that is not finite needs <see cref="Follow"/>.
    /// </summary>
    public void FollowEach(
        in Vec line,
        ReadOnlySpan<double> places,
        ReadOnlySpan<double> amounts,
        Span<double> values,
        Span<double> rows
    )
    {
        if (batch is not null && seconds is null && column == 0)
            batch.Follow(line, places, amounts, values, ((DiscountedValuation)chooser).CarryWeights(integrator.Time, 0), rows);
    }

    /// <summary>Q of a whole action, by way of its lottery.</summary>
    public double Of(in Vec position, GridChoice choice, GridLottery lottery)
    {
        var site = new GridSite(Status, position);
        if (seconds is null && Table?.Split.Choose(position, choice.Amount) is { } decision)
        {
            if (double.IsNegativeInfinity(decision.Reward))
                return decision.Reward;
            if (Table.Covers(decision))
            {
                Table.Fill(lottery, decision);
                return integrator.Score(chooser, site, choice, lottery);
            }
        }
        integrator.Fill(site, choice, lottery);
        return integrator.Score(chooser, site, choice, lottery);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private double WithoutTable(in Vec position, double amount, GridLottery lottery) =>
        seconds is null ? Of(position, new(Option, amount), lottery) : WithBestSecond(position, amount, lottery);

    /// <summary>Q where no table holds the worth of the best second amount.</summary>
    private double WithBestSecond(in Vec position, double amount, GridLottery lottery)
    {
        PostDecision decision = integrator.Model.Split(integrator.Time, Status, Option).Choose(position, amount);
        return double.IsFinite(decision.Reward)
            ? Sum(decision.Reward, seconds!.Best(decision.Position, lottery).Value)
            : decision.Reward;
    }

    private double ByStartingRule(in Vec position, double amount, GridLottery lottery)
    {
        var site = new GridSite(Status, position);
        integrator.Coarsest.Fill(site, new(Option, amount), lottery);
        return integrator.Score(chooser.Sketch, site, new(Option, amount), lottery);
    }

    internal readonly struct Objective(AmountValues values, Vec position, GridLottery lottery) : IActionValue
    {
        private readonly Vec position = position;

        public bool HasSurrogate => values.IsDear;

        // Inlining this into each of the searches' many calls would only slow their compilation.
        [MethodImpl(MethodImplOptions.NoInlining)]
        public double At(double action) => values.At(position, action, lottery);

        public void Scan(ReadOnlySpan<double> actions, Span<double> results)
        {
            if (HasSurrogate)
            {
                for (int i = 0; i < actions.Length; i++)
                    results[i] = values.ByStartingRule(position, actions[i], lottery);
                return;
            }
            using var places = new Borrowed(actions.Length);
            places.Span.Fill(position[0]);
            values.AtEach(position, places.Span, actions, results, lottery);
        }
    }
}
