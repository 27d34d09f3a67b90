namespace Sperl;

/// <summary>
/// What each self wants. The self at time τ in state y scores a future by
/// E[Σ R(τ, y; t, X, U) + F(τ, y; X_T)] + G(τ, y; E[statistics of X_T]).
/// A criterion is immutable, and serves any number of models, solvers and learners.
/// </summary>
/// <remarks>Solvers may call a criterion's lambdas from several threads at once, unless limited to one.</remarks>
public abstract partial class Criterion
{
    private protected Criterion() { }

    /// <summary>β and δ, if the criterion is exponential or quasi-hyperbolic discounting.</summary>
    internal virtual (double Beta, double Delta)? Geometric => null;

    /// <summary>The scale σ of the taste shocks, or 0.</summary>
    internal virtual double TasteShocks => 0;

    /// <summary>The discounted sum of the rewards and the terminal payoff, as seen from each self's own time.</summary>
    public static Criterion Discounted(Discount discount) =>
        new DiscountedCriterion(discount ?? throw new ArgumentNullException(nameof(discount)), tasteShocks: 0);

    /// <summary>Mean − γ/2 · variance of the total still to come: the remaining rewards plus the terminal payoff.</summary>
    /// <param name="gamma">Risk aversion, 0 or more.</param>
    public static Criterion MeanVariance(double gamma) => new MeanVarianceCriterion(Require.NotNegative(gamma));

    /// <summary>Mean-variance with a risk aversion that depends on the self, such as γ / wealth.</summary>
    /// <param name="model">Lends its state and action types to the lambda. Nothing else of it is kept.</param>
    /// <param name="gamma">Each self's risk aversion, 0 or more.</param>
    public static Criterion MeanVariance<TState, TAction>(ISimulator<TState, TAction> model, Func<Self<TState>, double> gamma)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(gamma);
        return new TypedCriterion<TState, TAction>(
            new MeanVariancePreferences<TState, TAction>(new(gamma)),
            "mean-variance with each self's own γ"
        );
    }

    /// <summary>Any criterion, as the paper's R, F and G. A part that is left out counts as 0.</summary>
    /// <param name="model">Lends its state and action types to the lambdas. Nothing else of it is kept.</param>
    /// <param name="reward">R: what a self makes of a step at its own time or later.</param>
    /// <param name="terminal">F: what a self makes of the final state and its raw payoff.</param>
    /// <param name="statistics">Functions of the final state, whose expectations G receives in this order.</param>
    /// <param name="nonlinear">G: what a self makes of those expectations.</param>
    /// <remarks>R and F are tracked for every self, which costs time and memory in proportion to (times × states)².</remarks>
    public static Criterion Custom<TState, TAction>(
        ISimulator<TState, TAction> model,
        Func<Self<TState>, Step<TState, TAction>, double>? reward = null,
        Func<Self<TState>, TState, double, double>? terminal = null,
        IReadOnlyList<Func<TState, double>>? statistics = null,
        Func<Self<TState>, ReadOnlySpan<double>, double>? nonlinear = null
    )
    {
        ArgumentNullException.ThrowIfNull(model);
        if (reward is null && terminal is null && nonlinear is null)
            throw new ArgumentException("A criterion needs at least one of reward, terminal and nonlinear.", nameof(reward));
        bool hasStatistics = statistics is { Count: > 0 };
        if (hasStatistics != (nonlinear is not null))
        {
            throw new ArgumentException(
                "statistics and nonlinear go together: G takes the statistics' means.",
                nameof(statistics)
            );
        }

        return new TypedCriterion<TState, TAction>(
            new CustomPreferences<TState, TAction>(reward, terminal, [.. statistics ?? []], nonlinear),
            "a criterion of lambdas"
        );
    }

    /// <summary>
    /// The same discounting, with a Gumbel shock of mean 0 on each action's reward, which only the self that chooses sees.
    /// Choices become logit chances. It is for the exact methods on finite models.
    /// </summary>
    /// <param name="scale">σ, in units of reward. At 0 there are no shocks.</param>
    public virtual Criterion WithTasteShocks(double scale) =>
        Require.NotNegative(scale) == 0
            ? this
            : throw new SperlException(
                "Taste shocks need a discounted criterion: choices are logit only if a self's score is linear in its rewards."
            );

    /// <summary>The preferences, for a method that does not support taste shocks.</summary>
    internal Preferences<TState, TAction> Bind<TState, TAction>(int horizon) =>
        TasteShocks == 0
            ? BindRewards<TState, TAction>(horizon)
            : throw new SperlException("Taste shocks work only with the exact methods on finite models. Leave them out here.");

    /// <summary>The preferences without the taste shocks, which the caller handles.</summary>
    internal abstract Preferences<TState, TAction> BindRewards<TState, TAction>(int horizon);

    /// <summary>A β-δ criterion with another β, and the same δ and taste shocks.</summary>
    internal Criterion WithBeta(double beta) =>
        new DiscountedCriterion(Discount.QuasiHyperbolic(beta, Geometric!.Value.Delta), TasteShocks);

    private sealed class DiscountedCriterion(Discount discount, double tasteShocks) : Criterion
    {
        internal override (double Beta, double Delta)? Geometric => discount.Geometric;

        internal override double TasteShocks => tasteShocks;

        public override string ToString() =>
            tasteShocks == 0
                ? $"{discount}"
                : FormattableString.Invariant($"{discount} with taste shocks of scale {tasteShocks}");

        public override Criterion WithTasteShocks(double scale) => new DiscountedCriterion(discount, Require.NotNegative(scale));

        internal override Preferences<TState, TAction> BindRewards<TState, TAction>(int horizon) =>
            Geometric is { } geometric
                ? new GeometricPreferences<TState, TAction>(discount, horizon, geometric.Beta, geometric.Delta)
                : new DiscountPreferences<TState, TAction>(discount, horizon);
    }

    private sealed class MeanVarianceCriterion(double gamma) : Criterion
    {
        public override string ToString() => FormattableString.Invariant($"mean-variance (γ = {gamma})");

        internal override Preferences<TState, TAction> BindRewards<TState, TAction>(int horizon) =>
            new MeanVariancePreferences<TState, TAction>(new(gamma));
    }

    private sealed class TypedCriterion<TOwnState, TOwnAction>(Preferences<TOwnState, TOwnAction> preferences, string name)
        : Criterion
    {
        public override string ToString() => name;

        internal override Preferences<TState, TAction> BindRewards<TState, TAction>(int horizon) =>
            preferences as Preferences<TState, TAction>
            ?? throw new ModelException(
                $"The criterion was written for {typeof(TOwnState).Name} states and {typeof(TOwnAction).Name} actions, "
                    + $"but the model has {typeof(TState).Name} states and {typeof(TAction).Name} actions."
            );
    }
}
