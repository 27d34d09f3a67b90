using static System.FormattableString;

namespace Sperl;

/// <summary>Cumulative prospect theory, with the value and weighting functions of Tversky and Kahneman (1992).</summary>
internal sealed class ProspectTheory(
    double curvature,
    double weighting,
    double lossAversion,
    double? lossCurvature,
    double? lossWeighting
)
{
    // Below about 0.279 the weighting function falls in places, so that a better chance of a gain could lower the score.
    private const double LeastWeighting = 0.28;

    private readonly double gainPower = Require.Positive(curvature);
    private readonly double gainExponent = RequireWeighting(weighting, nameof(weighting));
    private readonly double lossFactor = Require.NotNegative(lossAversion);
    private readonly double lossPower = Require.Positive(lossCurvature ?? curvature, nameof(lossCurvature));
    private readonly double lossExponent = RequireWeighting(lossWeighting ?? weighting, nameof(lossWeighting));

    /// <summary>
    /// The integral of the weighted chance of exceeding each gain, less that of each loss. It is summed over the gaps between
    /// neighbouring totals, so no two weights are subtracted.
    /// </summary>
    public double Score(Lottery lottery, double reference)
    {
        var outcomes = lottery.Span;
        int low = 0;
        int high = outcomes.Length - 1;
        double lowValue = Value(outcomes[low].Total, reference);
        double highValue = high == low ? lowValue : Value(outcomes[high].Total, reference);
        double score = Math.Max(lowValue, 0) + Math.Min(highValue, 0);

        // The weights are infinitely steep at 0 and 1. Working inward from both ends sums whichever tail is the smaller.
        double below = 0;
        double above = 0;
        while (low < high)
        {
            if (below + outcomes[low].Probability <= above + outcomes[high].Probability)
            {
                below += outcomes[low++].Probability;
                double next = Value(outcomes[low].Total, reference);
                score += Gap(lowValue, next, below, 1 - below);
                lowValue = next;
            }
            else
            {
                above += outcomes[high--].Probability;
                double next = Value(outcomes[high].Total, reference);
                score += Gap(next, highValue, 1 - above, above);
                highValue = next;
            }
        }
        return score;
    }

    public override string ToString() =>
        Invariant($"curvature {gainPower}, weighting {gainExponent}, loss aversion {lossFactor}")
        + (lossPower == gainPower ? "" : Invariant($", curvature of losses {lossPower}"))
        + (lossExponent == gainExponent ? "" : Invariant($", weighting of losses {lossExponent}"));

    private static double RequireWeighting(double exponent, string name) =>
        Require.Holds(
            exponent,
            exponent >= LeastWeighting && double.IsFinite(exponent),
            Invariant($"be at least {LeastWeighting}, below which a weight can fall as its chance rises"),
            name
        );

    private static double Weight(double chance, double complement, double exponent)
    {
        double raised = Math.Pow(chance, exponent);
        return raised / Math.Pow(raised + Math.Pow(complement, exponent), 1 / exponent);
    }

    private double Value(double total, double reference)
    {
        double gain = Compounding.Add(-reference, total);
        return gain >= 0 ? Math.Pow(gain, gainPower) : -lossFactor * Math.Pow(-gain, lossPower);
    }

    /// <summary>What the gap between two neighbouring values adds, given the chances of ending below and above it.</summary>
    private double Gap(double low, double high, double below, double above) =>
        (high > 0 ? (high - Math.Max(low, 0)) * Weight(above, below, gainExponent) : 0)
        - (low < 0 ? (Math.Min(high, 0) - low) * Weight(below, above, lossExponent) : 0);
}
