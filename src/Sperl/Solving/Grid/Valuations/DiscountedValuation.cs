namespace Sperl;

/// <summary>Discounted sums, for which an expectation is a plain mean of each column.</summary>
internal abstract class DiscountedValuation : GridValuation
{
    public override double Score(int time, in GridSite site, GridChoice choice, GridLottery lottery)
    {
        var (present, future) = OwnWeights(time);
        return present * MeanReward(lottery) + future * MeanFuture(time, MainColumn(time), lottery);
    }

    public override void Row(int time, in GridSite site, GridChoice choice, GridLottery lottery, Span<double> row)
    {
        double reward = MeanReward(lottery);
        for (int column = 0; column < row.Length; column++)
            row[column] = Carry(time, column, reward, MeanFuture(time, column, lottery));
    }

    public override void Expect(int time, GridLottery lottery, Span<double> row)
    {
        // A reward here is 0, or −∞ for an outcome that is ruled out.
        double reward = MeanReward(lottery);
        for (int column = 0; column < row.Length; column++)
            row[column] = reward + MeanFuture(time, column, lottery);
    }

    /// <summary>A column at this time, from the reward and the column's expectation in the next period.</summary>
    public double Carry(int time, int column, double reward, double future) => Weight(time, column) * reward + Decay * future;

    /// <summary>The weights in that sum.</summary>
    public (double Reward, double Future) CarryWeights(int time, int column) => (Weight(time, column), Decay);

    /// <summary>What the self at this time gives to its reward, and to the main column of the next period.</summary>
    public abstract (double Present, double Future) OwnWeights(int time);

    /// <summary>What a column keeps of itself from one period to the one before.</summary>
    protected virtual double Decay => 1;

    /// <summary>The weight in a column of a reward or payoff at this time.</summary>
    protected abstract double Weight(int time, int column);

    protected static double MeanReward(GridLottery lottery)
    {
        double total = 0;
        foreach (ref readonly var part in lottery.Parts)
        {
            double sum = 0;
            foreach (ref readonly var outcome in lottery.OutcomesOf(part)[..part.Rule.Values.Length])
                sum += outcome.Chance * outcome.Reward;
            total += part.Chance * sum;
        }
        return total;
    }

    protected double MeanFuture(int time, int column, GridLottery lottery)
    {
        double total = 0;
        foreach (ref readonly var part in lottery.Parts)
        {
            if (part.Future is { } future)
            {
                total += part.Chance * future.Mean(column, lottery.OutcomesOf(part));
                continue;
            }
            double weight = part.Chance * Weight(time + 1, column);
            foreach (ref readonly var outcome in lottery.OutcomesOf(part))
                total += weight * outcome.Chance * outcome.Payoff;
        }
        return total;
    }
}

/// <summary>Weights 1, βδ, βδ², …. The one column is the long-run value, W.</summary>
internal sealed class GeometricValuation(double beta, double delta) : DiscountedValuation
{
    public override bool IsConsistent => beta == 1;

    protected override double Decay => delta;

    public override int Width(int time) => 1;

    public override (double Present, double Future) OwnWeights(int time) => (1, beta * delta);

    /// <summary>The score and the row of a lottery, in one pass over its outcomes.</summary>
    public double ScoreAndRow(int time, GridLottery lottery, Span<double> row)
    {
        var (reward, future) = (MeanReward(lottery), MeanFuture(time, 0, lottery));
        row[0] = Carry(time, 0, reward, future);
        return reward + beta * delta * future;
    }

    protected override double Weight(int time, int column) => 1;
}

/// <summary>Any weights by delay. There is a column for each earlier time.</summary>
internal sealed class DelayValuation(double[] weights) : DiscountedValuation
{
    public override bool IsConsistent => false;

    public override int Width(int time) => time;

    public override int MainColumn(int time) => time;

    public override (double Present, double Future) OwnWeights(int time) => (weights[0], 1);

    protected override double Weight(int time, int column) => weights[time - column];
}

/// <summary>Every later self scores as the planner at an earlier time does.</summary>
internal sealed class PlannerValuation(double[] weights, int plannerTime) : DiscountedValuation
{
    public override bool IsConsistent => true;

    public override int Width(int time) => 1;

    public override (double Present, double Future) OwnWeights(int time) => (Weight(time, 0), 1);

    protected override double Weight(int time, int column) => weights[time - plannerTime];
}
