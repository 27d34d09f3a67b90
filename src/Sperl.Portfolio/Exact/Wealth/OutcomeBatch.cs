using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Sperl.Portfolio;

/// <summary>
/// The outlook after each outcome of one group of scenarios, for one self's weights. Nearly all of a sweep's time is spent here,
/// so outcomes are handled in vectors. They are laid out by node and then by scenario, and padded with a chance of zero.
/// </summary>
internal sealed class OutcomeBatch
{
    private readonly Scenarios scenarios;
    private readonly Vector<double>[] chances;
    private readonly Vector<double>[] returns;
    private readonly Vector<double>[] gains;
    private readonly Vector<double>[] gainSlopes;
    private readonly Vector<double>[] varianceSlopes;
    private readonly Vector<double>[] marginals;
    private readonly double[] byScenario;

    // The gradient of the noise's standard deviation in the weights.
    private readonly double[] noiseSlope;

    // Where the last self's first outcome lay. Selves come in order of wealth, so the next one's is near.
    private int firstPiece;

    public OutcomeBatch(Scenarios scenarios)
    {
        this.scenarios = scenarios;
        int vectors = (scenarios.Count + Vector<double>.Count - 1) / Vector<double>.Count;
        chances = new Vector<double>[vectors];
        returns = new Vector<double>[vectors];
        gains = new Vector<double>[vectors];
        gainSlopes = new Vector<double>[vectors];
        varianceSlopes = new Vector<double>[vectors];
        marginals = new Vector<double>[vectors];
        byScenario = new double[scenarios.Chances.Length];
        noiseSlope = new double[scenarios.Excess.Length];
        for (int node = 0; node < scenarios.Nodes.Length; node++)
        {
            var ofNode = Flat(chances).Slice(node * byScenario.Length, byScenario.Length);
            Spans.AddScaled(ofNode, scenarios.Nodes[node].Chance, scenarios.Chances);
        }
    }

    public int NextRegime => scenarios.Next;

    /// <summary>Finds each outcome's outlook, and gives the sums of their gains and variances, weighted by chance.</summary>
    /// <param name="wealth">The self's.</param>
    /// <param name="weights">The self's.</param>
    /// <param name="risklessNext">The next wealth if nothing were held.</param>
    /// <param name="compounding">What 1 gained in this period becomes by the horizon.</param>
    /// <param name="later">The next period's outlooks.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Outlook Evaluate(
        double wealth,
        ReadOnlySpan<double> weights,
        double risklessNext,
        double compounding,
        OutlookCurve later
    )
    {
        FillReturns(weights);
        var riskless = new Vector<double>(risklessNext);
        var factor = new Vector<double>(compounding);
        var gainSum = Vector<double>.Zero;
        var varianceSum = Vector<double>.Zero;
        int piece = firstPiece = later.PieceOf(risklessNext + wealth * returns[0][0], firstPiece);
        for (int i = 0; i < returns.Length; i++)
        {
            var won = wealth * returns[i];
            var next = later.At(riskless + won, ref piece);
            var gain = factor * won + next.Gain;
            gains[i] = gain;
            gainSlopes[i] = factor + next.GainSlope;
            varianceSlopes[i] = next.VarianceSlope;
            gainSum += chances[i] * gain;
            varianceSum += chances[i] * next.Variance;
        }
        return new(Vector.Sum(gainSum), Vector.Sum(varianceSum));
    }

    /// <summary>This group's share of the variance of the gains around their mean.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double SpreadAround(double meanGain)
    {
        var mean = new Vector<double>(meanGain);
        var sum = Vector<double>.Zero;
        for (int i = 0; i < gains.Length; i++)
        {
            var surprise = gains[i] - mean;
            sum += chances[i] * surprise * surprise;
        }
        return Vector.Sum(sum);
    }

    /// <summary>Adds this group's share of the gradient in the weights of reward · mean gain − aversion / 2 · variance.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddGradient(Span<double> gradient, double wealth, double meanGain, double reward, double aversion)
    {
        var mean = new Vector<double>(meanGain);
        var ofMean = new Vector<double>(wealth * reward);
        var ofSurprise = new Vector<double>(wealth * aversion);
        var ofVariance = ofSurprise / 2;
        for (int i = 0; i < marginals.Length; i++)
        {
            marginals[i] =
                chances[i] * (gainSlopes[i] * (ofMean - ofSurprise * (gains[i] - mean)) - ofVariance * varianceSlopes[i]);
        }

        ReadOnlySpan<double> ofScenarios = Flat(marginals)[..byScenario.Length];
        if (scenarios.Noise is not null)
        {
            Spans.AddScaled(gradient, SumOverNodes(), noiseSlope);
            ofScenarios = byScenario;
        }
        for (int asset = 0; asset < gradient.Length; asset++)
            gradient[asset] += Spans.Dot(ofScenarios, scenarios.Excess[asset]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Span<double> Flat(Vector<double>[] vectors) => MemoryMarshal.Cast<Vector<double>, double>(vectors.AsSpan());

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillReturns(ReadOnlySpan<double> weights)
    {
        var all = Flat(returns);
        var ofScenarios = scenarios.Noise is null ? all[..byScenario.Length] : byScenario;
        ofScenarios.Clear();
        Matrices.AddProduct(ofScenarios, 1, scenarios.Excess, weights);
        if (scenarios.Noise is { } covariance)
        {
            double deviation = NoiseDeviation(covariance, weights);
            int outcome = 0;
            foreach (var (noise, _) in scenarios.Nodes)
            {
                foreach (double mean in ofScenarios)
                    all[outcome++] = mean + deviation * noise;
            }
        }
        for (int padding = scenarios.Count; padding < all.Length; padding++)
            all[padding] = all[padding - 1];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double NoiseDeviation(double[][] covariance, ReadOnlySpan<double> weights)
    {
        Array.Clear(noiseSlope);
        Matrices.AddProduct(noiseSlope, 1, covariance, weights);
        double deviation = Math.Sqrt(Math.Max(0, Spans.Dot(noiseSlope, weights)));
        foreach (ref double component in noiseSlope.AsSpan())
            component = deviation > 0 ? component / deviation : 0;
        return deviation;
    }

    /// <summary>Sums the marginals of each scenario, and gives the marginal of the noise's standard deviation.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double SumOverNodes()
    {
        var all = Flat(marginals);
        Array.Clear(byScenario);
        double ofNoise = 0;
        int outcome = 0;
        foreach (var (noise, _) in scenarios.Nodes)
        {
            foreach (ref double sum in byScenario.AsSpan())
            {
                sum += all[outcome];
                ofNoise += noise * all[outcome++];
            }
        }
        return ofNoise;
    }
}
