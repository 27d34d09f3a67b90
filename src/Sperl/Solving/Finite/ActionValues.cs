using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Sperl;

/// <summary>The actions that a thread has just scored, numbered from some first one.</summary>
internal interface IScoredActions
{
    int ChoiceAt(int index);

    double GrossOf(int position, int index);

    /// <summary>What the self makes of the chances that it plays, or null if that is the average of their values.</summary>
    double? ScoreOfMix(int position);

    /// <summary>Compares two actions whose values may have underflowed. Null if they have not.</summary>
    bool? BeatsBelowRange(int position, int one, int other);
}

/// <summary>
/// One self's Q for each of its actions, and the tie rule. Ties matter here: two actions worth the same to one self differ for
/// earlier ones, so rounding error must not decide between them. The bound on that error is relative, so that the unit of the
/// payoffs changes no choice, and each action's own, so that a huge penalty on one does not blur the others.
/// </summary>
internal readonly ref struct ActionValues(
    ReadOnlySpan<double> q,
    IScoredActions scored,
    int position,
    int first,
    double largestGross
)
{
    // Each of two actions errs by at most twice Rounding.Relative, which makes four. The rest is a margin of safety.
    private const double ClearError = 8 * Rounding.Relative;

    // ClearWinner reads four values at a time, and keeps one bit of a ulong for each action.
    private const int Lanes = 4;
    private const int MostVectorised = 64;

    private readonly ReadOnlySpan<double> q = q;

    public int Count => q.Length;

    public double this[int action] => q[action];

    /// <summary>A lead that is surely more than rounding error, over an action worth about this much.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double ClearLead(double value, double largestGross) =>
        ClearError * Math.Abs(value) + (ClearError * largestGross + Rounding.Tiny);

    public int ChoiceAt(int action) => scored.ChoiceAt(first + action);

    public int IndexOf(int choice)
    {
        int action = 0;
        while (ChoiceAt(action) != choice)
            action++;
        return action;
    }

    /// <inheritdoc cref="IScoredActions.ScoreOfMix"/>
    public double? ScoreOfMix() => scored.ScoreOfMix(position);

    /// <summary>The chosen action, and then those that it does not beat.</summary>
    public List<int> TiedWith(int chosen)
    {
        List<int> tied = [chosen];
        for (int action = 0; action < q.Length; action++)
        {
            if (action != chosen && double.IsFinite(q[action]) && !Beats(chosen, action))
                tied.Add(action);
        }
        return tied;
    }

    public double[] ToArray() => q.ToArray();

    /// <summary>Whether one action is better than another by more than the rounding error of both.</summary>
    public bool Beats(int one, int other)
    {
        if (IsTiny(one) && IsTiny(other) && scored.BeatsBelowRange(position, first + one, first + other) is { } beats)
            return beats;
        return ExceedsRounding(q[one] - q[other], one, other);
    }

    /// <summary>Whether a gain is more than the rounding error of two actions. Only a near tie needs their gross sizes.</summary>
    public bool ExceedsRounding(double gain, int one, int other)
    {
        if (double.IsPositiveInfinity(gain) || gain > ClearLead(q[one], largestGross))
            return true;
        return gain > Error(one, 0) + Error(other, 0) && (largestGross == 0 || gain > Error(one) + Error(other));
    }

    /// <summary>The incumbent, unless something beats it; then the first action that nothing beats.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Best(int incumbent)
    {
        int winner = ClearWinner();
        return winner >= 0 ? winner : Best(incumbent, null);
    }

    /// <summary><see cref="Best(int)"/> among the actions that are allowed, of which the incumbent is one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Best(int incumbent, bool[]? allowed)
    {
        int top = incumbent;
        for (int action = 0; action < q.Length; action++)
            top = q[action] > q[top] && allowed?[action] != false ? action : top;
        for (int action = 0; IsTiny(top) && action < q.Length; action++)
            top = IsTiny(action) && allowed?[action] != false && Beats(action, top) ? action : top;

        double cutoff = q[top] - ClearLead(q[top], largestGross);
        if (top == incumbent || !(q[incumbent] < cutoff || IsBeaten(incumbent, top, allowed)))
            return incumbent;
        int unbeaten = 0;
        while (unbeaten < top && (!(q[unbeaten] >= cutoff) || allowed?[unbeaten] == false || IsBeaten(unbeaten, top, allowed)))
            unbeaten++;
        return unbeaten;
    }

    /// <summary>Whether any allowed action beats this one. The highest may not, if its own rounding error is large.</summary>
    public bool IsBeaten(int action, int highest, bool[]? allowed = null)
    {
        if (Beats(highest, action))
            return true;
        for (int other = 0; other < q.Length; other++)
        {
            if (q[other] > q[action] && allowed?[other] != false && Beats(other, action))
                return true;
        }
        return false;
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

    /// <summary>The chances under Gumbel shocks of this scale, and the expected maximum of value plus shock.</summary>
    public (ChoiceProbability[] Chances, double Value) Logit(double scale)
    {
        int top = 0;
        for (int action = 1; action < q.Length; action++)
            top = q[action] > q[top] ? action : top;

        // Measured from the best action, so that nothing overflows however small the scale.
        var chances = new ChoiceProbability[q.Length];
        double sum = 0;
        for (int action = 0; action < q.Length; action++)
        {
            double exponent = (q[action] - q[top]) / scale;
            chances[action] = new(ChoiceAt(action), Math.Exp(exponent), exponent);
            sum += chances[action].Chance;
        }
        double logSum = Math.Log(sum);
        foreach (ref ChoiceProbability item in chances.AsSpan())
            item = new(item.Choice, item.Chance / sum, item.LogChance - logSum);
        return (chances, q[top] + scale * logSum);
    }

    /// <summary>What given chances are worth, with the shocks that go with them: Σ p (Q − σ log p).</summary>
    public double Expected(ChoiceProbability[] chances, double scale)
    {
        double value = 0;
        for (int i = 0; i < chances.Length; i++)
        {
            if (chances[i].Chance > 0)
                value += chances[i].Chance * (q[IndexOf(chances[i].Choice, guess: i)] - scale * chances[i].LogChance);
        }
        return value;
    }

    public int IndexOf(int choice, int guess) => guess < q.Length && ChoiceAt(guess) == choice ? guess : IndexOf(choice);

    private bool IsTiny(int action) => Math.Abs(q[action]) < Rounding.Tiny;

    private double Error(int action) => Error(action, scored.GrossOf(position, first + action));

    private double Error(int action, double gross) =>
        Rounding.Relative * Math.Abs(q[action]) + Rounding.Relative * Math.Max(Math.Abs(q[action]), gross);

    /// <summary>
    /// The one action clearly ahead of the rest, or −1. It avoids branching on the values, as such branches are mispredicted.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int ClearWinner()
    {
        if (q.Length is < Lanes or > MostVectorised)
            return -1;
        ref double start = ref MemoryMarshal.GetReference(q);
        int last = q.Length - Lanes;
        var tail = Vector256.LoadUnsafe(ref start, (nuint)last);
        var top = tail;
        for (int action = 0; action < last; action += Lanes)
            top = Vector256.MaxNative(top, Vector256.LoadUnsafe(ref start, (nuint)action));
        var pair = Vector128.MaxNative(top.GetLower(), top.GetUpper());
        double best = double.MaxNative(pair[0], pair[1]);

        var cut = Vector256.Create(best - ClearLead(best, largestGross));
        ulong close = (ulong)Vector256.GreaterThanOrEqual(tail, cut).ExtractMostSignificantBits() << last;
        for (int action = 0; action < last; action += Lanes)
        {
            var near = Vector256.GreaterThanOrEqual(Vector256.LoadUnsafe(ref start, (nuint)action), cut);
            close |= (ulong)near.ExtractMostSignificantBits() << action;
        }

        return BitOperations.IsPow2(close) ? BitOperations.TrailingZeroCount(close) : -1;
    }
}
