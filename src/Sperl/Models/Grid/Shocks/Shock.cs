using System.Collections.Concurrent;
using MathNet.Numerics.Distributions;

namespace Sperl;

/// <summary>The randomness in one period of a model on a grid.</summary>
public sealed class Shock
{
    private const int MostNodes = 40;

    // Simulations cut a tail off at this chance. It is larger than the solver's, so they reach no state that it left out.
    private const double TrimmedChance = 3 * Quadrature.TailChance;

    private readonly ConcurrentDictionary<Resolution, Quadrature> rules = new();
    private readonly ConcurrentDictionary<double, Vec[]> shifted = new();

    // One draw serves all the factors when all are finite.
    private readonly FiniteFactor? joint;

    private Shock(params ShockFactor[] factors)
    {
        Factors = factors;
        HasDensity = factors.Any(factor => factor is DensityFactor { FinestLevel: > 0 });
        CanBeRefined = factors.Any(factor => factor.FinestLevel > 0);
        HasFixedNodes = factors.Any(factor => factor is FixedNodeFactor);
        Start = new Quadrature(factors, default);
        Outcomes = [.. Start.Values.Zip(Start.Chances)];
        joint = factors.All(factor => factor is FiniteFactor) ? new FiniteFactor([.. Outcomes]) : null;
    }

    /// <summary>No randomness: the shock is always 0.</summary>
    public static Shock None { get; } = new(new FiniteFactor([(0.0, 1)]));

    /// <summary>
    /// The values and their chances. For a distribution or a sample, they are the rule that integration starts from.
    /// </summary>
    public IReadOnlyList<(Vec Value, double Probability)> Outcomes { get; }

    internal ShockFactor[] Factors { get; }

    internal Quadrature Start { get; }

    /// <summary>The values under which an action is tested for being ruled out.</summary>
    internal Vec[] Probes =>
        field ??= Factors
            .Select(factor => factor.Probes.ToArray())
            .Aggregate((all, next) => [.. all.SelectMany(_ => next, (a, b) => Join([a, b]))]);

    internal bool HasDensity { get; }

    /// <summary>Whether every draw is one of the starting nodes.</summary>
    internal bool IsFinite => joint is not null;

    /// <summary>Whether there are finer rules than the starting one.</summary>
    internal bool CanBeRefined { get; }

    /// <summary>Whether this stands for a distribution at whose starting nodes alone a model can be called.</summary>
    internal bool HasFixedNodes { get; }

    /// <summary>This shock for such a model.</summary>
    internal Shock AtNodes =>
        field ??= new([.. Factors.Select(factor => factor.FinestLevel > 0 ? new FixedNodeFactor(factor.Start) : factor)]);

    /// <summary>A finite distribution. The chances must sum to 1 within 1e-5, and are then normalised.</summary>
    public static Shock Finite(params IReadOnlyList<(Vec Value, double Probability)> outcomes)
    {
        ArgumentNullException.ThrowIfNull(outcomes);
        if (outcomes.Any(outcome => !outcome.Value.IsFinite || outcome.Value.Length != outcomes[0].Value.Length))
            throw new ModelException("The values of the shock must be finite, and all of one length.");
        return new(new FiniteFactor(DiscreteDistribution.Normalised(outcomes, "the shock")));
    }

    /// <summary>
    /// A continuous distribution. The solver integrates over it as finely as the answer needs, and simulations draw from it.
    /// </summary>
    /// <param name="distribution">Any Math.NET distribution with a finite variance.</param>
    /// <param name="nodes">The size of the Gauss rule that integration starts from, at most 40.</param>
    /// <exception cref="ModelException">The distribution cannot be integrated reliably. The message says why.</exception>
    public static Shock From(IContinuousDistribution distribution, int nodes = 7)
    {
        ArgumentNullException.ThrowIfNull(distribution);
        Require.Between(nodes, 1, MostNodes);
        return new(new DensityFactor(QuantileTable.Of(distribution), nodes));
    }

    /// <summary>Equally likely values, such as a history of returns, integrated as finely as the answer needs.</summary>
    /// <param name="sample">The values.</param>
    /// <param name="nodes">The size of the Gauss rule that integration starts from, at most 40.</param>
    public static Shock FromSample(IReadOnlyList<double> sample, int nodes = 7)
    {
        ArgumentNullException.ThrowIfNull(sample);
        if (sample.Count == 0 || !sample.All(double.IsFinite))
            throw new ModelException("The sample must have at least one value, and all must be finite.");
        return new(new SampleFactor([.. sample.Order()], Require.Between(nodes, 1, MostNodes)));
    }

    /// <summary>Two independent shocks as one, with this one's components first.</summary>
    public Shock And(Shock other)
    {
        ArgumentNullException.ThrowIfNull(other);
        return new([.. Factors, .. other.Factors]);
    }

    /// <summary>The size of the shock.</summary>
    public override string ToString() =>
        joint is null ? $"A shock integrated from {Outcomes.Count} nodes up" : $"A shock with {Outcomes.Count} outcomes";

    internal static Vec Join(ReadOnlySpan<Vec> parts)
    {
        if (parts.Length == 1)
            return parts[0];
        int length = 0;
        foreach (Vec part in parts)
            length += part.Length;
        using var components = new Borrowed(length);
        length = 0;
        foreach (Vec part in parts)
        {
            part.CopyTo(components.Span[length..]);
            length += part.Length;
        }
        return Vec.Of(components.Span);
    }

    internal Quadrature Rule(Resolution resolution) =>
        (CanBeRefined && !resolution.IsCoarsest) || (HasFixedNodes && resolution.IsEmbedded)
            ? rules.GetOrAdd(resolution, static (key, factors) => new(factors, key), Factors)
            : Start;

    /// <summary>The starting nodes, with each factor that can be refined moved by a share of its interdecile range.</summary>
    internal Vec[] Shifted(double share)
    {
        ShockFactor Shift(ShockFactor factor)
        {
            if (factor.FinestLevel == 0)
                return factor;
            double range = factor.Draw(0.9)[0] - factor.Draw(0.1)[0];
            return new FiniteFactor([.. factor.Start.Select(node => ((Vec)(node.Value[0] + share * range), node.Probability))]);
        }
        return shifted.GetOrAdd(share, _ => new Quadrature(Array.ConvertAll(Factors, Shift), default).Values);
    }

    /// <summary>The values at which one factor is at its lower and at its upper quartile, and the others at their medians.</summary>
    internal (Vec Lower, Vec Upper) Quartiles(int factor)
    {
        Vec At(double chance) => Join([.. Factors.Select((other, i) => other.Draw(i == factor ? chance : 0.5))]);
        return (At(0.25), At(0.75));
    }

    /// <summary>A draw, and the same draw with any far tail of a density cut off.</summary>
    internal (Vec Value, Vec Trimmed) Draw(Random random)
    {
        if (joint is not null || Factors.Length == 1)
            return Draw(joint ?? Factors[0], random.NextDouble());
        var draws = new Vec[2 * Factors.Length];
        for (int i = 0; i < Factors.Length; i++)
            (draws[i], draws[Factors.Length + i]) = Draw(Factors[i], random.NextDouble());
        return (Join(draws.AsSpan(..Factors.Length)), Join(draws.AsSpan(Factors.Length..)));
    }

    private static (Vec Value, Vec Trimmed) Draw(ShockFactor factor, double uniform)
    {
        Vec value = factor.Draw(uniform);
        double trimmed = Math.Clamp(uniform, TrimmedChance, 1 - TrimmedChance);
        return (value, factor is DensityFactor && trimmed != uniform ? factor.Draw(trimmed) : value);
    }
}
