namespace Sperl;

/// <summary>Where a choice leads before chance moves, and what it pays. With one post-decision variable, Y is NaN.</summary>
internal readonly record struct PostDecision(double X, double Y, double Reward)
{
    public Vec Position => double.IsNaN(Y) ? X : [X, Y];

    public static PostDecision None => new(double.NaN, double.NaN, double.NaN);
}

/// <summary>One option's step at one time and status, as a choice and the chance move that follows it.</summary>
internal abstract class StepSplit
{
    /// <summary>Whether some chance move turned out not to follow from the post-decision position alone.</summary>
    public virtual bool HasFailed => false;

    /// <summary>The post-decision position and the reward. X is NaN where the split does not hold.</summary>
    public abstract PostDecision Choose(in Vec position, double amount);

    /// <summary>
    /// The choices of many selves, whose positions differ only in the first variable. A result that is not finite may be a fault
    /// of the model, which only <see cref="Choose"/> is sure to report.
    /// </summary>
    /// <param name="line">Any position on their line.</param>
    /// <param name="places">The first variable of each.</param>
    /// <param name="amounts">The amount of each. A self with NaN is left out.</param>
    /// <param name="after">Gets each post-decision position, or NaN if that is not one number.</param>
    /// <param name="rewards">Gets each reward.</param>
    public virtual void ChooseEach(
        in Vec line,
        ReadOnlySpan<double> places,
        ReadOnlySpan<double> amounts,
        Span<double> after,
        Span<double> rewards
    )
    {
        for (int i = 0; i < places.Length; i++)
        {
            var (x, y, reward) = double.IsNaN(amounts[i]) ? PostDecision.None : Choose(line.WithFirst(places[i]), amounts[i]);
            after[i] = double.IsNaN(y) ? x : double.NaN;
            rewards[i] = reward;
        }
    }

    /// <summary>In a model with a second amount: its bounds at a post-decision position.</summary>
    public virtual (double Low, double High) SecondBounds(in Vec after) => (0, 0);

    /// <summary>The position from which chance moves once the second amount is chosen, and that amount's reward.</summary>
    public virtual (Vec After, double Reward) ChooseSecond(in Vec after, double second) => (after, 0);

    /// <summary>Makes the chance move for each node of a rule.</summary>
    public abstract void Expand(Vec after, int nextStatus, Quadrature rule, Span<GridOutcome> outcomes);

    /// <summary>
    /// With one variable before and after, makes the chance move under one value of the shock from many positions. False means
    /// that only <see cref="Expand"/> can.
    /// </summary>
    public virtual bool TryMoveEach(ReadOnlySpan<double> after, int nextStatus, Vec shock, Span<double> next) => false;
}
