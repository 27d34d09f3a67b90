using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// One self's Q for each of its actions, and the tie rule. Ties matter here: two actions worth the same to one self differ for
/// earlier ones, so rounding error must not decide between them.
/// </summary>
internal readonly ref struct ActionValues(ReadOnlySpan<double> q, ReadOnlySpan<double> gross, Rounding rounding)
{
    private readonly ReadOnlySpan<double> q = q, gross = gross;

    public int Count => q.Length;

    public double this[int action] => q[action];

    public double[] ToArray() => q.ToArray();

    /// <summary>Whether one action is better than another by more than the rounding error of both.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Beats(int one, int other) =>
        q[one] - rounding.Of(q[one], gross[one]) > q[other] + rounding.Of(q[other], gross[other]);

    /// <summary>The incumbent, unless something beats it; then the first action that nothing beats.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Best(int incumbent)
    {
        // No branch depends on the values: a mispredicted one costs more than the whole comparison.
        double best = q[0], second = double.NegativeInfinity;
        int top = 0;
        for (int action = 1; action < q.Length; action++)
        {
            top += (q[action] > best ? 1 : 0) * (action - top);
            second = double.MaxNative(second, double.MinNative(best, q[action]));
            best = double.MaxNative(best, q[action]);
        }
        return best - second > 4 * rounding.Of(best, rounding.LargestGross) ? top : FirstUnbeaten(top, incumbent, null);
    }

    /// <summary><see cref="Best(int)"/> among the incumbent and the actions that are allowed.</summary>
    public int Best(int incumbent, bool[] allowed)
    {
        int top = incumbent;
        for (int action = 0; action < q.Length; action++)
            top = allowed[action] && q[action] > q[top] ? action : top;
        return FirstUnbeaten(top, incumbent, allowed);
    }

    public int FirstBetter(int incumbent, bool[] allowed)
    {
        for (int action = 0; action < q.Length; action++)
        {
            if (allowed[action] && Beats(action, incumbent))
                return action;
        }
        return incumbent;
    }

    private int FirstUnbeaten(int top, int incumbent, bool[]? allowed)
    {
        if (!Beats(top, incumbent))
            return incumbent;
        int action = 0;
        while (allowed?[action] == false || Beats(top, action))
            action++;
        return action;
    }
}
