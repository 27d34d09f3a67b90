using System.Runtime.CompilerServices;
using static System.FormattableString;

namespace Sperl;

// Criteria of the lottery of the total still to come: the remaining rewards plus the terminal payoff.
public abstract partial class Criterion
{
    /// <summary>Mean − k · standard deviation of the total still to come.</summary>
    /// <param name="k">Risk aversion, 0 or more. It has no unit.</param>
    public static Criterion MeanDeviation(double k) => new MeanDeviationCriterion(Require.NotNegative(k));

    /// <summary>(1 − weight) · mean + weight · CVaR of the total still to come. CVaR is the mean of the lowest totals.</summary>
    /// <param name="weight">From 0, which is neutral to risk, to 1, which is CVaR alone.</param>
    /// <param name="level">The chance of the tail, above 0 and at most 1: 0.05 is the worst twentieth.</param>
    public static Criterion MeanCvar(double weight, double level)
    {
        var meanCvar = new MeanCvar(Require.Between(weight, 0, 1), Lottery.RequireLevel(level));
        return new LotteryCriterion(meanCvar.Score, Invariant($"mean-CVaR (weight {weight}, level {level})"), meanCvar);
    }

    /// <summary>Cumulative prospect theory (Tversky and Kahneman 1992) of the total still to come.</summary>
    /// <param name="curvature">α, above 0: a gain x is worth x^α.</param>
    /// <param name="weighting">γ, at least 0.28: a tail of chance p has the weight p^γ / (p^γ + (1 − p)^γ)^(1/γ).</param>
    /// <param name="lossAversion">λ, 0 or more: a loss x is worth −λ·x^α.</param>
    /// <param name="lossCurvature">α for losses, if it differs.</param>
    /// <param name="lossWeighting">γ for losses, if it differs.</param>
    /// <param name="reference">The total that is neither a gain nor a loss.</param>
    public static Criterion Prospect(
        double curvature,
        double weighting,
        double lossAversion,
        double? lossCurvature = null,
        double? lossWeighting = null,
        double reference = 0
    )
    {
        var theory = new ProspectTheory(curvature, weighting, lossAversion, lossCurvature, lossWeighting);
        string point = Require.Finite(reference) == 0 ? "" : Invariant($", reference {reference}");
        return new LotteryCriterion(
            lottery => theory.Score(lottery, reference),
            $"prospect theory ({theory}{point})",
            reference: reference
        );
    }

    /// <summary>Cumulative prospect theory in which each self has its own reference point, such as its wealth.</summary>
    /// <param name="model">Lends its state and action types to the lambda. Nothing else of it is kept.</param>
    /// <param name="reference">The total that a self counts as neither a gain nor a loss.</param>
    /// <param name="curvature">α, above 0.</param>
    /// <param name="weighting">γ, at least 0.28.</param>
    /// <param name="lossAversion">λ, 0 or more.</param>
    /// <param name="lossCurvature">α for losses, if it differs.</param>
    /// <param name="lossWeighting">γ for losses, if it differs.</param>
    public static Criterion Prospect<TState, TAction>(
        ISimulator<TState, TAction> model,
        Func<Self<TState>, double> reference,
        double curvature,
        double weighting,
        double lossAversion,
        double? lossCurvature = null,
        double? lossWeighting = null
    )
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(reference);
        var theory = new ProspectTheory(curvature, weighting, lossAversion, lossCurvature, lossWeighting);
        return new TypedCriterion<TState, TAction>(
            new LotteryPreferences<TState, TAction>(
                (self, lottery) => theory.Score(lottery, ReferenceOf(self)),
                reference: ReferenceOf
            ),
            $"prospect theory ({theory}) with each self's own reference point"
        );

        double ReferenceOf(Self<TState> self) =>
            reference(self) is var point && double.IsFinite(point)
                ? point
                : throw new ModelException($"The reference point at time {self.Time} in state '{self.State}' is {point}.");
    }

    /// <summary>Any function of the lottery of the total still to come. It must be finite, for a sure total too.</summary>
    public static Criterion OfLottery(Func<Lottery, double> score) =>
        new LotteryCriterion(score ?? throw new ArgumentNullException(nameof(score)), "a function of the lottery");

    /// <summary>Any function of the self and of the lottery of its total still to come.</summary>
    /// <param name="model">Lends its state and action types to the lambda. Nothing else of it is kept.</param>
    /// <param name="score">What a self makes of a lottery. It must be finite, for a sure total too.</param>
    public static Criterion OfLottery<TState, TAction>(
        ISimulator<TState, TAction> model,
        Func<Self<TState>, Lottery, double> score
    )
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(score);
        return new TypedCriterion<TState, TAction>(
            new LotteryPreferences<TState, TAction>(score),
            "a function of the self and the lottery"
        );
    }

    /// <summary>Any function of the self and of its lottery, over the types of an environment.</summary>
    [OverloadResolutionPriority(-1)]
    public static Criterion OfLottery<TState, TAction>(
        IEnvironment<TState, TAction> environment,
        Func<Self<TState>, Lottery, double> score
    ) => OfLottery(TypesOf<TState, TAction>(environment), score);

    /// <summary>Any function of the self and of its lottery, over the types of a log.</summary>
    [OverloadResolutionPriority(-1)]
    public static Criterion OfLottery<TState, TAction>(EpisodeLog<TState, TAction> log, Func<Self<TState>, Lottery, double> score)
        where TState : notnull
        where TAction : notnull => OfLottery(TypesOf<TState, TAction>(log), score);

    private sealed class MeanDeviationCriterion(double k) : Criterion
    {
        public override string ToString() => Invariant($"mean-deviation (k = {k})");

        internal override Preferences<TState, TAction> BindRewards<TState, TAction>(int horizon) =>
            new MeanVariancePreferences<TState, TAction>(new(k) { IsOnDeviation = true });
    }

    private sealed class LotteryCriterion(
        Func<Lottery, double> score,
        string name,
        MeanCvar? meanCvar = null,
        double? reference = null
    ) : Criterion
    {
        public override string ToString() => name;

        internal override Preferences<TState, TAction> BindRewards<TState, TAction>(int horizon) =>
            new LotteryPreferences<TState, TAction>(
                (_, lottery) => score(lottery),
                meanCvar,
                reference is { } point ? _ => point : null
            );
    }
}
