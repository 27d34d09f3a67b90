using System.Runtime.CompilerServices;

namespace Sperl.Portfolio;

/// <summary>Q of one self in one regime, and its gradient in the weights, when later selves' outlooks are known.</summary>
internal sealed class SelfObjective(PortfolioProblem problem, Scenarios[] groups)
{
    private readonly Node[] nodes = new Node[groups.Sum(group => group.Count)];
    private readonly double[] byScenario = new double[groups.Max(group => group.Chances.Length)];

    // For each group, the gradient of its noise's standard deviation.
    private readonly double[][] noiseSlopes = Matrices.Zeros(groups.Length, problem.AssetCount);

    private OutlookCurve[] later = [];
    private double compounding;
    private double cashFlow;

    /// <summary>Moves to a period, given the next one's outlooks by regime.</summary>
    public void MoveTo(int time, OutlookCurve[] next)
    {
        later = next;
        cashFlow = problem.CashFlows[time];
        compounding = problem.Compounding(time);
    }

    /// <summary>The curvature of Q, as a multiple of the covariance, if later selves took no risk.</summary>
    public double MyopicCurvature(double wealth) => problem.Investor.GammaAt(wealth) * Math.Pow(compounding * wealth, 2);

    /// <summary>By the law of total variance.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Outlook Evaluate(double wealth, ReadOnlySpan<double> weights)
    {
        int first = 0;
        for (int group = 0; group < groups.Length; group++)
        {
            FillNodes(group, wealth, weights, nodes.AsSpan(first, groups[group].Count));
            first += groups[group].Count;
        }

        double gain = 0;
        foreach (ref var node in nodes.AsSpan())
            gain += node.Chance * node.Gain;
        double variance = 0;
        foreach (ref var node in nodes.AsSpan())
            variance += node.Chance * (node.Variance + (node.Gain - gain) * (node.Gain - gain));
        return double.IsFinite(gain + variance) ? new(gain, variance) : throw TerminalWealth.Overflow();
    }

    /// <summary>Of Q = gain − γ/2 · variance, where <see cref="Evaluate"/> was last called.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Gradient(double wealth, Outlook outlook, Span<double> gradient)
    {
        double gamma = problem.Investor.GammaAt(wealth);
        gradient.Clear();
        int index = 0;
        for (int group = 0; group < groups.Length; group++)
        {
            var scenarios = groups[group];
            var marginals = byScenario.AsSpan(0, scenarios.Chances.Length);
            marginals.Clear();
            double ofNoise = 0;
            foreach (var (noise, _) in scenarios.Nodes)
            {
                foreach (ref double sum in marginals)
                {
                    ref var node = ref nodes[index++];
                    double ofWealth = node.GainSlope * (1 - gamma * (node.Gain - outlook.Gain)) - gamma / 2 * node.VarianceSlope;
                    double marginal = node.Chance * wealth * ofWealth;
                    sum += marginal;
                    ofNoise += noise * marginal;
                }
            }
            for (int asset = 0; asset < gradient.Length; asset++)
                gradient[asset] += Spans.Dot(marginals, scenarios.Excess[asset]);
            Spans.AddScaled(gradient, ofNoise, noiseSlopes[group]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillNodes(int group, double wealth, ReadOnlySpan<double> weights, Span<Node> filled)
    {
        var scenarios = groups[group];
        var returns = byScenario.AsSpan(0, scenarios.Chances.Length);
        returns.Clear();
        Matrices.AddProduct(returns, 1, scenarios.Excess, weights);
        double deviation = NoiseDeviation(scenarios, weights, noiseSlopes[group]);

        var curve = later[scenarios.Next];
        double risklessWealth = problem.Growth * wealth + cashFlow;
        int near = curve.IndexNear(risklessWealth);
        int index = 0;
        foreach (var (noise, chance) in scenarios.Nodes)
        {
            for (int scenario = 0; scenario < returns.Length; scenario++)
            {
                double won = wealth * (returns[scenario] + deviation * noise);
                ref readonly var piece = ref curve.PieceAt(risklessWealth + won, ref near);
                double offset = risklessWealth + won - piece.Origin;
                filled[index++] = new Node(
                    chance * scenarios.Chances[scenario],
                    compounding * won + piece.Gain.At(offset),
                    compounding + piece.Gain.SlopeAt(offset),
                    piece.Variance.At(offset),
                    piece.Variance.SlopeAt(offset)
                );
            }
        }
    }

    private static double NoiseDeviation(Scenarios scenarios, ReadOnlySpan<double> weights, Span<double> slope)
    {
        if (scenarios.Noise is null)
            return 0;
        slope.Clear();
        Matrices.AddProduct(slope, 1, scenarios.Noise, weights);
        double deviation = Math.Sqrt(Math.Max(0, Spans.Dot(slope, weights)));
        foreach (ref double component in slope)
            component = deviation > 0 ? component / deviation : 0;
        return deviation;
    }

    /// <summary>The outlook after one outcome, with its slopes in the next wealth.</summary>
    private readonly record struct Node(double Chance, double Gain, double GainSlope, double Variance, double VarianceSlope);
}
