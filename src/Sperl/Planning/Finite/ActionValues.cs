using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Sperl;

/// <summary>
/// One self's Q for each of its actions, and the tie rule. Ties matter here: two actions worth the same to one self differ for
/// earlier ones, so rounding error must not decide between them.
/// </summary>
internal readonly ref struct ActionValues(ReadOnlySpan<double> q, int firstRow, Func<int, double> gross, Rounding rounding)
{
    private readonly ReadOnlySpan<double> q = q;

    public int Count => q.Length;

    public double this[int action] => q[action];

    public double[] ToArray() => q.ToArray();

    /// <summary>
    /// Whether one action is better than another by more than the rounding error of both. Only a near tie needs it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Beats(int one, int other) =>
        q[one] - q[other] is > 0 and var lead
        && (
            lead > 4 * rounding.Of(q[one], rounding.LargestGross)
            || lead > rounding.Of(q[one], gross(firstRow + one)) + rounding.Of(q[other], gross(firstRow + other))
            || double.IsInfinity(lead)
        );

    /// <summary>The incumbent, unless something beats it; then the first action that nothing beats.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Best(int incumbent) => ClearWinner() is >= 0 and var winner ? winner : Best(incumbent, null);

    /// <summary><see cref="Best(int)"/> among the actions that are allowed, of which the incumbent is one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Best(int incumbent, bool[]? allowed)
    {
        int top = incumbent;
        for (int action = 0; action < q.Length; action++)
            top = q[action] > q[top] && allowed?[action] != false ? action : top;
        if (top == incumbent || !Beats(top, incumbent))
            return incumbent;
        int first = 0;
        while (allowed?[first] == false || Beats(top, first))
            first++;
        return first;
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

    /// <summary>
    /// The one action far ahead of the rest, or −1. No branch depends on the values: a mispredicted one costs more.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int ClearWinner()
    {
        if (q.Length is < 4 or > 64)
            return -1;
        ref double first = ref MemoryMarshal.GetReference(q);
        int last = q.Length - 4;
        Vector256<double> tail = Vector256.LoadUnsafe(ref first, (nuint)last),
            top = tail;
        for (int action = 0; action < last; action += 4)
            top = Vector256.MaxNative(top, Vector256.LoadUnsafe(ref first, (nuint)action));
        var pair = Vector128.MaxNative(top.GetLower(), top.GetUpper());
        double best = double.MaxNative(pair[0], pair[1]);

        var cut = Vector256.Create(best - 4 * rounding.Of(best, rounding.LargestGross));
        ulong close = (ulong)Vector256.GreaterThanOrEqual(tail, cut).ExtractMostSignificantBits() << last;
        for (int action = 0; action < last; action += 4)
        {
            close |=
                (ulong)
                    Vector256.GreaterThanOrEqual(Vector256.LoadUnsafe(ref first, (nuint)action), cut).ExtractMostSignificantBits()
                << action;
        }

        return BitOperations.IsPow2(close) ? BitOperations.TrailingZeroCount(close) : -1;
    }
}
