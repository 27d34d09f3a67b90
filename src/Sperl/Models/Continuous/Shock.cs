using MathNet.Numerics.Distributions;

namespace Sperl;

/// <summary>
/// The randomness in one period of a <see cref="ContinuousModel"/>, as finitely many values with their chances.
/// </summary>
public sealed class Shock
{
    private const int MostNodes = 40;

    private Shock(IEnumerable<(Vec Value, double Probability)> outcomes) => Nodes = [.. outcomes];

    /// <summary>No randomness: the shock is always 0.</summary>
    public static Shock None { get; } = new([(0.0, 1)]);

    /// <summary>The values and their chances.</summary>
    public IReadOnlyList<(Vec Value, double Probability)> Outcomes => Array.AsReadOnly(Nodes);

    internal (Vec Value, double Probability)[] Nodes { get; }

    /// <summary>A finite distribution. The chances must sum to 1 within 1e-5, and are then normalised.</summary>
    public static Shock Finite(params IReadOnlyList<(Vec Value, double Probability)> outcomes)
    {
        ArgumentNullException.ThrowIfNull(outcomes);
        double sum = outcomes.Sum(outcome => Require.NotNegative(outcome.Probability, "probability"));
        if (Math.Abs(sum - 1) > 1e-5 + 1e-12)
            throw new ModelException($"The probabilities of the shock sum to {sum:G10}, not 1.");
        if (outcomes.Any(outcome => !outcome.Value.IsFinite || outcome.Value.Length != outcomes[0].Value.Length))
            throw new ModelException("The values of the shock must be finite, and all of one length.");
        return new(
            outcomes.Where(outcome => outcome.Probability > 0).Select(outcome => (outcome.Value, outcome.Probability / sum))
        );
    }

    /// <summary>The Gauss rule of a distribution: n nodes that have its first 2n − 1 moments, tails beyond 1e-13 aside.</summary>
    /// <param name="distribution">Any Math.NET distribution with a cumulative distribution function and a finite variance.</param>
    /// <param name="nodes">How many values, at most 40.</param>
    public static Shock From(IContinuousDistribution distribution, int nodes = 7)
    {
        ArgumentNullException.ThrowIfNull(distribution);
        Require.Between(nodes, 1, MostNodes);
        try
        {
            if (double.IsFinite(distribution.Variance))
                return new(GaussRule.Of(distribution, nodes).Select(node => ((Vec)node.Value, node.Weight)));
        }
        catch (NotSupportedException)
        {
            // This is how Math.NET says that a moment does not exist.
        }
        throw new ModelException($"{distribution} has no finite variance or no distribution function. Use Shock.Finite.");
    }

    /// <summary>The Gauss rule of a sample, such as a history of returns: n nodes that have its first 2n − 1 moments.</summary>
    /// <param name="sample">Equally likely values.</param>
    /// <param name="nodes">At most how many values, at most 40.</param>
    public static Shock FromSample(IReadOnlyList<double> sample, int nodes = 7)
    {
        ArgumentNullException.ThrowIfNull(sample);
        if (sample.Count == 0 || !sample.All(double.IsFinite))
            throw new ModelException("The sample must have at least one value, and all must be finite.");
        return new(
            GaussRule
                .Of([.. sample], [.. sample.Select(_ => 1.0)], Require.Between(nodes, 1, MostNodes))
                .Select(node => ((Vec)node.Value, node.Weight))
        );
    }

    /// <summary>Two independent shocks as one, with this one's components first.</summary>
    public Shock And(Shock other)
    {
        ArgumentNullException.ThrowIfNull(other);
        return new(
            Nodes.SelectMany(_ => other.Nodes, (a, b) => (Vec.Of([.. a.Value, .. b.Value]), a.Probability * b.Probability))
        );
    }

    internal Vec Draw(Random random)
    {
        double draw = random.NextDouble();
        int node = 0;
        while (node < Nodes.Length - 1 && (draw -= Nodes[node].Probability) >= 0)
            node++;
        return Nodes[node].Value;
    }
}
