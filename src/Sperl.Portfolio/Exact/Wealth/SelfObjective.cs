using System.Runtime.CompilerServices;

namespace Sperl.Portfolio;

/// <summary>
/// Q of one self in one regime, and its gradient in the weights, when later selves' outlooks are known. In equilibrium Q is
/// gain − γ/2 · variance. With a target K for terminal wealth X it is −E[(X − K)²] / 2 up to a constant, which every self of a
/// precommitted plan maximises (Li and Ng, 2000).
/// </summary>
internal sealed class SelfObjective(PortfolioProblem problem, Scenarios[] groups, double? target)
{
    private readonly OutcomeBatch[] batches = Array.ConvertAll(groups, group => new OutcomeBatch(group));

    private OutlookCurve[] later = [];
    private double compounding;
    private double cashFlow;

    // The target, less what this period's and later cash flows come to.
    private double netTarget;

    /// <summary>Moves to a period, given the next one's outlooks by regime.</summary>
    public void MoveTo(int time, OutlookCurve[] next)
    {
        later = next;
        compounding = problem.Compounding(time);
        cashFlow = problem.CashFlows[time];
        netTarget = (target ?? 0) - problem.CashFlows.ValueAtHorizon(time);
    }

    /// <summary>The curvature of Q, as a multiple of the covariance, if later selves took no risk.</summary>
    public double MyopicCurvature(double wealth) => Aversion(wealth) * (compounding * wealth) * (compounding * wealth);

    /// <summary>Q is the first less the second. They are kept apart so that the caller can judge its rounding error.</summary>
    public (double Reward, double Penalty) Terms(double wealth, Outlook outlook) =>
        target is null
            ? (outlook.Gain, Aversion(wealth) / 2 * outlook.Variance)
            : (Shortfall(wealth) * outlook.Gain, (outlook.Variance + outlook.Gain * outlook.Gain) / 2);

    public double Score(double wealth, Outlook outlook)
    {
        var (reward, penalty) = Terms(wealth, outlook);
        return reward - penalty;
    }

    /// <summary>By the law of total variance.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Outlook Evaluate(double wealth, ReadOnlySpan<double> weights)
    {
        double risklessNext = problem.Growth * wealth + cashFlow;
        double gain = 0;
        double variance = 0;
        foreach (var batch in batches)
        {
            var share = batch.Evaluate(wealth, weights, risklessNext, compounding, later[batch.NextRegime]);
            gain += share.Gain;
            variance += share.Variance;
        }
        foreach (var batch in batches)
            variance += batch.SpreadAround(gain);
        return double.IsFinite(gain + variance) ? new(gain, variance) : throw TerminalWealth.Overflow();
    }

    /// <summary>Of Q, where <see cref="Evaluate"/> was last called.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Gradient(double wealth, Outlook outlook, Span<double> gradient)
    {
        double reward = target is null ? 1 : Shortfall(wealth) - outlook.Gain;
        gradient.Clear();
        foreach (var batch in batches)
            batch.AddGradient(gradient, wealth, outlook.Gain, reward, Aversion(wealth));
    }

    private double Aversion(double wealth) => target is null ? problem.Investor.GammaAt(wealth) : 1;

    /// <summary>How far below the target the investor would end by holding no risky asset.</summary>
    private double Shortfall(double wealth) => netTarget - problem.Growth * compounding * wealth;
}
