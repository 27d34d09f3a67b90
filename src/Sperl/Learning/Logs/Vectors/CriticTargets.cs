using System.Numerics.Tensors;

namespace Sperl;

/// <summary>Turns logged steps into the targets of one action's critic: each step's reward, followed by the forecast.</summary>
internal sealed class CriticTargets<TAction>(
    VectorModel<TAction> model,
    Fold fold,
    Forecaster<TAction> forecaster,
    EarlierSelves<TAction>? earlier
)
    where TAction : notnull
{
    private readonly Preferences<Vec, TAction> preferences = model.Preferences;
    private readonly Preferences<Vec, TAction> first = model.Preferences.ForFirstSelf();
    private readonly double[] scratch = new double[model.Preferences.Width(model.Horizon)];
    private readonly double[] changed = new double[model.Preferences.Width(model.Horizon)];

    public CriticSamples Of(int[] steps, int time)
    {
        // The rows first have room for the first self's whole outlook, which at time 0 is then scored.
        var layout = forecaster.LayoutAt(time);
        var wide = layout with { FirstWidth = fold == Fold.None ? 0 : first.Width(time) };
        var later = forecaster.LayoutAt(time + 1);
        double[] rows = MemoryBudget.Doubles(
            (double)steps.Length * wide.Width,
            "The targets of one period",
            "Use fewer episodes."
        );
        double[] next = new double[later.Width];
        int[] groups = new int[steps.Length];
        for (int i = 0; i < steps.Length; i++)
        {
            ref readonly var step = ref model.Steps.All[steps[i]];
            bool isKnown = Forecast(step, later, next);
            groups[i] = isKnown ? step.Group : -1;
            if (isKnown)
                Prepend(time, step.Reward, (later, next), wide, rows.AsSpan(i * wide.Width, wide.Width));
        }

        var samples = new CriticSamples(model.InputsOf(steps, time), groups, rows, fold);
        double[]? expected = preferences.IsNonlinear && samples.Learned.Length > 0 ? Expected(samples, wide) : null;
        double[] targets = layout == wide ? rows : new double[steps.Length * layout.Width];
        double[] personal = new double[1 + layout.Groups];
        for (int i = 0; i < steps.Length && samples.Learned.Length > 0; i++)
        {
            ref readonly var step = ref model.Steps.All[steps[i]];
            if (groups[i] < 0 || earlier?.TrySum(step, time, new(time, step.State), personal) == false)
            {
                groups[i] = -1;
                continue;
            }
            var around = expected is null ? [] : expected.AsSpan(i * wide.OutlookWidth, wide.OutlookWidth);
            var row = rows.AsSpan(i * wide.Width, wide.Width);
            Score(new(time, step.State), around, personal, wide, row, targets.AsSpan(i * layout.Width, layout.Width));
        }
        if (!TensorPrimitives.IsFiniteAll<double>(targets) && targets.Length > 0)
            throw new DivergenceException($"At time {time}, a value overflows. Measure the payoffs in a larger unit.");
        return new(samples.Data, groups, targets, fold);
    }

    private bool Forecast(in LoggedStep<Vec> step, CriticLayout later, Span<double> next)
    {
        if (forecaster.PayoffAfter(step) is not { } payoff)
            return forecaster.Predict(step.Next, next) >= 0;
        forecaster.End(step.Next, payoff, later, next);
        return true;
    }

    private void Prepend(int time, double reward, (CriticLayout Layout, double[] Row) next, CriticLayout layout, Span<double> row)
    {
        next.Row.AsSpan(0, CriticLayout.OutlookStart).CopyTo(row);
        preferences.Prepend(time, reward, next.Layout.Outlook(next.Row), layout.Outlook(row));
        if (layout.FirstWidth == 0)
            return;

        // A reward adds to the first self's outlook, so a change in the next outlook carries over as it is.
        first.Prepend(time, reward, next.Layout.First(next.Row), layout.First(row));
        next.Row.AsSpan(next.Layout.ChangesStart).CopyTo(row[layout.ChangesStart..]);
    }

    private double[] Expected(CriticSamples samples, CriticLayout layout)
    {
        double[] outlooks = new double[samples.Data.Count * layout.OutlookWidth];
        for (int i = 0; i < samples.Data.Count; i++)
            layout.Outlook(samples.Targets.AsSpan(i * layout.Width)).CopyTo(outlooks.AsSpan(i * layout.OutlookWidth));
        return ExpectedOutlooks.Of(preferences, samples.Data, outlooks, samples.Learned);
    }

    /// <summary>Scores a row for its own self, and makes it a target whose plain mean is right.</summary>
    private void Score(
        Self<Vec> self,
        ReadOnlySpan<double> expected,
        double[] personal,
        CriticLayout layout,
        Span<double> row,
        Span<double> target
    )
    {
        row[CautiousRule.ScoreOutput] = ScoreOf(preferences, self, layout.Outlook(row), expected) + personal[0];
        if (self.Time == 0 && layout.Groups > 0)
        {
            Span<double> changes = stackalloc double[layout.Groups];
            double unchanged = ScoreOf(first, self, layout.First(row), expected);
            for (int group = 0; group < changes.Length; group++)
                changes[group] = ScoreOf(first, self, Changed(layout, row, group), expected) - unchanged + personal[1 + group];
            row[..layout.FirstStart].CopyTo(target);
            target[layout.FirstStart] = unchanged + personal[0];
            changes.CopyTo(target[(layout.FirstStart + 1)..]);
        }
        else if (preferences.HasSpread)
        {
            Centre(layout, row, expected);
        }
    }

    private double ScoreOf(
        Preferences<Vec, TAction> by,
        Self<Vec> self,
        ReadOnlySpan<double> sample,
        ReadOnlySpan<double> expected
    ) => expected.IsEmpty ? by.Score(self, sample) : by.LinearisedScore(self, sample, expected, scratch);

    private Span<double> Changed(CriticLayout layout, Span<double> row, int group)
    {
        var sum = changed.AsSpan(0, layout.FirstWidth);
        layout.First(row).CopyTo(sum);
        ShortRows.AddScaled(sum, 1, layout.Change(row, group));
        return sum;
    }

    private void Centre(CriticLayout layout, Span<double> row, ReadOnlySpan<double> expected)
    {
        preferences.Centre(layout.Outlook(row), expected);
        for (int group = 0; group < layout.Groups; group++)
        {
            var sum = Changed(layout, row, group);
            preferences.Centre(sum, expected);
            sum.CopyTo(layout.Change(row, group));
        }
        if (layout.Groups > 0)
            preferences.Centre(layout.First(row), expected);
        for (int group = 0; group < layout.Groups; group++)
            ShortRows.AddScaled(layout.Change(row, group), -1, layout.First(row));
    }
}
