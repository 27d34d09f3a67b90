namespace Sperl;

/// <summary>Where a choice leads before chance moves, and what it pays. With one post-decision variable, Y is NaN.</summary>
internal readonly record struct PostDecision(double X, double Y, double Reward)
{
    public Vec Position => double.IsNaN(Y) ? X : [X, Y];
}

/// <summary>One option's step at one time and status, as a choice and the chance move that follows it.</summary>
internal abstract class StepSplit
{
    /// <summary>Whether some chance move turned out not to follow from the post-decision position alone.</summary>
    public virtual bool HasFailed => false;

    /// <summary>The post-decision position and the reward. X is NaN where the split does not hold.</summary>
    public abstract PostDecision Choose(in Vec position, double amount);

    /// <summary>Makes the chance move for each node of a rule.</summary>
    public abstract void Expand(Vec after, int nextStatus, Quadrature rule, Span<GridOutcome> outcomes);
}
