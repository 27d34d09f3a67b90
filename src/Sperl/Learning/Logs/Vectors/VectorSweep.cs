namespace Sperl;

/// <summary>
/// Cautious fitted backward induction on a log of vector states. Each action of each period gets a <see cref="ModelTree"/>, whose
/// targets continue with the action that the next self will really take, at its plain worth.
/// </summary>
internal sealed class VectorSweep<TAction> : ILogSweep<GreedyPolicy<TAction>>
    where TAction : notnull
{
    private readonly VectorModel<TAction> model;
    private readonly Fold fold;
    private readonly CautiousRule[] rules;
    private readonly Forecaster<TAction> forecaster;
    private readonly CriticTargets<TAction> targets;
    private readonly EarlierSelves<TAction>? earlier;
    private readonly HintLearner? hints;
    private readonly List<(int Group, double[] Row)> starts = [];

    /// <param name="model">The prepared log.</param>
    /// <param name="fold">What is held out.</param>
    /// <param name="given">A policy to value, in the place of the selves' own choices.</param>
    public VectorSweep(VectorModel<TAction> model, Fold fold, IPolicy<Vec, TAction>? given = null)
    {
        this.model = model;
        this.fold = fold;
        rules = new CautiousRule[model.Horizon];
        forecaster = new(model, fold, given);
        earlier = model.Preferences.IsPersonal ? new(model, fold, forecaster) : null;
        targets = new(model, fold, forecaster, earlier);
        hints = model.HintScaling is { } scaling ? new(scaling, model.Actions.Length, model.Horizon, model.Seed) : null;
    }

    public double StartValue { get; private set; } = double.NaN;

    public void Step(int time)
    {
        // The targets call the user's lambdas, so only the trees are grown in parallel within a sweep.
        var layout = forecaster.LayoutAt(time);
        var samples = Array.ConvertAll(model.SamplesAt(time), steps => targets.Of(steps, time));
        earlier?.Step(time);
        int[] guides = [CautiousRule.ScoreOutput, .. Guides(layout).Select(index => CriticLayout.OutlookStart + index)];
        var imitation = model.ImitationAt(time) with { Hints = hints?.Fit(samples) };
        var critics = new TreeCritic?[samples.Length];
        model.Workers.For(samples.Length, action =>
        {
            if (samples[action].Learned.Length > 0)
                critics[action] = new(samples[action], guides, (layout.FirstStart, layout.FirstWidth), imitation.Logger);
        });

        rules[time] = imitation with
        {
            Scores = Array.ConvertAll(critics, critic =>
                critic is null ? null : new ActionScore(critic.Tree.Keeping(CautiousRule.Outputs), critic.Regions)
            ),
            WorstSurprise = critics.Max(critic => critic?.WorstSurprise ?? 0),
        };
        forecaster.Adopt(time, rules[time], critics);
        if (time == 0)
            Start(layout);
    }

    public GreedyPolicy<TAction> Policy() => new(Rules(), model.Horizon);

    public CautiousRules<TAction> Rules() => model.Combine(rules);

    public double Coverage() =>
        starts.Count == 0
            ? 0
            : Math.Clamp(
                starts.Sum(start => start.Row[CriticLayout.Covered]) / starts.Sum(start => start.Row[CriticLayout.Steps]),
                0,
                1
            );

    public double[] HeldOutValues()
    {
        var layout = forecaster.LayoutAt(0);
        double ValueOf(int added)
        {
            var own = starts.Where(start => !fold.LearnsFrom(start.Group) && Fold.PositionOf(start.Group) == added);
            double value = own.Select(start => start.Row[layout.FirstStart]).DefaultIfEmpty(double.NaN).Average();
            return value + Fold.GroupsLearnedFrom * AverageOfLearned(layout.ChangesStart + added);
        }
        return [.. Enumerable.Range(0, fold.HeldOutGroups).Select(ValueOf)];
    }

    /// <summary>
    /// Earlier selves weigh the outlook otherwise than this one, so it shapes the tree too. For a discounted sum, the number that
    /// looks furthest ahead is enough.
    /// </summary>
    private IEnumerable<int> Guides(CriticLayout layout) =>
        !model.Preferences.IsDiscountedSum() ? ExpectedOutlooks.Guides(layout.OutlookWidth)
        : model.Preferences.Geometric is { } weights ? (weights.Beta == 1 ? [] : [1])
        : [0];

    private void Start(CriticLayout layout)
    {
        foreach (ref readonly var step in model.Steps.At(0))
        {
            double[] row = new double[layout.Width];
            if (forecaster.Predict(step.State, row) >= 0)
                starts.Add((step.Group, row));
        }
        StartValue = AverageOfLearned(CautiousRule.ScoreOutput);
    }

    private double AverageOfLearned(int output) =>
        starts
            .Where(start => fold.LearnsFrom(start.Group))
            .Select(start => start.Row[output])
            .DefaultIfEmpty(double.NaN)
            .Average();
}
