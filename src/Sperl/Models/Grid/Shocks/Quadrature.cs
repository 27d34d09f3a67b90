namespace Sperl;

/// <summary>A rule for integrating over a shock: the product of one rule for each of its factors.</summary>
internal sealed class Quadrature
{
    /// <summary>A tail with less chance than this is cut off where the model fails, as with a negative income.</summary>
    public const double TailChance = 2e-4;

    private readonly Lazy<DensityAxis[]> axes;

    public Quadrature(ShockFactor[] factors, Resolution resolution)
    {
        int[] level = [.. factors.Select((factor, i) => Math.Min(resolution.LevelOf(i), factor.FinestLevel))];
        var rules = factors
            .Select((factor, i) => resolution.IsEmbedded ? factor.Embedded(level[i]) : factor.Rule(level[i]))
            .ToArray();

        // The density that is corrected for breaks changes fastest, so that its nodes lie side by side.
        int Precedence(int i) =>
            factors[i] is not DensityFactor || level[i] == 0 ? 0
            : i == resolution.Lead ? int.MaxValue
            : level[i];
        int fastest = Enumerable.Range(0, factors.Length).Reverse().MaxBy(Precedence);
        if (factors[fastest] is DensityFactor && level[fastest] > 0)
        {
            RunLength = rules[fastest].Length;
            ScoreStep = DensityFactor.ScoreStep(level[fastest]);
        }

        int count = rules.Aggregate(1, (product, rule) => checked(product * rule.Length));
        Values = new Vec[count];
        Chances = new double[count];
        IsTail = new bool[count];
        IsUnboundedTail = new bool[count];
        int[] order = [fastest, .. Enumerable.Range(0, factors.Length).Reverse().Where(i => i != fastest)];
        bool[][] tails = [.. rules.Select((rule, i) => Tails(rule, factors[i] is DensityFactor && level[i] > 0))];
        var parts = new Vec[factors.Length];
        for (int node = 0; node < count; node++)
        {
            Chances[node] = 1;
            int rest = node;
            foreach (int i in order)
            {
                rest = Math.DivRem(rest, rules[i].Length, out int index);
                parts[i] = rules[i][index].Value;
                Chances[node] *= rules[i][index].Probability;
                if (tails[i][index] && factors[i] is DensityFactor density)
                {
                    IsTail[node] = true;
                    IsUnboundedTail[node] |= !(2 * index < rules[i].Length ? density.IsBounded.Below : density.IsBounded.Above);
                }
            }
            Values[node] = Shock.Join(parts);
        }
        HasTails = IsTail.Contains(true);
        axes = new(() =>
            [
                .. from i in order
                where factors[i] is DensityFactor { FinestLevel: > 0 } && rules[i].Length > 1
                let stride = order.TakeWhile(other => other != i).Aggregate(1, (product, other) => product * rules[other].Length)
                select new DensityAxis(stride, ((DensityFactor)factors[i]).Scores(level[i])),
            ]
        );
    }

    public Vec[] Values { get; }

    public double[] Chances { get; }

    /// <summary>Which nodes lie in a density's far tail. Such a node is left out if the model gives no number there.</summary>
    public bool[] IsTail { get; }

    /// <summary>
    /// Which of those lie in an unbounded tail. A payoff of −∞ there is ignored, or no action at all would be allowed.
    /// </summary>
    public bool[] IsUnboundedTail { get; }

    public bool HasTails { get; }

    /// <summary>The factors that have a density.</summary>
    public DensityAxis[] Axes => axes.Value;

    /// <summary>
    /// How many nodes in a row differ only by even steps of one normal score, centred on 0. It is 0 if none do.
    /// </summary>
    public int RunLength { get; }

    public double ScoreStep { get; }

    private static bool[] Tails((Vec Value, double Probability)[] rule, bool hasTails)
    {
        bool[] tails = new bool[rule.Length];
        double chance = 0;
        for (int i = 0; hasTails && (chance += rule[i].Probability) < TailChance; i++)
            tails[i] = tails[^(i + 1)] = true;
        return tails;
    }
}
