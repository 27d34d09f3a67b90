namespace Sperl;

/// <summary>For any criterion with an outlook, such as mean-variance or the user's own R, F and G.</summary>
/// <param name="model">The nodes and their outcomes.</param>
/// <param name="counts">Of each outcome.</param>
/// <param name="lastChooser">The latest time whose selves are scored.</param>
internal sealed class BlendedOutlooks<TState, TAction>(TableModel<TState, TAction> model, OutcomeCount[] counts, int lastChooser)
    : TableOutlooks<TState, TAction>(model, counts)
    where TState : notnull
    where TAction : notnull
{
    private readonly Preferences<TState, TAction> preferences = model.Preferences;
    private readonly AbsorbedOutlooks<TState, TAction> absorbed = new(model.Preferences, model.Horizon);
    private readonly PersonalSums<TState, TAction>? personal = model.Preferences.IsPersonal ? new(model, lastChooser) : null;
    private readonly double[] sample = new double[model.Preferences.Width(model.Horizon)];
    private readonly double[] scratch = new double[model.Preferences.Width(model.Horizon)];
    private readonly double[] expected = new double[model.Preferences.Width(model.Horizon)];
    private double[] later = [];
    private double[] current = [];
    private int width;
    private int laterWidth;
    private (int Node, LoggedOption Option, double Shared, double Personal) scored;

    public override double Score(int node, LoggedOption option)
    {
        Expect(option.Pool, expected.AsSpan(0, width));
        double shared = preferences.Score(Model.SelfAt(Time, node), expected.AsSpan(0, width));
        scored = (node, option, shared, personal?.Expect(node, option, Known(option.Pool)) ?? 0);
        return scored.Shared + scored.Personal;
    }

    protected override void Open(int nodes)
    {
        (later, laterWidth, width) = (current, width, preferences.Width(Time));
        current = MemoryBudget.Doubles((double)nodes * width, "The outlooks of one period", "Use fewer states.");
        personal?.Open(Time);
    }

    protected override void End(int node, TState state, double payoff)
    {
        absorbed.Fill(Time, state, payoff, current.AsSpan(node * width, width));
        personal?.End(node, state, payoff);
    }

    protected override void Keep(int node, LoggedOption option)
    {
        Expect(option.Pool, current.AsSpan(node * width, width));
        personal?.Choose(node, option, Known(option.Pool));
    }

    protected override double Influence(double reward, int next)
    {
        preferences.Prepend(Time, reward, later.AsSpan(next * laterWidth, laterWidth), sample);
        double own = personal?.Sample(scored.Node, scored.Option, reward, next) - scored.Personal ?? 0;
        var self = Model.SelfAt(Time, scored.Node);
        return own + preferences.InfluenceOf(self, sample, (scored.Shared, Mixing), expected.AsSpan(0, width), scratch);
    }

    private void Expect(Pool pool, Span<double> outlook)
    {
        double total = 0;
        foreach (var (weight, reward, next) in Known(pool))
        {
            total += weight;
            preferences.Prepend(Time, reward, later.AsSpan(next * laterWidth, laterWidth), sample);
            preferences.Blend(outlook, sample.AsSpan(0, width), weight / total);
        }
    }
}
