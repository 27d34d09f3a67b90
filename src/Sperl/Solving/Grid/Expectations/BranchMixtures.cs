namespace Sperl;

/// <summary>The chances of a run of numbered branches. A chance of 0 marks a gap: a branch of some other table.</summary>
internal sealed record Mixture(int First, double[] Chances, bool HasGaps);

/// <summary>
/// The branches of a period's tables, numbered, and each table's chances of them. A declared chance move does not depend on where
/// it comes from, so all statuses and options share the branches. A Markov chain of n states then costs n look-ups for each
/// position, and not n².
/// </summary>
internal sealed class BranchMixtures
{
    private readonly int statuses;
    private readonly bool deathCounts;
    private readonly Mixture[] mixtures;
    private readonly List<GridBranch> branches = [];

    // For each shock, the numbers of its branches by next status and by death, or −1.
    private readonly Dictionary<Shock, int[]> numbers = [];

    public BranchMixtures(GridIntegrator integrator, IEnumerable<(GridBranch Value, double Probability)[]> risks)
    {
        statuses = integrator.Model.Statuses;
        deathCounts = integrator.Valuation is not DiscountedValuation || integrator.Model.HasBequest;
        mixtures = [.. risks.Select(MixtureOf)];
    }

    public List<GridBranch> Branches => branches;

    public Mixture this[int table] => mixtures[table];

    private Mixture MixtureOf((GridBranch Value, double Probability)[] risk)
    {
        using var room = new Borrowed<(int Branch, double Chance)>(risk.Length);
        Span<(int Branch, double Chance)> chances = room.Span;
        (Shock? Shock, int[] Numbers) last = (null, []);
        var (first, end, count) = (int.MaxValue, 0, 0);
        foreach (var (branch, chance) in risk)
        {
            if (branch.Dies && !deathCounts)
                continue;
            if (branch.Shock != last.Shock)
                last = (branch.Shock, NumbersOf(branch.Shock));
            ref int number = ref last.Numbers[2 * branch.Status + (branch.Dies ? 1 : 0)];
            if (number < 0)
            {
                number = branches.Count;
                branches.Add(branch);
            }
            chances[count++] = (number, chance);
            (first, end) = (Math.Min(first, number), Math.Max(end, number + 1));
        }

        double[] dense = new double[Math.Max(0, end - first)];
        foreach (var (branch, chance) in chances[..count])
            dense[branch - first] += chance;
        return new(Math.Min(first, end), dense, HasGaps: dense.Contains(0));
    }

    private int[] NumbersOf(Shock shock) =>
        numbers.TryGetValue(shock, out int[]? known) ? known : numbers[shock] = [.. Enumerable.Repeat(-1, 2 * statuses)];
}
