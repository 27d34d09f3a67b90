namespace Sperl;

/// <summary>What follows from a state of the period that a <see cref="VectorSweep{TAction}"/> fitted last.</summary>
internal sealed class Forecaster<TAction>(VectorModel<TAction> model, Fold fold, IPolicy<Vec, TAction>? given)
    where TAction : notnull
{
    // A step is covered if the log took its action this often nearby, and its value is as sure as the mean of so many. By trial.
    private const int ExamplesOfCovered = 4;

    private readonly ActionNumbers<TAction> numbers = new(model.Actions, model.Steps.Log.Actions);
    private readonly int[] offered = new int[model.Actions.Length];
    private readonly Evidence[] evidence = new Evidence[model.Actions.Length];
    private readonly double[] hints = new double[model.Actions.Length];
    private readonly double[] hinted = new double[model.Inputs + 1];
    private readonly double[] input = new double[model.Inputs];
    private readonly AbsorbedOutlooks<Vec, TAction> absorbed = new(model.Preferences, model.Horizon);
    private readonly AbsorbedOutlooks<Vec, TAction> absorbedFirst = new(model.Preferences.ForFirstSelf(), model.Horizon);
    private CautiousRule? rule;
    private TreeCritic?[] critics = [];
    private int time = model.Horizon;

    public CriticLayout LayoutAt(int period)
    {
        int firstWidth = period == 0 ? 1 : model.Preferences.ForFirstSelf().Width(period);
        return new(model.Preferences.Width(period), fold == Fold.None ? 0 : firstWidth, fold.HeldOutGroups);
    }

    public void Adopt(int period, CautiousRule choices, TreeCritic?[] fitted) =>
        (time, rule, critics) = (period, choices, fitted);

    /// <summary>The terminal payoff, if the episode is over after a step that is taken one period earlier.</summary>
    public double? PayoffAfter(in LoggedStep<Vec> step) =>
        step.Payoff ?? (time == model.Horizon ? model.Steps.Log.Terminal(step.Next) : null);

    /// <summary>The outputs at the end of an episode.</summary>
    public void End(Vec state, double payoff, CriticLayout layout, Span<double> row)
    {
        row.Clear();
        absorbed.Fill(time, state, payoff, layout.Outlook(row));
        if (layout.FirstWidth > 0)
            absorbedFirst.Fill(time, state, payoff, layout.First(row));
    }

    /// <summary>The action that the self in this state takes, or −1 if nothing is known there.</summary>
    public int Choose(Vec state)
    {
        state.CopyTo(input);
        if (rule is null)
            return -1;
        if (given is null)
            return rule.Choose(input, numbers.Offered(time, state, offered), evidence, hints);
        rule.Hints?.Predict(input, hints);
        return model.Steps.Actions.IdOf(given.Act(time, state)) is >= 0 and int action && critics[action] is not null
            ? action
            : -1;
    }

    /// <summary>The same, with its critic's outputs. The step itself is added to the variances and the counts of steps.</summary>
    public int Predict(Vec state, Span<double> row)
    {
        int action = Choose(state);
        if (action < 0)
            return action;
        var (leverage, noise) = critics[action]!.Predict(rule!.InputOf(input, hints[action], hinted), row);
        double variance = Caution.VarianceOfMean(noise, leverage, rule.WorstSurprise);
        row[CautiousRule.LaterVarianceOutput] =
            model.Patience * model.Patience * (row[CautiousRule.LaterVarianceOutput] + variance);

        int[] counts = rule.Logger.At(input);
        bool isFrequent = counts[action] >= ExamplesOfCovered || counts[action] >= counts.Max();
        bool isSure = leverage * ExamplesOfCovered <= 1 || rule.WorstSurprise == 0;
        row[CriticLayout.Steps]++;
        row[CriticLayout.Covered] += isFrequent && isSure && !model.Steps.At(time).IsEmpty ? 1 : 0;
        return action;
    }
}
