namespace Sperl;

// Where a policy takes the population of a finite model.
public static partial class Policy
{
    /// <summary>The exact chance of each state that the policy can reach, at each time from 0 to the horizon.</summary>
    public static IReadOnlyList<IReadOnlyDictionary<TState, double>> Distribution<TState, TAction>(
        this IPolicy<TState, TAction> policy,
        FiniteMdp<TState, TAction> model
    )
        where TState : notnull
        where TAction : notnull => policy.Distribution(model, CancellationToken.None);

    /// <summary>The exact chance of each state that the policy can reach, at each time from 0 to the horizon.</summary>
    public static IReadOnlyList<IReadOnlyDictionary<TState, double>> Distribution<TState, TAction>(
        this IPolicy<TState, TAction> policy,
        FiniteMdp<TState, TAction> model,
        CancellationToken cancellation
    )
        where TState : notnull
        where TAction : notnull
    {
        double spare = (GC.GetGCMemoryInfo().TotalAvailableMemoryBytes - GC.GetTotalMemory(false)) / 4.0;
        return new StateDistributions<TState, TAction>(model, policy, spare, cancellation);
    }

    /// <summary>
    /// The long-run share of time in each state under an infinite horizon, without the states that are left for good.
    /// </summary>
    /// <remarks>Where the long run depends on the start, it is that from the model's start. For the
    /// beginning of a long finite game, whose rules never settle, it is the average over the later half of the listed periods.</remarks>
    public static IReadOnlyDictionary<TState, double> StationaryDistribution<TState, TAction>(
        this IPolicy<TState, TAction> policy,
        FiniteMdp<TState, TAction> model,
        CancellationToken cancellation = default
    )
        where TState : notnull
        where TAction : notnull
    {
        var reader = new PolicyReader<TState, TAction>(model, policy, cancellation);
        if (!model.IsInfinite)
            throw new SperlException("A stationary distribution needs an infinite horizon. Distribution gives each time's.");
        DecisionRule[] rules = reader.Rules();
        double[] chances = Occupancy.AtStart(model);
        double[] average = new double[chances.Length];
        int averaged = rules.Length / 2;
        for (int time = 0; time + 1 < rules.Length; time++)
        {
            chances = Occupancy.Advance(model, time, chances, position => rules[time].Moves(model, time, position));
            if (time + 1 >= rules.Length - averaged)
                Spans.AddScaled(average, 1.0 / averaged, chances);
        }
        if (!rules.Skip(averaged).All(rules[^1].IsSameAs))
            return new StateChances<TState>(model.StateIds, model.Periods[0], average);

        var chain = MarkovChain.Of(model, rules[^1], delta: 1);
        return new StateChances<TState>(model.StateIds, model.Periods[0], MarkovChain.LongRun(chain, chances, cancellation));
    }

    /// <summary>The exact mean and spread of a quantity at each time at which someone acts: a life-cycle profile.</summary>
    /// <param name="policy">What is played, from the model's start.</param>
    /// <param name="model">The model.</param>
    /// <param name="quantity">Any function of (time, state, action).</param>
    /// <param name="cancellation">Stops the work.</param>
    public static IReadOnlyList<ProfilePoint> Profile<TState, TAction>(
        this IPolicy<TState, TAction> policy,
        FiniteMdp<TState, TAction> model,
        Func<int, TState, TAction, double> quantity,
        CancellationToken cancellation = default
    )
        where TState : notnull
        where TAction : notnull
    {
        ArgumentNullException.ThrowIfNull(quantity);
        var reader = new PolicyReader<TState, TAction>(model, policy, cancellation);
        int horizon = ((ISimulator<TState, TAction>)model).Horizon;
        var profile = new List<ProfilePoint>();
        var values = new List<(double Weight, double Value)>();
        double[] chances = Occupancy.AtStart(model);
        for (int time = 0; time < horizon; time++)
        {
            values.Clear();
            chances = Occupancy.Advance(model, time, chances, position => Measure(time, position));
            var point = ProfilePoint.Of(time, values);
            if (point.Share > 0)
                profile.Add(point);
        }
        return profile;

        Move[] Measure(int time, int position)
        {
            TState state = model.StateAt(time, position);
            Move[] moves = reader.Moves(time, position);
            foreach (Move move in moves)
            {
                if (move.Action == TransitionTable.NoAction)
                    continue;
                TAction action = model.ActionIds[move.Action];
                double value = quantity(time, state, action);
                if (!double.IsFinite(value))
                    throw new ModelException($"At time {time}, in state '{state}', action '{action}': the quantity is {value}.");
                values.Add((chances[position] * move.Chance, value));
            }
            return moves;
        }
    }
}
