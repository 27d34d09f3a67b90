using System.Numerics;
using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// Hyperbolic weights as a mixture of exponential ones, since (1 + αd)^(−p) = E[exp(−αdS)] for S ~ Gamma(p). About fifty
/// exponentially discounted sums then tell what a future is worth to every earlier self, however long the horizon.
/// </summary>
internal sealed class ExponentialMixture
{
    // A quarter of what the tie rule allows, so that weights that tie exactly still do.
    private const double Tolerance = Rounding.Relative / 4;

    // A term below this share of a weight is dropped. The tails fall so fast that all dropped terms stay within the tolerance.
    private const double Negligible = Tolerance / 32;

    // Doubles in an AVX-512 register. The terms are padded to a multiple of it, so that no loop has a remainder.
    private const int WidestVector = 8;

    // Without a mixture a state holds half the horizon in sums on average, and no mixture has under about thirty terms.
    private const int ShortestHorizon = 64;

    // Below this rate, exp(−rate) is so near 1 that it is stored as 1 less a loss.
    private const double SlowRate = 0.5;

    // The range of u in the quadrature, found by trial. Fits rejects any mixture for which it is too short.
    private const double FirstNode = -9;
    private const double LastNode = 24;

    // The quadrature's steps, from the cheapest on. Found by trial.
    private static readonly double[] Steps = [0.25, 0.1875, 0.125];

    // A period discounts a sum by keep − loss. One factor near 1 would be rounded, and its error would grow with the delay.
    private readonly double[] shares;
    private readonly double[] keeps;
    private readonly double[] losses;

    private ExponentialMixture((double Share, double Rate)[] terms)
    {
        int padded = (terms.Length + WidestVector - 1) / WidestVector * WidestVector;
        shares = new double[padded];
        keeps = new double[padded];
        losses = new double[padded];
        foreach (var (k, (share, rate)) in terms.Index())
        {
            shares[k] = share;
            keeps[k] = rate < SlowRate ? 1 : Math.Exp(-rate);
            losses[k] = rate < SlowRate ? Loss(rate) : 0;
        }
    }

    public int Count => shares.Length;

    /// <summary>Null unless a mixture saves work and gives each of the weights, from a delay of 1, within rounding.</summary>
    public static ExponentialMixture? For(double alpha, double power, double[] weights, CancellationToken cancellation)
    {
        int horizon = weights.Length - 1;
        if (horizon < ShortestHorizon)
            return null;
        foreach (double step in Steps)
        {
            var terms = Quadrature(alpha, power, weights, step);
            if (2 * terms.Length <= horizon && Fits(terms, weights, cancellation))
                return new(terms);
        }
        return null;
    }

    /// <summary>Adds a reward to the sums and discounts them by a period. Returns their worth to that period's self.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Prepend(double reward, Span<double> sums)
    {
        Vector<double> worth = default;
        for (int k = 0; k < shares.Length; k += Vector<double>.Count)
        {
            var sum = new Vector<double>(sums[k..]) + new Vector<double>(reward);
            sum = new Vector<double>(keeps, k) * sum - new Vector<double>(losses, k) * sum;
            sum.CopyTo(sums[k..]);
            worth += new Vector<double>(shares, k) * sum;
        }
        return Vector.Sum(worth);
    }

    /// <summary>The trapezoid rule in u, where S ∝ exp(u − exp(−u)): both tails then fall doubly exponentially.</summary>
    private static (double Share, double Rate)[] Quadrature(double alpha, double power, double[] weights, double step)
    {
        int horizon = weights.Length - 1;
        var terms = new List<(double Share, double Rate)>();
        for (double u = FirstNode; u < LastNode; u += step)
        {
            double log = u - Math.Exp(-u) - Math.Log(1 + alpha * horizon);
            terms.Add((Math.Exp(power * log - Math.Exp(log)) * (1 + Math.Exp(-u)), alpha * Math.Exp(log)));
        }
        double total = terms.Sum(term => term.Share);

        // Slow terms count most at the longest delay, and fast ones at the shortest.
        return
        [
            .. terms
                .Select(term => (term.Share / total, term.Rate))
                .SkipWhile(term => Weight(term, horizon) < Negligible * weights[horizon])
                .Reverse()
                .SkipWhile(term => Weight(term, 1) < Negligible * weights[1]),
        ];
    }

    /// <summary>1 − exp(−rate) to the last place, which Math.NET's Expm1 does not give.</summary>
    private static double Loss(double rate) => 2 * Math.Exp(-rate / 2) * Math.Sinh(rate / 2);

    private static bool Fits((double Share, double Rate)[] terms, double[] weights, CancellationToken cancellation)
    {
        for (int delay = 1; delay < weights.Length; delay++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (!(Math.Abs(terms.Sum(term => Weight(term, delay)) - weights[delay]) < Tolerance * weights[delay]))
                return false;
        }
        return true;
    }

    private static double Weight((double Share, double Rate) term, int delay) => term.Share * Math.Exp(-term.Rate * delay);
}
