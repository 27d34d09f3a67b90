namespace Sperl.Portfolio;

/// <summary>
/// The updates of the paper's Algorithm 3: adaptive least squares (ALS) on wealth, an exponential moving average (EMA) of the
/// weights, and a fixed actor rate. In <see cref="CriticWeights"/>, MeanSlope is w₂(g), Slope is w₂(Q) and Curvature is w₃(Q).
/// </summary>
internal sealed class PaperAgent(PortfolioProblem problem, PortfolioOptions options)
    : PortfolioAgent(problem, options, periodsPerStep: 1)
{
    // The paper's learning rate for the actor.
    private const double ActorRate = 2;

    // Training counts as diverged beyond this amount, and as unfinished while the actor is this far from its critic's maximum.
    private const double RunawayAmount = 1e9;
    private const double ToleratedLag = 0.05;

    private CriticWeights smoothed;
    private CriticWeights latest;

    // The mini-batch, by columns: u⁴, u², u and 1, so that each regression's features are neighbours.
    private double[] columns = [];
    private double[] nextWealth = [];
    private double[] qTargets = [];

    public override IEnumerable<string> Warnings
    {
        get
        {
            double held = AmountsAt(Investor.Periods - 1)[0];
            double best = Math.Max(Floor, -smoothed.Slope / (2 * smoothed.Curvature));
            return smoothed.Curvature < 0 && Math.Abs(held - best) <= ToleratedLag * Math.Abs(best)
                ? []
                :
                [
                    "The actor has not caught up with its critic: the paper's fixed rate is slow in this market. "
                        + "Train for longer, or use the efficient method.",
                ];
        }
    }

    public override PortfolioPolicy Snapshot()
    {
        // A step multiplies θ's distance from the peak by 1 + 2·rate·w₃(t; Q), which must not fall below −1 in any period.
        double largestScaleSquared = Math.Max(1, Math.Pow(Growth, 2 * Investor.Periods - 2));
        if (ActorRate * smoothed.Curvature * largestScaleSquared < -1)
            throw Diverged("by the end");
        return base.Snapshot();
    }

    /// <summary>The branch t = T − 1. The fitted intercepts are dropped, because w₁ = 1 + r and w₀ = 0 are known.</summary>
    protected override void FitLastCritic(Batch batch)
    {
        ShiftToUnitWealth(batch);

        // The EMA, with l counted from 1.
        double rate = 2.0 / (batch.Iteration + 1);
        double Smooth(double before, double now) => before + rate * (now - before);

        double meanSlope = FitG();
        double smoothedMeanSlope = Smooth(smoothed.MeanSlope, meanSlope);
        var (slope, curvature) = FitQ(smoothedMeanSlope);
        latest = new(meanSlope, slope, curvature);
        smoothed = new(smoothedMeanSlope, Smooth(smoothed.Slope, slope), Smooth(smoothed.Curvature, curvature));
    }

    /// <summary>
    /// The gradient step on θ(t). The parametric recursions of section 5.3.2 have a closed form: with the scale s = w₁(t + 1),
    /// w₃(t; Q) = s²·w₃(Q) and w₂(t; Q) = s²·(w₂(Q) − w₂(g)) + s·w₂(g).
    /// </summary>
    protected override void Improve(Span<double> held, double scale, int iteration)
    {
        double riskGradient = 2 * smoothed.Curvature * held[0] + smoothed.Slope - smoothed.MeanSlope;
        double gradient = scale * scale * riskGradient + scale * smoothed.MeanSlope;
        held[0] = Math.Max(Floor, held[0] + ActorRate * gradient);
        if (!(Math.Abs(held[0]) < RunawayAmount))
            throw Diverged($"in iteration {iteration}");
    }

    /// <summary>w₃(t; Q)·u² + w₂(t; Q)·u.</summary>
    protected override double Gain(ReadOnlySpan<double> held, double scale) =>
        scale * held[0] * (scale * (smoothed.Curvature * held[0] + smoothed.Slope - smoothed.MeanSlope) + smoothed.MeanSlope);

    protected override (CriticWeights Smoothed, CriticWeights Latest) WeightsAfter(Batch batch) => (smoothed, latest);

    protected override double[] GetCritic() => [smoothed.MeanSlope, smoothed.Slope, smoothed.Curvature];

    protected override void RestoreCritic(ReadOnlySpan<double> state) => smoothed = new(state[0], state[1], state[2]);

    /// <summary>
    /// Fills the mini-batch with the steps of all periods, each as if taken from a wealth of 1 (section 5.3.3).
    /// </summary>
    private void ShiftToUnitWealth(Batch batch)
    {
        int n = batch.Count * Investor.Periods;
        if (nextWealth.Length != n)
        {
            columns = new double[4 * n];
            nextWealth = new double[n];
            qTargets = new double[n];
        }
        columns.AsSpan(3 * n).Fill(1);
        int row = 0;
        for (int episode = 0; episode < batch.Count; episode++)
        {
            double before = batch.State(episode, 0)[0];
            for (int time = 0; time < Investor.Periods; time++, row++)
            {
                double u = batch.Action(episode, time)[0];
                double after = batch.State(episode, time + 1)[0];
                columns[row] = u * u * u * u;
                columns[n + row] = u * u;
                columns[2 * n + row] = u;
                nextWealth[row] = after - Investor.CashFlowAt(time) - Growth * (before - 1);
                before = after;
            }
        }
    }

    /// <summary>ALS for g: the next wealth X on u and 1, with noise in u². It returns w₂(g).</summary>
    private double FitG()
    {
        int n = nextWealth.Length;
        var features = columns.AsSpan(2 * n);
        var noise = columns.AsSpan(n, n);
        return LeastSquares.FitAdaptive(features, nextWealth, noise)[0];
    }

    /// <summary>ALS for Q: F(X) + G(g) = X − γ/2·X² + γ/2·g² on u², u and 1, with noise in u⁴ and u².</summary>
    private (double Slope, double Curvature) FitQ(double meanSlope)
    {
        int n = nextWealth.Length;
        var actions = columns.AsSpan(2 * n, n);
        double halfGamma = Investor.Gamma / 2;
        for (int i = 0; i < n; i++)
        {
            double wealth = nextWealth[i];
            double g = Growth + meanSlope * actions[i];
            qTargets[i] = wealth - halfGamma * wealth * wealth + halfGamma * g * g;
        }
        var features = columns.AsSpan(n);
        var noise = columns.AsSpan(0, 2 * n);
        double[] weights = LeastSquares.FitAdaptive(features, qTargets, noise);
        return (Slope: weights[1], Curvature: weights[0]);
    }

    private DivergenceException Diverged(string when) =>
        new(
            $"Training diverged {when}: "
                + (
                    smoothed.Curvature < 0
                        ? $"the paper's actor rate of {ActorRate} overshoots a critic with curvature {smoothed.Curvature:G3}."
                        : "the paper's noisy critic curves upward, so more always looks better."
                )
                + " Use the efficient method, which scales its steps."
        );
}
