namespace Sperl;

/// <summary>A plan that a search has found.</summary>
/// <param name="Score">What it is worth to the self that plans.</param>
/// <param name="Gross">The size to which the rounding error of that is proportional.</param>
/// <param name="Places">Works out, for each node of the graph, the place of the plan's move among the node's own.</param>
internal sealed record Plan(double Score, double Gross, Func<int[]> Places);

/// <summary>The best plan found so far for each first move, so that ties between first moves follow the usual rule.</summary>
internal sealed class BestPlans(int firstMoves)
{
    private readonly Plan?[] plans = new Plan?[firstMoves];

    /// <summary>The plan with the highest score.</summary>
    public Plan Top => plans.OfType<Plan>().MaxBy(plan => plan.Score)!;

    /// <summary>The places of the first moves whose plans tie with the best, in order.</summary>
    public int[] Tied => [.. Enumerable.Range(0, plans.Length).Where(place => plans[place] is { } plan && !Beats(Top, plan))];

    public Plan this[int place] => plans[place]!;

    /// <summary>Whether a score beats the best plan with this first move by more than rounding error.</summary>
    public bool Improves(int place, double score) =>
        plans[place] is not { } known || score > known.Score + Rounding.Relative * (Math.Abs(known.Score) + known.Gross);

    /// <summary>Whether plans that score at most this could still beat the best one, or tie with it.</summary>
    public bool MayMatter(double bound) => !Beats(Top, Top with { Score = bound });

    public void Keep(int place, Plan plan) =>
        plans[place] = double.IsFinite(plan.Score)
            ? plan
            : throw new ModelException("The value of a plan overflows. Measure the payoffs in a larger unit.");

    private static bool Beats(Plan one, Plan other) =>
        one.Score - other.Score > Rounding.Relative * (Math.Abs(one.Score) + one.Gross + Math.Abs(other.Score) + other.Gross);
}
