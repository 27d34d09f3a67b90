namespace Sperl;

/// <summary>The ways in which a self comes by its choice. Each solver has one arrangement of sweeps for each.</summary>
internal enum ReasoningKind
{
    /// <summary>Each self responds best to what later selves really do.</summary>
    Equilibrium,

    /// <summary>Each self responds best to the equilibrium of <see cref="Reasoning.Believed"/>.</summary>
    BestResponse,

    /// <summary>Each self makes the plan that it would commit to, and takes its first step.</summary>
    Replanning,

    /// <summary>All selves follow the first one's best plan.</summary>
    Commitment,
}

/// <summary>What some beliefs come to under one criterion. Solvers switch on this, not on the beliefs.</summary>
/// <param name="Kind">How each self chooses.</param>
/// <param name="Believed">
/// The criterion whose equilibrium later selves are expected to play, or null if they are expected to follow a plan that is no
/// such equilibrium. A β-δ self's plan is the optimum with β = 1, so under β-δ it is never null.
/// </param>
internal sealed record Reasoning(ReasoningKind Kind, Criterion? Believed)
{
    /// <summary>Whether a self finds the plan that it would commit to.</summary>
    public bool Plans => Kind is ReasoningKind.Replanning or ReasoningKind.Commitment;
}
