namespace Sperl;

/// <summary>A function of one action, to be maximised. It is −∞ where the action is ruled out.</summary>
/// <remarks>The searches take it as a struct, so that each call is a direct one.</remarks>
internal interface IActionValue
{
    /// <summary>Whether <see cref="Scan"/> gives only a cheaper approximation of <see cref="At"/>.</summary>
    bool HasSurrogate { get; }

    double At(double action);

    /// <summary>The values of many actions, well enough to see where the peaks are.</summary>
    void Scan(ReadOnlySpan<double> actions, Span<double> values);
}

/// <summary>How Q drops right next to its peak.</summary>
internal enum Cliff : byte
{
    None,

    /// <summary>By a finite amount, as where a later self's action jumps.</summary>
    Jump,

    /// <summary>To −∞.</summary>
    Forbidden,
}

/// <summary>An action that has been tried, and its value.</summary>
internal readonly record struct Candidate(double Action, double Value, Cliff Cliff = Cliff.None)
{
    public bool Beats(Candidate other) => Beats(Value, other.Value);

    /// <summary>Whether a value exceeds another by more than rounding.</summary>
    public static bool Beats(double value, double other) => value - Rounding.Relative * Math.Abs(value) > other;

    /// <summary>This one, unless the other beats it.</summary>
    public Candidate OrBetter(Candidate other) => other.Beats(this) ? other : this;
}
