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

    /// <summary>In a model with a second amount: its bounds at a post-decision position.</summary>
    public virtual (double Low, double High) SecondBounds(in Vec after) => (0, 0);

    /// <summary>The position from which chance moves once the second amount is chosen, and that amount's reward.</summary>
    public virtual (Vec After, double Reward) ChooseSecond(in Vec after, double second) => (after, 0);

    /// <summary>Makes the chance move for each node of a rule.</summary>
    public abstract void Expand(Vec after, int nextStatus, Quadrature rule, Span<GridOutcome> outcomes);
}
