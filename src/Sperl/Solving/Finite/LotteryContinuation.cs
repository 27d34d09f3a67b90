using static System.FormattableString;

namespace Sperl;

/// <summary>What merging the totals of long lotteries has cost a sweep.</summary>
/// <param name="MaxOutcomes">The length beyond which lotteries were merged.</param>
/// <param name="Distance">The farthest that any total was moved, over all periods.</param>
/// <param name="ValueError">How much a move of that size changes the first self's value.</param>
internal sealed record Merging(int MaxOutcomes, double Distance, double ValueError)
{
    public override string ToString() =>
        Invariant($"Lotteries grew past {MaxOutcomes:N0} outcomes, so neighbouring totals were merged. ")
        + Invariant($"No total moved by more than {Distance:G2}, which can change the first self's value by {ValueError:G2}, ")
        + "and can turn a choice that is as close as that. Raising SolveOptions.MaxOutcomes shrinks the error.";
}

/// <summary>Each state carries the lottery of all that is still to come. A reward shifts it, and chance mixes it.</summary>
internal sealed class LotteryContinuation<TState, TAction> : Continuation<TState, TAction>
    where TState : notnull
    where TAction : notnull
{
    // Merging and scoring one outcome costs about this many multiplications. It only decides the use of threads.
    private const int CostOfOutcome = 30;

    // The lottery's object and its array's header.
    private const int BytesPerLottery = 96;

    // A gross size can exceed every score that has been seen. A wide margin only lets a few more near ties be examined.
    private const double GrossMargin = 1024;

    private readonly Preferences<TState, TAction> preferences;
    private readonly int maxOutcomes;
    private readonly CancellationToken cancellation;
    private Lottery[] present;
    private Lottery[] future;
    private int longest;
    private double farthestMove;
    private double largestShortfallError;

    public LotteryContinuation(Problem<TState, TAction> problem)
        : base(problem.Model, gross: false)
    {
        preferences = problem.Preferences;
        maxOutcomes = problem.Options.MaxOutcomes;
        cancellation = problem.Cancellation;
        Reserve((double)Model.Payoffs.Length * (BytesPerLottery + Compounding.BytesPerOutcome), Model.Horizon);
        present = new Lottery[Model.Payoffs.Length];
        future = new Lottery[Model.Payoffs.Length];
        foreach (int state in Model.Periods[Model.Horizon].States)
            present[state] = Lottery.Sure(Model.Payoffs[state]);
    }

    public override void StepBack(int time)
    {
        (present, future) = (future, present);
        foreach (int state in time + 2 <= Model.Horizon ? Model.Periods[time + 2].States : [])
            present[state] = null!;
        longest = 0;
        foreach (int state in Model.Periods[time + 1].States)
        {
            longest = Math.Max(longest, future[state].Count);
            farthestMove = Math.Max(farthestMove, future[state].MergingError);
            largestShortfallError = Math.Max(largestShortfallError, future[state].ShortfallError);
        }
        Reserve(BytesNeeded(time), time);
    }

    public override double Score(int time, int position, Move move) =>
        move.Action == TransitionTable.NoAction ? 0 : ScoreOfMix(time, position, [move with { Chance = 1 }])!.Value;

    public override double? ScoreOfMix(int time, int position, ReadOnlySpan<Move> moves)
    {
        double score = preferences.Score(SelfAt(time, position), LotteryOf(moves));
        NoteTerm(Math.Abs(score));
        return score;
    }

    public override void Follow(int time, int position, ReadOnlySpan<Move> moves)
    {
        if (time > 0)
            present[Model.Periods[time].States[position]] = Compounding.Shorten(LotteryOf(moves), maxOutcomes);
    }

    public override Continuation<TState, TAction> Gross() => new GeometricContinuation<TState, TAction>(Model, 1, 1, gross: true);

    // The gross total exceeds the size of the total by as much as rewards have cancelled, and the score's error grows with that.
    public override double GrossScore(int time, int position, Move move, double gross)
    {
        Lottery lottery = LotteryOf([move]);
        double size = lottery.Expect(Math.Abs);
        return preferences.GrossScore(SelfAt(time, position), lottery) * (size > 0 ? gross / size : 1);
    }

    public override double LargestGross(double largestPayoff) =>
        GrossMargin * Math.Max(LargestTerm, largestPayoff * (Model.Horizon + 1));

    public override double Work(int time) => CostOfOutcome * base.Work(time) * longest;

    /// <summary>
    /// The true lottery lies between the merged one moved down and moved up, which bounds the error of any criterion that prefers
    /// higher totals. Moving the totals apart as well gives an estimate for one that does not.
    /// </summary>
    public override Merging? Merging(DecisionRule first)
    {
        if (farthestMove == 0)
            return null;

        // Merging keeps the mean, and CVaR depends only on expected shortfalls, which gives a far tighter bound.
        if (preferences.MeanCvar is var (weight, level))
            return new(maxOutcomes, farthestMove, weight * Math.Min(farthestMove, largestShortfallError / level));
        double error = 0;
        foreach (var (start, chance) in Model.Starts)
        {
            int position = Model.PositionOf(0, start);
            Lottery lottery = LotteryOf(first.Moves(Model, 0, position));
            Func<double, double>[] moves =
            [
                total => total - farthestMove,
                total => total + farthestMove,
                total => total + Math.Sign(total - lottery.Mean) * farthestMove,
            ];
            double score = preferences.Score(new(0, start), lottery);
            error += chance * moves.Max(move => Change(new(0, start), lottery.Map(move), score));
        }
        return new(maxOutcomes, farthestMove, error);
    }

    private static void Reserve(double bytes, int time) =>
        MemoryBudget.Reserve(
            bytes,
            $"Keeping the lotteries of time {time}",
            "Lower SolveOptions.MaxOutcomes, or use fewer states."
        );

    /// <summary>A moved total may leave the range on which the criterion is defined, and the error then has no bound.</summary>
    private double Change(Self<TState> self, Lottery moved, double score)
    {
        try
        {
            return Math.Abs(preferences.Score(self, moved) - score);
        }
        catch (ModelException)
        {
            return double.PositiveInfinity;
        }
    }

    private Self<TState> SelfAt(int time, int position) => new(time, Model.StateAt(time, position));

    private Lottery LotteryOf(ReadOnlySpan<Move> moves)
    {
        cancellation.ThrowIfCancellationRequested();
        int count = 0;
        foreach (Move move in moves)
            count += Table.RowStart[move.Row + 1] - Table.RowStart[move.Row];
        var branches = new LotteryBranch[count];
        count = 0;
        foreach (Move move in moves)
        {
            for (int k = Table.RowStart[move.Row]; k < Table.RowStart[move.Row + 1]; k++)
                branches[count++] = new(move.Chance * Table.Probability[k], Table.RewardOf(move, k), future[Table.Next[k]]);
        }
        return Compounding.Of(branches);
    }

    /// <summary>A bound on a period's lotteries: each is at most as long as those of its outcomes together.</summary>
    private double BytesNeeded(int time)
    {
        Period chance = Model.Split?.ChanceAt(time) ?? Model.Periods[time];
        double kept = 0;
        double widest = 0;
        foreach (int menu in chance.Menus)
        {
            double widestOfMenu = 0;
            for (int row = Table.MenuStart[menu]; row < Table.MenuStart[menu + 1]; row++)
            {
                double length = 0;
                for (int k = Table.RowStart[row]; k < Table.RowStart[row + 1]; k++)
                    length += future[Table.Next[k]].Count;
                widestOfMenu = Math.Max(widestOfMenu, length);
            }
            kept += Math.Min(widestOfMenu, maxOutcomes);
            widest = Math.Max(widest, widestOfMenu);
        }
        int states = Model.Periods[time].States.Length;
        if (Model.Split is not null)
            kept = states * Math.Min(widest, maxOutcomes);

        // An action that is being scored holds its two halves, their merger and the finished lottery.
        return Compounding.BytesPerOutcome * ((time > 0 ? kept : 0) + 3 * widest) + (double)BytesPerLottery * states;
    }
}
