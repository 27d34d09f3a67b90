namespace Sperl;

/// <summary>What each self expects of the later ones. It is the only difference between the kinds of self.</summary>
public sealed class Beliefs
{
    private readonly double? believedBeta;
    private readonly Criterion? believedCriterion;

    private Beliefs(BeliefKind kind, double? believedBeta = null, Criterion? believedCriterion = null)
    {
        Kind = kind;
        this.believedBeta = believedBeta;
        this.believedCriterion = believedCriterion;
    }

    /// <summary>Each self knows what the later ones will do. The result is the subgame perfect equilibrium.</summary>
    public static Beliefs Sophisticated { get; } = new(BeliefKind.Sophisticated);

    /// <summary>Each self expects the later ones to carry out its own best plan.</summary>
    public static Beliefs Naive { get; } = new(BeliefKind.Naive);

    /// <summary>The first self binds all later ones to its own best plan.</summary>
    public static Beliefs Precommitted { get; } = new(BeliefKind.Precommitted);

    private BeliefKind Kind { get; }

    /// <summary>Under β-δ discounting, each self expects the later ones to be sophisticated, with β̂ in the place of β.</summary>
    /// <param name="believedBeta">β̂. At β it is sophistication, and at 1 naivety.</param>
    public static Beliefs PartlyNaive(double believedBeta) => new(BeliefKind.PartlyNaive, Require.NotNegative(believedBeta));

    /// <summary>Each self expects the later ones to play the equilibrium of another criterion than their true one.</summary>
    /// <param name="believed">That criterion. It has the true one's taste shocks, unless it has its own.</param>
    public static Beliefs PartlyNaive(Criterion believed)
    {
        ArgumentNullException.ThrowIfNull(believed);
        return new(BeliefKind.PartlyNaive, believedCriterion: believed);
    }

    /// <summary>The kind of self, such as "naive".</summary>
    public override string ToString() =>
        Kind switch
        {
            BeliefKind.Sophisticated => "sophisticated",
            BeliefKind.Naive => "naive",
            BeliefKind.Precommitted => "precommitted",
            _ when believedBeta is null => "partly naive",
            _ => FormattableString.Invariant($"partly naive (believed β = {believedBeta})"),
        };

    /// <summary>How selves with these beliefs and this criterion choose.</summary>
    internal Reasoning Under(Criterion actual)
    {
        Criterion? believed = OfLaterSelves(actual);
        ReasoningKind kind =
            Kind == BeliefKind.Precommitted ? ReasoningKind.Commitment
            : believed == actual ? ReasoningKind.Equilibrium
            : believed is null ? ReasoningKind.Replanning
            : ReasoningKind.BestResponse;
        return new(kind, believed);
    }

    /// <summary>
    /// The criterion whose equilibrium a self expects the later ones to play: the very same object if that is the true one.
    /// It is null for a naive or precommitted self whose discounting is not β-δ, as it expects a plan of its own.
    /// </summary>
    internal Criterion? OfLaterSelves(Criterion actual)
    {
        if (Kind == BeliefKind.Sophisticated)
            return actual;
        if (believedCriterion is not null)
            return believedCriterion.TasteShocks > 0 ? believedCriterion : believedCriterion.WithTasteShocks(actual.TasteShocks);
        if (actual.Geometric is { } geometric)
            return (believedBeta ?? 1) == geometric.Beta ? actual : actual.WithBeta(believedBeta ?? 1);
        if (believedBeta is null)
            return null;
        throw new SperlException(
            "A believed β needs exponential or quasi-hyperbolic discounting. "
                + "For any other criterion, give Beliefs.PartlyNaive the criterion that later selves are believed to have."
        );
    }

    private enum BeliefKind
    {
        Sophisticated,
        PartlyNaive,
        Naive,
        Precommitted,
    }
}
