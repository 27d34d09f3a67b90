using System.Numerics;

namespace Sperl;

/// <summary>
/// Counts a self's pure plans over times and states without listing them. Plans that differ only where they never lead are one.
/// Those that reach the same set of states at some time have the same ways to go on, so they are counted together.
/// </summary>
internal static class PlanCount
{
    /// <summary>The number of plans, or infinity as soon as it is known to exceed <paramref name="most"/>.</summary>
    public static double Of<TState, TAction>(
        FiniteMdp<TState, TAction> model,
        int time,
        int position,
        double most,
        CancellationToken cancellation
    )
        where TState : notnull
        where TAction : notnull
    {
        // A set has one bit for each of the positions at which some plan acts at the time.
        List<int> positions = [position];
        var plansBySet = new Dictionary<BigInteger, double> { [BigInteger.One] = 1 };
        double count = 1;
        for (; positions.Count > 0; time++)
        {
            var menus = positions.ConvertAll(acting => model.Moves(time, acting));
            count = plansBySet.Sum(pair => Members(pair.Key).Aggregate(pair.Value, (plans, bit) => plans * menus[bit].Count));
            if (count > most)
                return double.PositiveInfinity;

            var bits = new Dictionary<int, int>();
            var successors = menus.ConvertAll(menu => menu.ConvertAll(move => Successors(model, time, move, bits)));
            plansBySet = Advance(plansBySet, successors, cancellation);
            positions = [.. bits.OrderBy(pair => pair.Value).Select(pair => pair.Key)];
        }
        return count;
    }

    private static IEnumerable<int> Members(BigInteger set)
    {
        for (; !set.IsZero; set &= set - 1)
            yield return (int)BigInteger.TrailingZeroCount(set);
    }

    private static BigInteger Successors<TState, TAction>(
        FiniteMdp<TState, TAction> model,
        int time,
        Move move,
        Dictionary<int, int> bits
    )
        where TState : notnull
        where TAction : notnull
    {
        BigInteger set = BigInteger.Zero;
        for (int k = model.Table.RowStart[move.Row]; time + 1 < model.Horizon && k < model.Table.RowStart[move.Row + 1]; k++)
        {
            int position = model.Periods[time + 1].PositionOf(model.Table.Next[k]);
            if (model.IsAbsorbing(time + 1, position))
                continue;
            bits.TryAdd(position, bits.Count);
            set |= BigInteger.One << bits[position];
        }
        return set;
    }

    /// <summary>Lets each member of each set take each of its moves.</summary>
    private static Dictionary<BigInteger, double> Advance(
        Dictionary<BigInteger, double> plansBySet,
        List<List<BigInteger>> successors,
        CancellationToken cancellation
    )
    {
        var after = new Dictionary<BigInteger, double>();
        foreach (var (set, plans) in plansBySet)
        {
            cancellation.ThrowIfCancellationRequested();
            var partial = new Dictionary<BigInteger, double> { [BigInteger.Zero] = plans };
            foreach (int member in Members(set))
            {
                var extended = new Dictionary<BigInteger, double>();
                foreach (var (reached, ways) in partial)
                {
                    foreach (BigInteger more in successors[member])
                        Add(extended, reached | more, ways);
                }
                partial = extended;
            }
            foreach (var (reached, ways) in partial)
                Add(after, reached, ways);
        }
        return after;
    }

    private static void Add(Dictionary<BigInteger, double> counts, BigInteger set, double ways) =>
        counts[set] = counts.GetValueOrDefault(set) + ways;
}
