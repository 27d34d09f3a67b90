using MathNet.Numerics.Statistics;

namespace Sperl;

/// <summary>Turns the held-out estimates of a policy from a log into its value, and warns if they do not bear it out.</summary>
/// <param name="episodes">How many begin at time 0.</param>
/// <param name="isTimeConsistent">Whether all selves agree, so that no behaviour can be worth more than the equilibrium.</param>
internal sealed class CrossValidation(int episodes, bool isTimeConsistent)
{
    // Shares of the value, or of one episode's spread, that are not worth a warning: a loss against the logger, and an error of
    // the learner's own forecast. By judgement.
    private const double NegligibleLoss = 0.02;
    private const double NegligibleError = 0.05;

    // The forecast is contradicted beyond this many margins, which is about three standard errors.
    private const double ContradictingMargins = 1.5;

    // The final policy is not quite any fold's. This multiple of its apparent lead over theirs widens the interval. By trial.
    private const double LeadInDoubt = 2;

    private readonly List<(double Forecast, double[] HeldOut)> folds = [];

    public bool IsPossible => episodes >= Fold.FewestEpisodes;

    public static CrossValidation Of<TState, TAction>(EpisodeLog<TState, TAction> log, Criterion criterion)
        where TState : notnull
        where TAction : notnull =>
        new(log.Episodes.Count(episode => episode.Steps[0].Time == 0), criterion.Geometric is { Beta: 1 });

    /// <summary>Takes the folds in their order.</summary>
    public void Add(double forecast, double[] heldOut) => folds.Add((forecast, heldOut));

    /// <summary>For a policy from the whole log, after all folds.</summary>
    /// <param name="forecast">What its own sweep expects of it.</param>
    /// <param name="coverage">Its coverage.</param>
    /// <param name="logger">What the logged episodes were worth.</param>
    /// <param name="misfit">The allowance for bias, as a share of the margin of error.</param>
    public Assessment Assess(double forecast, double coverage, GroupedEstimate? logger, double misfit)
    {
        // The whole log would value a fold's policy between its own forecast and its held-out estimate. If all sweeps choose
        // alike, that is the final forecast.
        double lead = folds
            .Select(fold => forecast - double.Lerp(fold.Forecast, fold.HeldOut.Mean(), 1.0 / Fold.Count))
            .RootMeanSquare();
        double margin = IsPossible ? new GroupedEstimate([.. folds.SelectMany(fold => fold.HeldOut)], episodes).Margin : 0;
        return Assess(folds, double.Hypot(LeadInDoubt * lead, misfit * margin), coverage, logger);
    }

    /// <summary>For the policy of the first fold itself.</summary>
    public Assessment AssessHeldOut(double forecast, double[] heldOut, double coverage, GroupedEstimate? logger) =>
        Assess([(forecast, heldOut)], doubt: 0, coverage, logger);

    private Assessment Assess(
        List<(double Forecast, double[] HeldOut)> estimates,
        double doubt,
        double coverage,
        GroupedEstimate? logger
    )
    {
        var assessment = Assessment.OfLog(coverage) with { LoggerValue = logger?.ToEstimate() };
        var value = new GroupedEstimate([.. estimates.SelectMany(fold => fold.HeldOut)], episodes * estimates.Count / Fold.Count);
        if (!IsPossible || !double.IsFinite(value.Mean))
            return assessment with { Warnings = [.. assessment.Warnings, LogMessages.TooFewEpisodes(IsPossible)] };

        var estimate = (value with { Doubt = doubt }).ToEstimate();
        double spread = (logger ?? value).Spread;
        double size = Math.Max(Math.Abs(value.Mean), spread);
        var shortfall = value.Minus(estimates.SelectMany(fold => fold.HeldOut.Select(_ => fold.Forecast)));
        List<string> warnings = [.. assessment.Warnings];
        if (Math.Abs(shortfall.Mean) > ContradictingMargins * shortfall.Margin + NegligibleError * size)
            warnings.Add(LogMessages.Contradicted(value.Mean - shortfall.Mean, estimate));
        if (Comparison(value with { Doubt = doubt }, logger, NegligibleLoss * size) is { } warning)
            warnings.Add(warning);
        return assessment with { Value = estimate, Warnings = warnings };
    }

    private string? Comparison(GroupedEstimate value, GroupedEstimate? logger, double negligible)
    {
        if (logger is null || logger.Caveat is not null)
            return value.Margin > negligible ? LogMessages.Uncertain(value.Margin) : null;
        var gain = value.Minus(logger.Values);
        if (gain.Mean - gain.Margin >= -negligible)
            return null;

        // Selves who disagree may leave the first with less than a logger who kept to some rule, and that is no fault.
        bool isSurelyWorse = gain.Mean + gain.Margin < 0;
        if (isSurelyWorse)
            return isTimeConsistent ? LogMessages.Worse(-gain.Mean, gain.Margin) : null;
        return LogMessages.CannotTell(gain.Mean, gain.Margin);
    }
}
