namespace Sperl;

/// <summary>
/// Finds an equilibrium of a component on which policy iteration cycles. Each kind of path is sure to end in one, but can be very
/// long where another is short. So they take turns, with twice the pivots in each round.
/// </summary>
/// <param name="model">The model.</param>
/// <param name="from">The component's first state.</param>
/// <param name="nearest">The policy that came nearest to an equilibrium.</param>
/// <param name="values">W by state: known before the component, and written within it.</param>
/// <param name="seed">Another seed takes other paths.</param>
/// <param name="clock">Ends a search that takes too long.</param>
internal sealed class MixedSearch(StationaryModel model, int from, int[] nearest, double[] values, int seed, SearchClock clock)
{
    // By then the clock has long run out, unless every path ends at once in rounding error.
    private const int MostRounds = 32;

    // From this many actions a state, a path that admits them all is the slower kind.
    private const int ManyActions = 8;

    // The first round's pivots, by trial. A staged path looks at few actions in each, so it gets more for the same time.
    private const int FirstPivots = 100;
    private const int FirstPivotsPerState = 4;
    private const int StagedPivotFactor = 4;

    private readonly int size = nearest.Length;
    private readonly SeededRandom random = new(seed);
    private int[]? optimum;
    private int[]? latest;

    /// <summary>By state, the actions that are played and their chances. Null if no path came to its end.</summary>
    /// <param name="rounds">The most rounds.</param>
    public ChoiceProbability[][]? Run(int rounds = MostRounds)
    {
        // A later seed means that an earlier result failed its check. The staged paths would only find it again.
        bool stagesFirst = seed <= 1 && model.ActionStart[from + size] - model.ActionStart[from] >= ManyActions * size;
        Func<long, ChoiceProbability[][]?>[] kinds = stagesFirst
            ? [StagedByNumber, StagedByValue, FromNearest, FromOptimum]
            : [FromNearest, FromOptimum, StagedByNumber, StagedByValue];
        long pivots = FirstPivots + (long)FirstPivotsPerState * size;
        for (int round = 0; round < rounds; round++)
        {
            foreach (var kind in kinds)
            {
                if (kind(pivots) is { } found)
                    return found;
            }
            pivots *= 2;
        }
        return null;
    }

    private ChoiceProbability[][]? FromNearest(long pivots)
    {
        var path = PathFrom(nearest, pivots);
        return Result(path, path.AdmitAll(Handicaps.AgainstOthers(model, from, nearest, values, random)));
    }

    private ChoiceProbability[][]? FromOptimum(long pivots)
    {
        if (optimum is null)
        {
            var unbiased = new PolicyIteration(model with { Beta = 1 }, from, from + size, values);
            unbiased.Run(initial: null);
            optimum = unbiased.Actions;
        }
        var path = PathFrom(optimum, pivots);
        return Result(path, path.AdmitAll(Handicaps.WithoutBias(model, from, optimum, random)));
    }

    // States are numbered as they were found, so neighbours in the model mostly have neighbouring numbers.
    private ChoiceProbability[][]? StagedByNumber(long pivots) => Staged(nearest, pivots, state => state);

    private ChoiceProbability[][]? StagedByValue(long pivots) => Staged(latest ?? nearest, pivots, state => values[state]);

    private ChoiceProbability[][]? Staged(int[] prior, long pivots, Func<int, double> place)
    {
        var path = PathFrom(prior, StagedPivotFactor * pivots);
        double tolerance = Rounding.OfOneSum * Spans.LargestMagnitude(values.AsSpan(from, size));
        PathEnd end = new StagedPivoting(path, StagedPivoting.Outward(model, from, prior, place), tolerance).Run();
        latest = [.. Enumerable.Range(from, size).Select(state => path.Mixture(state).MaxBy(played => played.Chance).Choice)];
        return Result(path, end);
    }

    private ComplementaryPivoting PathFrom(int[] prior, long pivots)
    {
        LinearSystem equations = model.Evaluate(from, prior, values);
        return new(model, from, values, prior, equations, pivots, clock);
    }

    private ChoiceProbability[][]? Result(ComplementaryPivoting path, PathEnd end)
    {
        if (end != PathEnd.Arrived)
            return null;
        path.Polish();
        return [.. Enumerable.Range(from, size).Select(path.Mixture)];
    }
}
