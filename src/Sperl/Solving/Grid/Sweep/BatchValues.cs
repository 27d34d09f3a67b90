using System.Numerics;
using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// Q of many selves on one line at once, where it is a weighted sum of the reward and one spline of a table. The model's choice,
/// the look-up and the sum each run as a short loop of their own, which is faster than one self after another.
/// </summary>
/// <remarks>A result that is not finite says nothing: the self may lie beyond the table, or the model may be at fault.</remarks>
/// <param name="split">Leads from an amount to a reward and a post-decision position.</param>
/// <param name="expectation">By post-decision position.</param>
/// <param name="weights">Those of the two in Q.</param>
internal sealed class BatchValues(StepSplit split, Spline expectation, (double Reward, double Future) weights)
{
    /// <summary>Fills in Q, and returns how many of the first values are known to be final, or to belong to an amount of NaN.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public int At(in Vec line, ReadOnlySpan<double> places, ReadOnlySpan<double> amounts, Span<double> values)
    {
        using var rewards = new Borrowed(values.Length);
        split.ChooseEach(line, places, amounts, values, rewards.Span);
        expectation.WithinEach(values);
        return AddRewards(rewards.Span, values, amounts);
    }

    /// <summary>Fills in Q, and another weighted sum of the same two parts.</summary>
    public void Follow(
        in Vec line,
        ReadOnlySpan<double> places,
        ReadOnlySpan<double> amounts,
        Span<double> values,
        (double Reward, double Future) otherWeights,
        Span<double> others
    )
    {
        split.ChooseEach(line, places, amounts, after: others, rewards: values);
        expectation.WithinEach(others);
        for (int i = 0; i < values.Length; i++)
        {
            var (reward, future) = (values[i], others[i]);
            values[i] = weights.Reward * reward + weights.Future * future;
            others[i] = otherWeights.Reward * reward + otherWeights.Future * future;
        }
    }

    /// <summary>Turns expectations into values of Q.</summary>
    [MethodImpl(Compile.Kernel)]
    private int AddRewards(ReadOnlySpan<double> rewards, Span<double> values, ReadOnlySpan<double> amounts)
    {
        Lanes paid = rewards;
        Lanes sums = values;
        Lanes tried = amounts;
        var (now, later) = (Vector.Create(weights.Reward), Vector.Create(weights.Future));
        var areFinal = Vector<double>.AllBitsSet;
        int done = 0;
        for (; done + Lanes.Count <= values.Length; done += Lanes.Count)
        {
            Vector<double> isRuledOut = Vector.IsNegativeInfinity(paid[done]);
            Vector<double> sum = Vector.ConditionalSelect(isRuledOut, paid[done], now * paid[done] + later * sums[done]);
            areFinal &= Vector.IsFinite(sum) | isRuledOut | Vector.IsNaN(tried[done]);
            sums[done] = sum;
        }
        for (int i = done; i < values.Length; i++)
            values[i] = weights.Reward * rewards[i] + weights.Future * values[i];
        return Vector.AllWhereAllBitsSet(areFinal) ? done : 0;
    }
}
