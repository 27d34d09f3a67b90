namespace Sperl;

public static partial class Policy
{
    /// <summary>
    /// The lottery of the total that a policy earns from the start of a finite model: rewards plus terminal payoff.
    /// </summary>
    /// <param name="policy">Any policy, mixed ones included.</param>
    /// <param name="model">The model. Several starts count as chance.</param>
    /// <param name="options">Its <see cref="SolveOptions.MaxOutcomes"/> limits the length of the lottery.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static Lottery Lottery<TState, TAction>(
        this IPolicy<TState, TAction> policy,
        FiniteMdp<TState, TAction> model,
        SolveOptions? options = null,
        CancellationToken cancellation = default
    )
        where TState : notnull
        where TAction : notnull
    {
        var reader = new PolicyReader<TState, TAction>(model, policy, cancellation);
        int horizon = ((ISimulator<TState, TAction>)model).Horizon;
        int most = (options ?? SolveOptions.Default).MaxOutcomes;

        // By state id: the chance of being there, and the lottery of the reward so far given that.
        var reached = model.Starts.ToDictionary(
            start => model.StateIds.IdOf(start.Key),
            start => (Chance: start.Value, Earned: Sperl.Lottery.Sure(0))
        );
        for (int time = 0; time < horizon; time++)
        {
            var arrivals = new Dictionary<int, List<LotteryBranch>>();
            foreach (var (state, (chance, earned)) in reached)
            {
                foreach (Move move in reader.Moves(time, model.Periods[time].PositionOf(state)))
                    Depart(model.Table, move, chance, earned, arrivals);
            }
            double outcomes = arrivals.Values.Sum(branches => Math.Min(most, branches.Sum(branch => (double)branch.Later.Count)));
            MemoryBudget.Reserve(
                Compounding.BytesPerOutcome * outcomes,
                "The lottery of the total",
                "Lower SolveOptions.MaxOutcomes."
            );
            reached = arrivals.ToDictionary(arrival => arrival.Key, arrival => Arrive(arrival.Value, most, cancellation));
        }
        var endings = reached.Select(end => new LotteryBranch(end.Value.Chance, model.Payoffs[end.Key], end.Value.Earned));
        return Arrive([.. endings], most, cancellation).Earned;
    }

    private static void Depart(
        TransitionTable table,
        Move move,
        double chance,
        Lottery earned,
        Dictionary<int, List<LotteryBranch>> arrivals
    )
    {
        for (int k = table.RowStart[move.Row]; k < table.RowStart[move.Row + 1]; k++)
        {
            var branch = new LotteryBranch(chance * move.Chance * table.Probability[k], table.RewardOf(move, k), earned);
            if (branch.Chance == 0)
                continue;
            if (!arrivals.TryGetValue(table.Next[k], out var branches))
                arrivals[table.Next[k]] = branches = [];
            branches.Add(branch);
        }
    }

    private static (double Chance, Lottery Earned) Arrive(List<LotteryBranch> branches, int most, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        double chance = branches.Sum(branch => branch.Chance);
        Lottery earned = Compounding.Of([.. branches.Select(branch => branch with { Chance = branch.Chance / chance })]);
        return (chance, Compounding.Shorten(earned, most));
    }
}
