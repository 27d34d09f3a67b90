namespace Sperl;

/// <summary>What, if anything, holds an amount in place.</summary>
internal enum Binding : byte
{
    None,
    Low,
    High,

    /// <summary>The edge of the amounts that a reward or payoff of −∞ rules out, now or later.</summary>
    Forbidden,

    /// <summary>The future is jagged, and the amount is kept to those that lead to a point of a fine lattice.</summary>
    Lattice,
}

/// <summary>What stays the same between two breaks of a policy: the option, and the bound that binds.</summary>
internal readonly record struct Regime(int Option, Binding Binding)
{
    /// <summary>No action is allowed.</summary>
    public static Regime DeadEnd => new(-1, Binding.None);

    // The generated comparison goes through EqualityComparer, which is slow until it is fully compiled.
    public bool Equals(Regime other) => Option == other.Option && Binding == other.Binding;

    public override int GetHashCode() => HashCode.Combine(Option, Binding);

    public bool IsDeadEnd => Option < 0;

    public bool IsFree => !IsDeadEnd && Binding == Binding.None;

    /// <summary>Whether the model's bounds give the amount, so that it need not be interpolated.</summary>
    public bool IsAtBound => Binding is Binding.Low or Binding.High;
}
